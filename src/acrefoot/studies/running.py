"""Sets up and runs one simulation."""

import re
import warnings
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.simulation import Simulation, check_runnable
from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, as_date, first_day, years_of
from ..inputs.forcing import Forcing, fill
from ..inputs.forcing_checks import check_recorded, check_start_date, check_synthetic
from ..inputs.generated import SyntheticForcing
from ..inputs.given import (
    ScenariosLike,
    SystemLike,
    TableLike,
    TablesLike,
    TableSource,
    is_count,
    shown,
    table_source,
)
from ..inputs.guard import guarded
from ..inputs.loading import DEFAULT_SYSTEM, PRESENT, Source, load_timeline
from ..inputs.normals import lacking_normals, normal_forcing
from ..inputs.own_record import is_resampled, own_record, record_in, resampled
from ..inputs.replay import read_records
from ..inputs.schema.series import Climate
from ..inputs.timeline import Timeline
from ..inputs.unused.telling import warn_of_unused
from ..results.file import as_dataset, open_dataset, write_results
from ..results.output import check_output
from .progress import tracked

if TYPE_CHECKING:
    import xarray

SYNTHETIC_YEARS = 20
#: The water year in which a synthetic run starts unless told otherwise.
SYNTHETIC_FIRST_YEAR = 1997
_LAST_DAY = np.datetime64("99999-12-31")


@guarded()
def run(
    system: SystemLike = DEFAULT_SYSTEM,
    scenario: ScenariosLike = PRESENT,
    *,
    settings: Mapping[str, Any] | None = None,
    forcing: "TableLike | None" = None,
    natural: bool = False,
    records: "TablesLike | None" = None,
    start: str | date | None = None,
    end: str | date | None = None,
    years: int | None = None,
    seed: int = 0,
    variables: str | Iterable[str] | None = None,
    out: Source | None = None,
    progress: bool = False,
) -> "xarray.Dataset":
    """Simulate a system, and return its daily results.

    The arguments are the options of `acrefoot run`, with `settings` for `--set`. Without `forcing`
    the hydrology is synthetic, or the system's own, or its normals. With `out` the results are streamed to
    that file and opened from it; otherwise they are kept in memory. With `natural`, only the forcing's
    natural flow is read, and the rest is drawn with `seed`. Raises `InputError` for bad input.
    """
    if out is not None:
        check_output(Path(out), [system])
    simulation = set_up(
        system, scenario, settings, forcing, records, start, end, years, seed, variables, natural
    )
    stepped = tracked(simulation) if progress else simulation.years()
    if out is None:
        return as_dataset(simulation, stepped)
    write_results(Path(out), simulation, stepped)
    return open_dataset(Path(out))


def set_up(
    system: SystemLike,
    scenario: ScenariosLike,
    settings: Mapping[str, Any] | None,
    forcing: "TableLike | None",
    records: "TablesLike | None",
    start: str | date | None,
    end: str | date | None,
    years: int | None,
    seed: int,
    variables: str | Iterable[str] | None,
    natural: bool = False,
) -> Simulation:
    timeline = load_timeline(system, scenario, settings)
    names = [variables] if isinstance(variables, str) else variables
    chosen = choose_forcing(timeline, forcing, start, end, years, seed, natural=natural)
    simulation = prepare(timeline, chosen, records, names)
    for doubt in simulation.forcing.doubts:
        warnings.warn(doubt, stacklevel=4)
    return simulation


def prepare(
    timeline: Timeline, forcing: Forcing, records: "TablesLike | None", variables: Iterable[str] | None = None
) -> Simulation:
    warn_of_unused(timeline, "run", as_date(forcing.start))
    replayed = None if records is None else read_records(records, timeline.system)
    return Simulation(timeline, forcing, replayed, variables)


def choose_forcing(
    timeline: Timeline,
    forcing: "TableLike | TableSource | None",
    start: str | date | None = None,
    end: str | date | None = None,
    years: int | None = None,
    seed: int = 0,
    *,
    synthetic: bool = False,
    natural: bool = False,
) -> Forcing:
    """A table's record, or else a synthetic trace, over the days asked for.

    A system's own record stands for seed 0, if it has those days and a `synthetic` one is not asked for.
    With neither a record nor a fitted climate, its normals do. Of a `natural` one, only the runoff is read.
    """
    path = None if forcing is None else table_source(forcing, "forcing")
    system, first, last = (
        timeline.system,
        day_named("start", start or timeline.system.start_date),
        day_named("end", end),
    )
    if path is None:
        check_runnable(system)
    timeline.coefficients.check_basis(system.units.volume, system.first_month)
    if years is not None and (last is not None or not is_count(years, 1)):
        raise InputError(
            f"years: found {shown(years)}; give a whole number from 1, or an end date, but not both"
        )
    check_seed(seed)
    check_climate(timeline, path)
    if natural:
        return _from_natural_flow(timeline, path, first, last, years, int(seed))

    record = own_record(timeline) if path is None else record_in(path, timeline)
    if first is None:
        first = record.dates[0] if record else first_day(SYNTHETIC_FIRST_YEAR, system.first_month)
    year = int(years_of(np.array([first]), system.first_month)[0])
    usual = first_day(year + min(int(years or SYNTHETIC_YEARS), 100_000), system.first_month) - ONE_DAY
    last = usual if years else last
    if last is not None and not first <= last <= _LAST_DAY:
        raise InputError(f"end: the run would end on {last}; it must end from {first} to {_LAST_DAY}")
    if record:
        has_days = record.dates[0] <= first and (first if last is None else last) <= record.dates[-1]
        if path is not None or (has_days and not (seed or synthetic) and system.climate == Climate()):
            if not start:
                check_start_date(timeline, record)
            check_recorded(timeline, filled := fill(record, system, timeline.coefficients, first, last))
            return filled
    last = min(usual, _LAST_DAY) if last is None else last
    if record and is_resampled(timeline):
        return resampled(timeline, record, int(seed), first, last)
    is_drawn = seed or synthetic or system.climate != Climate() or "climate" in timeline.coefficients.fits
    if not (is_drawn or lacking_normals(system)):
        return normal_forcing(system, first, last)
    check_synthetic(timeline, is_asked_for=bool(is_drawn))
    return SyntheticForcing(system, timeline.coefficients, int(seed), first, last)


def _from_natural_flow(
    timeline: Timeline,
    path: "TableSource | None",
    first: np.datetime64 | None,
    last: np.datetime64 | None,
    years: int | None,
    seed: int,
) -> Forcing:
    from ..inputs.natural_run import natural_flow_in, natural_forcing, span_of

    if path is None:
        raise InputError("natural: needs a forcing, from which to take the natural flow")
    check_synthetic(timeline, is_asked_for=True)
    flow, first_month = natural_flow_in(path, timeline), timeline.system.first_month
    first = span_of(flow)[0] if first is None else first
    if years:
        year = int(years_of(np.array([first]), first_month)[0])
        last = first_day(year + min(int(years), 100_000), first_month) - ONE_DAY
    if last is not None and last < first:
        raise InputError(f"end: the run would end on {last}; it must end from {first}")
    return natural_forcing(flow, timeline, seed, first, last)


def check_seed(seed: int) -> None:
    if not is_count(seed, 0):
        raise InputError(f"seed: found {shown(seed)}; give a whole number from 0")


def check_climate(timeline: Timeline, path: "TableSource | None") -> None:
    """Refuse settings of synthetic hydrology that would not do what they say."""
    system = timeline.system
    if dated := [edit for edit in timeline.edits if edit.is_dated and edit.address == ("climate",)]:
        raise timeline.error(("climate",), "cannot change during a run", dated)
    if path is not None and system.climate != Climate():
        raise timeline.error(("climate",), f"applies to synthetic hydrology alone, and not to {path}")
    if is_resampled(timeline) and system.climate != Climate():
        raise timeline.error(
            ("climate",), "needs a fitted climate; a wetland has its own `weather` to change"
        )
    if system.climate.earlier_melt and not any(series.snow for series in system.series.values()):
        raise timeline.error(("climate", "earlier_melt"), "needs a runoff series with `snow`")


def day_named(name: str, day: str | date | None) -> np.datetime64 | None:
    if day is None:
        return None
    if getattr(day, "ndim", None) == 0:  # as one day of a Dataset's `time` is
        day = str(np.asarray(day)[()])
    try:
        if re.fullmatch(r"\d{5}-\d\d-\d\d", str(day)):  # which Python's dates do not reach
            return np.datetime64(str(day), "D")
        return np.datetime64(datetime.fromisoformat(str(day).strip()).date())
    except ValueError:
        raise InputError(f'{name}: "{day}" is not a date; write it as YYYY-MM-DD') from None
