"""Joins tables of different spans into one record to fit to."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import DAYS, ONE_DAY, Dates, Floats, month_lengths
from ...inputs.coefficients import Coefficients
from ...inputs.column_ranges import check_table
from ...inputs.forcing import Record
from ...inputs.generated import basins_of
from ...inputs.known_series import KnownSeries
from ...inputs.natural import NaturalFlow, natural_flow_of
from ...inputs.schedule_keys import columns_used
from ...inputs.schema.system import System
from ...inputs.tables import Table
from ..known_tables import check_useful, read_known
from .forecasts import Calendar


@dataclass(frozen=True)
class JoinedRecord(Record):
    """Its days are those over which every runoff series is on record at its finest step."""

    allows_gaps: ClassVar[bool] = True
    #: All that the tables hold, over any span.
    natural: NaturalFlow | None = None
    known: dict[str, KnownSeries] = field(default_factory=dict)


@dataclass(frozen=True)
class _Normals:
    normal: Floats
    lengths: Floats

    @property
    def mean(self) -> Floats:
        return self.lengths @ self.normal / DAYS


def join(tables: list[Table], system: System, unit: str | None = None) -> JoinedRecord:
    """Where tables overlap, the finer step wins, and then the earlier table."""
    for table in tables:
        check_useful(table, system)
    source, basins = ", ".join(str(table.path) for table in tables), basins_of(system)
    known = read_known(tables, system, Coefficients(), list(system.series), unit)
    if lacking := [name for name, own in system.series.items() if name not in known and not own.optional]:
        raise InputError(f"{source}: column {lacking[0]}: is in none of them, and is not optional")

    spans = np.array(
        [_span(own) for name, own in known.items() if name in basins] or [*map(_span, known.values())]
    )
    if not spans.size:
        raise InputError(f"{source}: have no values to fit to")
    first, after = (spans[:, 0].max(), spans[:, 1].min()) if basins else (spans.min(), spans.max())
    if first >= after:
        raise InputError(f"{source}: have no days on which all of {', '.join(basins)} are known")
    dates = np.arange(first, after)
    # A month's volume is not poured into a gap of a few days, since daily records seldom add up to it.
    finest = {name: KnownSeries(own.daily) if _has_days(own, dates) else own for name, own in known.items()}
    columns = {name: finest.get(name, KnownSeries()).evenly(dates) for name in system.series}
    check_table(source, system, columns_used(system), dates, columns)

    natural = None
    if basins and set(basins) <= set(known):
        calendar = Calendar(dates, system.first_month)
        means = np.ma.masked_invalid([calendar.monthly(columns[name]) for name in basins]).mean(axis=1)
        normals = _Normals(means.filled(0).T, month_lengths(system.first_month).astype(float))
        natural = natural_flow_of(tables, system, normals, unit)
    absent, doubts = (
        [name for name in system.series if name not in known],
        (d for t in tables for d in t.doubts),
    )
    return JoinedRecord(source, dates, columns, absent, [], tuple(doubts), {}, natural, known)


def _has_days(known: KnownSeries, dates: Dates) -> bool:
    return bool((~np.isnan(known.on(dates))).any())


def _span(known: KnownSeries) -> tuple[np.datetime64, np.datetime64]:
    """The first day and the day after the last of what is known by day, or else by month or year."""
    days = [given for dates, values in known.daily if (given := dates[~np.isnan(values)]).size]
    if days:
        return min(own[0] for own in days), max(own[-1] for own in days) + ONE_DAY
    months = [own for own in known.volumes if own[1] <= 31] or known.volumes
    return min(own[0] for own in months), max(start + length * ONE_DAY for start, length, _ in months)
