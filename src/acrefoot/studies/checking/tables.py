"""What `acrefoot check` understands of a table."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, Floats
from ...inputs.forcing import fill
from ...inputs.forcing_table import record_of
from ...inputs.generated import basins_of, fitted_climate
from ...inputs.given import TableSource
from ...inputs.natural import read_natural_flow
from ...inputs.stand_ins import scale_of
from ...inputs.tables import Table, TimeSeries
from ...inputs.tables.survey import Found, any_table, survey
from ...inputs.timeline import Timeline
from ...results.figures import counted
from ...results.findings import Kind, Lines, Listing, fills_in_words

_HEADINGS = ("column", "unit", "known", "lowest", "mean", "highest")


def of_table(path: TableSource, timeline: Timeline, is_for_system: bool) -> tuple[Kind | None, Lines]:
    """Its kind is None if the system has no use for it. One that `is_for_system` is then refused.

    It is taken for forcing, unless it has the columns of something else and none that only forcing has.
    """
    system = timeline.system
    table = any_table(path, system)
    needed = [name for name, series in system.series.items() if not series.optional]
    natural = [name for name in (*basins_of(system), *system.totals) if name in table]
    dayflow = list(dict.fromkeys(name for source in system.sources.values() for name in source.dayflow))
    observed = list(dict.fromkeys(own.column for own in system.observations.values() if own.column in table))
    has_all = all(name in table for name in needed) and any(name in table for name in system.series)
    is_yearly = bool(natural) and table.step(natural[0]) == "year"
    if not is_yearly and (has_all or any(name in table for name in {*needed} - {*natural})):
        return "forcing", _of_forcing(table, timeline)
    if natural:
        flow = read_natural_flow([path], system, fitted_climate(system, timeline.coefficients))
        lines = _of_columns(table, "Natural flow, for `acrefoot expand` to make forcing from", natural)
        return "natural flow", [*lines, *flow.notes]
    if 2 * len(known := [name for name in dayflow if name in table]) > len(dayflow):
        return "dayflow", _of_columns(table, "Dayflow results, for `acrefoot fetch --dayflow`", known)
    if table.kind:
        return "table", _of_columns(table, f"Not forcing, but {table.kind}")
    if observed:
        has_sites = table.clock.parts and table.roles.telling_apart(np.arange(len(table)))
        return "observations", _of_columns(
            table, "Observations, for `acrefoot validate`", None if has_sites else observed
        )
    return (
        ("forcing", _of_forcing(table, timeline)) if is_for_system else (None, _of_columns(table, "A table"))
    )


def _figures(values: Floats) -> list[Any]:
    known = values[~np.isnan(values)]
    return [
        known.size,
        *(map(float, (known.min(), known.mean(), known.max())) if known.size else [np.nan] * 3),
    ]


def _of_forcing(table: Table, timeline: Timeline) -> Lines:
    system = timeline.system
    record = record_of(table, system, timeline.coefficients)
    forcing = fill(record, system, timeline.coefficients)
    yield f"Forcing for {system.name}: {forcing.start} to {forcing.end}, {counted(len(record.dates), 'day')}"
    rows = []
    for name, series in system.series.items():
        known, *figures = _figures(record.columns[name] / scale_of(system, series))
        unit = series.unit_in(system.units)
        rows.append((name, unit or "-", "absent" if name in record.absent else known, *figures))
    yield Listing(_HEADINGS, rows)
    yield ""
    yield from fills_in_words(forcing)
    converted = [f"{name} {' and '.join(done)}" for name, done in record.conversions.items() if done]
    for heading, names in (("Converted", converted), ("Not used", record.unused)):
        if names:
            yield f"{heading}: {', '.join(names)}"


def _of_columns(table: Table, what: str, names: list[str] | None = None) -> Lines:
    """A column that cannot be read is reported, and refused only if it is named or there is no other."""
    surveyed = list(survey(table, names))
    found = [own for own in surveyed if isinstance(own, Found)]
    faults = [own for own in surveyed if isinstance(own, InputError)]
    if not found or (faults and names):
        raise faults[0] if faults else InputError(f"{table.path}: has no column of numbers")
    spans = [
        _span(table, own.series) if own.series else f"{counted(len(table), 'row')}, with no dates"
        for own in found
    ]
    rows = [[own.column, own.unit or "-", *_figures(own.values)] for own in found]
    headings, has_sites = list(_HEADINGS), any(own.site for own in found)
    if has_sites:
        headings, rows = ["site", *headings], [[own.site, *row] for own, row in zip(found, rows, strict=True)]
    if len(set(spans)) > 1:
        headings, rows = [*headings, "period"], [[*row, span] for span, row in zip(spans, rows, strict=True)]
    yield f"{what}: {spans[0] if len(set(spans)) == 1 else f'{len(found):,} series'}"
    yield Listing(headings, rows)
    yield ""
    shown = {own.column for own in found}
    if unused := [title for title in table.others(names or ()) if title not in shown]:
        yield f"{'Not used' if names else 'Other columns'}: {', '.join(unused)}"
    for fault in dict.fromkeys(map(str, faults)):
        yield f"Cannot be read: {fault}"
    table.warn()


def _span(table: Table, series: TimeSeries) -> str:
    days = series.starts + (series.lengths - 1) * ONE_DAY if series.step == "year" else series.starts
    first, last = days[[0, -1]].astype(f"datetime64[{series.step[0].upper()}]")
    noun = "water year" if table.clock.stamps.names == "water_year" else series.step
    return (
        f"{first} to {last}, {counted(len(series.starts), noun)}{' of several readings' * series.is_subdaily}"
    )
