"""`acrefoot.fit`."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...inputs.coefficients import Coefficients, Fit
from ...inputs.forcing import Record
from ...inputs.forcing_table import read_record
from ...inputs.given import Source, SystemLike, TableLike, TablesLike, numbered, table_source, wrong_type
from ...inputs.guard import guarded, unguarded
from ...inputs.loading import DEFAULT_SYSTEM, base_of, load_timeline
from ...inputs.natural import check_unit
from ...inputs.replay import read_records
from ...inputs.tables import Table
from ...inputs.timeline import Timeline
from ...results.output import check_output, write_text
from ..system import System, with_coefficients
from .joining import JoinedRecord, join
from .natural_gains import refit_gains
from .system import fit_coefficients


@dataclass(frozen=True)
class Fitted:
    coefficients: Coefficients
    record: Record
    #: Whether demand is as it was fitted before, for want of records.
    kept_demand: bool

    @property
    def span(self) -> str:
        days = f"{self.record.dates[0]} - {self.record.dates[-1]}"
        if isinstance(self.record, JoinedRecord) and self.record.natural:
            years = self.record.natural.years
            return f"{days}, with runoff of water years {min(years)}-{max(years)}"
        return days


@guarded()
def fit(
    system: SystemLike = DEFAULT_SYSTEM,
    *,
    forcing: "TableLike | Iterable[TableLike]",
    settings: Mapping[str, Any] | None = None,
    records: "TablesLike | None" = None,
    observed: "TablesLike | None" = None,
    unit: str | None = None,
    out: Source | None = None,
) -> System:
    """Fit forecasts, stand-ins, synthetic climate and urban demand, and return the system with them.

    The arguments are the options of `acrefoot fit`, with `settings` for `--set`; the system that is returned
    has those too. `forcing` is one table, or a list of tables with any columns, steps and spans, in which
    `unit` is that of monthly and yearly flows. Urban demand needs `records` and `observed`, and is otherwise
    kept as it was. The coefficients are written only to `out`. Raises `InputError` for bad input.

        basin = acrefoot.fit("valley", forcing=[daily, monthly_since_1920])
        acrefoot.run(basin, years=100, seed=1)
    """
    if out is not None:
        check_output(Path(out), [system])
    timeline = load_timeline(system, (), settings, fitted=False)
    coefficients = fit_timeline(system, timeline, forcing, records, observed, unit).coefficients
    fitted = with_coefficients(system, coefficients)
    fitted = fitted.with_settings(settings) if settings else fitted
    if out is not None:
        write_text(Path(out), coefficients.to_json())
    return fitted


def fit_timeline(
    system: SystemLike,
    timeline: Timeline,
    forcing: "TableLike | Iterable[TableLike]",
    records: "TablesLike | None",
    observed: "TablesLike | None",
    unit: str | None,
) -> Fitted:
    """`timeline` is the `system`, with any settings and without its coefficients."""
    if (records is None) != (observed is None):
        raise InputError("records and observed are needed together, to fit demand")
    record = record_to_fit(timeline, forcing, unit)
    replayed = None if records is None else read_records(records, timeline.system)
    fitted = fit_coefficients(timeline.system, record, replayed, observed)
    refit_gains(fitted, timeline, record)
    kept = {} if replayed else _earlier_demand(system, timeline)
    fitted.fits.update(kept)
    return Fitted(fitted, record, bool(kept))


def record_to_fit(
    timeline: Timeline, forcing: "TableLike | Iterable[TableLike]", unit: str | None = None
) -> Record:
    """One table is read as a run reads it. Several, or one with a `unit`, are read as `expand` reads them."""
    check_unit(unit)
    sources = [table_source(table, name) for name, table in numbered("forcing", forcing)]
    if not sources:
        raise wrong_type("forcing", forcing, "a table, or a list of one or more")
    if len(sources) == 1 and unit is None:
        return read_record(sources[0], timeline.system, timeline.coefficients)
    return join([Table(source, timeline.system) for source in sources], timeline.system, unit)


def _earlier_demand(system: SystemLike, timeline: Timeline) -> dict[str, Fit]:
    districts = timeline.system.districts.items()
    if not (needs := [f"demand.{name}" for name, district in districts if district.follows_allocation]):
        return {}
    with unguarded():
        earlier = base_of(system).coefficients or Coefficients()
    return {key: fit for key, fit in earlier.fits.items() if key in needs}
