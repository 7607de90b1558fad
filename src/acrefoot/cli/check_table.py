"""What `acrefoot check` says of a table."""

from pathlib import Path

import numpy as np

from ..hydrology.water_year import Floats
from ..inputs.forcing import fill
from ..inputs.generated import basins_of, fitted_climate
from ..inputs.natural import STEPS, read_natural_flow
from ..inputs.record import record_of
from ..inputs.stand_ins import scale_of
from ..inputs.tables import Table
from ..inputs.timeline import Timeline
from ..results.figures import amount, counted
from .printing import say, show_table
from .run import show_fills

_HEADINGS = ("column", "unit", "known", "lowest", "mean", "highest")


def show_any_table(path: Path, timeline: Timeline) -> None:
    """It is taken for forcing, unless it has the columns of something else and none that only forcing has."""
    system = timeline.system
    table = Table(path, system, STEPS)
    needed = [name for name, series in system.series.items() if not series.optional]
    natural = [name for name in (*basins_of(system), *system.totals) if name in table]
    dayflow = list(dict.fromkeys(name for source in system.sources.values() for name in source.dayflow))
    observed = list(dict.fromkeys(own.column for own in system.observations.values() if own.column in table))
    is_daily = "date" in table
    if (is_daily or system.wetlands) and (
        all(name in table for name in needed) or any(n in table for n in {*needed} - {*natural})
    ):
        _show_forcing(table, timeline)
    elif natural:
        flow = read_natural_flow([path], system, fitted_climate(system, timeline.coefficients))
        _show_columns(table, "Natural flow, for `acrefoot expand` to make forcing from", natural)
        say("\n".join(flow.notes))
    elif dayflow and all(name in table for name in dayflow):
        _show_columns(table, "Dayflow results, for `acrefoot fetch --dayflow`", dayflow)
    elif table.kind or (observed and is_daily):
        what = f"Not forcing, but {table.kind}" if table.kind else "Observations, for `acrefoot validate`"
        _show_columns(table, what, table.columns[1:] if table.kind else observed)
    else:
        _show_forcing(table, timeline)


def _figures(values: Floats) -> list[str]:
    known = values[~np.isnan(values)]
    return [
        f"{known.size:,}",
        *(map(amount, (known.min(), known.mean(), known.max())) if known.size else "---"),
    ]


def _show_forcing(table: Table, timeline: Timeline) -> None:
    system = timeline.system
    record = record_of(table, system, timeline.coefficients)
    forcing = fill(record, system, timeline.coefficients)
    say(f"Forcing for {system.name}: {forcing.start} to {forcing.end}, {counted(len(record.dates), 'day')}")
    rows, converted = [], []
    for name, series in system.series.items():
        known, *figures = _figures(record.columns[name] / scale_of(system, series))
        unit = series.unit_in(system.units)
        rows.append((name, unit or "-", "absent" if name in record.absent else known, *figures))
        if unit and name in table and (found := table.unit(name, unit)) != unit:
            converted.append(f"{name} from {found}")
    show_table(_HEADINGS, rows)
    say()
    show_fills(forcing)
    for heading, names in (("Converted", converted), ("Not used", record.unused)):
        if names:
            say(f"{heading}: {', '.join(names)}")


def _show_columns(table: Table, what: str, columns: list[str]) -> None:
    step = next(step for step in STEPS if step in table)
    if step == "water_year":
        keys = table.once_each(table.whole_numbers(step, 2, 99_999), step)
    else:
        keys = table.days() if step == "date" else table.months().astype("datetime64[M]")
    rows = [(name, table.declared_unit(name) or "-", *_figures(table.numbers(name))) for name in columns]
    count = counted(len(keys), {"date": "day"}.get(step, step.replace("_", " ")))
    say(f"{what}: {keys.min()} to {keys.max()}, {count}")
    show_table(_HEADINGS, rows)
    say()
    if unused := table.others([step, *columns]):
        say(f"Not used: {', '.join(unused)}")
