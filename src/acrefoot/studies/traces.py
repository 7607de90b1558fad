"""`acrefoot.generate` and `acrefoot.expand`: tables of forcing, made from nothing or from what is known."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..hydrology.water_year import Dates, Floats
from ..inputs.given import ScenariosLike, Source, SystemLike, TableLike
from ..inputs.guard import guarded
from ..inputs.loading import DEFAULT_SYSTEM, PRESENT, load_timeline
from ..inputs.schema.system import System
from ..inputs.stand_ins import scale_of
from ..results.forcing_file import write_forcing
from ..results.output import check_output
from .expansion import SOURCES, Expansion
from .running import choose_forcing

if TYPE_CHECKING:
    import pandas


@guarded()
def generate(
    system: SystemLike = DEFAULT_SYSTEM,
    scenario: ScenariosLike = PRESENT,
    *,
    settings: Mapping[str, Any] | None = None,
    start: str | date | None = None,
    years: int | None = None,
    seed: int = 0,
    out: Source | None = None,
) -> "pandas.DataFrame":
    """Draw a trace of synthetic hydrology, and return it as a table that `forcing` takes.

    The arguments are the options of `acrefoot generate`, with `settings` for `--set`. The table has a row for
    each date and a column for each series, in that series' unit. It is written only to `out`. Raises
    `InputError` for bad input.

        dry = acrefoot.generate("valley", years=50, seed=1, settings={"climate.volume": 0.8})
    """
    if out is not None:
        check_output(Path(out), [system])
    timeline = load_timeline(system, scenario, settings)
    forcing = choose_forcing(timeline, None, start, None, years, seed, synthetic=True)
    return _table(timeline.system, forcing.years(), out)


@guarded()
def expand(
    files: "TableLike | Iterable[TableLike]",
    system: SystemLike = DEFAULT_SYSTEM,
    *,
    settings: Mapping[str, Any] | None = None,
    baseline: "TableLike | None" = None,
    unit: str | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    seed: int = 0,
    out: Source | None = None,
) -> "pandas.DataFrame":
    """Make a whole table of forcing from natural flow, keeping its volumes and any other series given.

    The arguments are the options of `acrefoot expand`, with `settings` for `--set`. `files` is one table or
    several, as files or objects, by day, month or water year. The result is like that of `generate`. Its
    `attrs` hold `days_of_runoff`, which counts each river's days by their source, and `notes` on how the
    tables were read. It is written only to `out`. Raises `InputError` for bad input.

        forcing = acrefoot.expand([monthly_flow, daily_snow], "valley", seed=1)
    """
    if out is not None:
        check_output(Path(out), [system])
    expansion = Expansion(load_timeline(system, (), settings), files, baseline, unit, start, end, seed)
    table = _table(expansion.system, expansion.years(), out)
    days = {name: dict(zip(SOURCES, own, strict=True)) for name, own in expansion.days_of_runoff().items()}
    table.attrs |= {"days_of_runoff": days, "notes": expansion.notes()}
    return table


def _table(system: System, years: Iterable[tuple[Dates, Floats]], out: Source | None) -> "pandas.DataFrame":
    import pandas

    made = list(years)
    if out is not None:
        write_forcing(Path(out), system, made)
    dates, values = map(np.concatenate, zip(*made, strict=True))
    values /= [scale_of(system, series) for series in system.series.values()]
    index = pandas.DatetimeIndex(dates.astype("datetime64[s]"), name="date")
    return pandas.DataFrame(values, index, list(system.series), copy=False)
