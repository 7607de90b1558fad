"""The daily series that drive a run, and the filling of a record's holes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import Dates, Floats, days_of, first_day, months_of, years_of
from .coefficients import Coefficients
from .schema.system import System
from .snowpack import snow_from_runoff
from .stand_ins import Columns, modelled, modelling_order

#: Days at the start of a gap on which the last known value is held. A stand-in takes over after.
HELD_DAYS = 3
KNOWN, HELD, MODELLED = range(3)
#: Stands for real diversions that a table's gains are net of, and that it does not give. The kernel, which
#: knows the year types, estimates them.
UNRECORDED = -1.0


class Forcing(Protocol):
    """Values for every series of a system, in the kernel's units."""

    @property
    def source(self) -> str: ...
    @property
    def seed(self) -> int | None:
        """The seed of a synthetic trace, and None for a record."""

    @property
    def start(self) -> np.datetime64: ...
    @property
    def end(self) -> np.datetime64: ...

    @property
    def doubts(self) -> tuple[str, ...]:
        """What was read as it stands, but looks wrong."""

    def years(self) -> Iterator[tuple[Dates, Floats]]:
        """The dates and values, [day, series], of each water year or part of one."""

    def fills(self) -> dict[str, dict[str, int]]:
        """Days that were `held` or `modelled`, for each series with any."""


@dataclass(frozen=True)
class Record:
    """A file's columns on every day from its first to its last, with NaN where they are missing."""

    source: str
    dates: Dates
    columns: Columns
    absent: list[str]
    unused: list[str]
    doubts: tuple[str, ...] = ()
    #: What was done to each column that was not already in its series' unit, step and form.
    conversions: dict[str, list[str]] = field(default_factory=dict)
    #: Whether every column may have gaps of any length, as if it were optional.
    allows_gaps: ClassVar[bool] = False


@dataclass(frozen=True)
class RecordedForcing:
    source: str
    names: list[str]
    dates: Dates
    values: Floats
    filled: NDArray[np.int8]  # KNOWN, HELD or MODELLED
    first_month: int
    doubts: tuple[str, ...] = ()
    seed: int | None = None

    @property
    def start(self) -> np.datetime64:
        return self.dates[0]

    @property
    def end(self) -> np.datetime64:
        return self.dates[-1]

    def years(self) -> Iterator[tuple[Dates, Floats]]:
        first, last = years_of(self.dates[[0, -1]], self.first_month)
        starts = [first_day(year, self.first_month) for year in range(first + 1, last + 1)]
        cuts = np.searchsorted(self.dates, np.array(starts, "datetime64[D]"))
        return zip(np.split(self.dates, cuts), np.split(self.values, cuts), strict=True)

    def fills(self) -> dict[str, dict[str, int]]:
        held, stood_in = ((self.filled == how).sum(axis=0).tolist() for how in (HELD, MODELLED))
        counts = zip(self.names, held, stood_in, strict=True)
        return {name: {"held": h, "modelled": m} for name, h, m in counts if h or m}


def fill(
    record: Record,
    system: System,
    coefficients: Coefficients,
    start: np.datetime64 | None = None,
    end: np.datetime64 | None = None,
) -> RecordedForcing:
    """The record from `start` to `end`, with no holes. A day's fill never depends on a later day."""
    for day in (start, end):
        if day is not None and not record.dates[0] <= day <= record.dates[-1]:
            raise InputError(
                f"{record.source}: runs from {record.dates[0]} to {record.dates[-1]}, which leaves out {day}"
            )
    first, last = (
        int(np.searchsorted(record.dates, day)) if day is not None else default
        for day, default in ((start, 0), (end, len(record.dates) - 1))
    )
    numbers = days_of(record.dates, system.first_month)
    months = months_of(numbers, system.first_month)
    columns, how = dict(record.columns), {}
    for name in modelling_order(system):
        series, known = system.series[name], record.columns[name]
        age = _days_since_known(known)
        if not (series.optional or record.allows_gaps):
            _refuse_long_gap(record, name, age, first, last, series.longest_gap)
        held = (age > 0) & (age <= HELD_DAYS) & (age <= np.arange(len(age))) & (not series.equals)
        if series.kind == "snow":  # which starts afresh each water year
            held &= months >= months[np.maximum(np.arange(len(age)) - age, 0)]
        values = np.where(held, known[np.maximum(np.arange(len(age)) - age, 0)], known)
        lacking = np.isnan(values)
        if lacking.any() and series.kind == "snow":
            estimate = snow_from_runoff(system, coefficients, name, columns, numbers)
            if estimate is not None:
                has_no_like = np.all([np.isnan(record.columns[like]) for like in series.like], axis=0)
                values = np.where(lacking & has_no_like, estimate, values)
        if lacking.any():
            others = record.columns if series.is_driver else columns
            if (stand_in := modelled(system, coefficients, name, others, numbers)) is not None:
                values = np.where(np.isnan(values), stand_in, values)
        if np.isnan(values[first : last + 1]).any():
            unfilled = first + np.isnan(values[first:]).argmax()
            day = record.dates[max(unfilled - age[unfilled] + 1, 0)]
            raise InputError(
                f"{record.source}: column {name}: has no value on {day}, and the system has no stand-in "
                "for it; fill the gap, give the series a `normal`, or run `acrefoot fit`"
            )
        columns[name], how[name] = np.nan_to_num(values), held * HELD + lacking * MODELLED
    for gauge in system.gauges.values():
        if gauge.gains and gauge.net_of:
            given = [how[name] != MODELLED for name in net_series(system, gauge.gains)]
            unrecorded = (how[gauge.net_of] == MODELLED) & np.any(given, axis=0)
            columns[gauge.net_of][unrecorded], how[gauge.net_of][unrecorded] = UNRECORDED, KNOWN

    names, days = list(system.series), slice(first, last + 1)
    shape = (len(names), len(record.dates))
    table = np.array([columns[name] for name in names]).reshape(shape).T[days].copy()
    filled = np.array([how[name] for name in names], np.int8).reshape(shape).T[days]
    return RecordedForcing(
        record.source, names, record.dates[days], table, filled, system.first_month, record.doubts
    )


def net_series(system: System, gains: str) -> list[str]:
    """A reach's gains, and any total of several reaches from which they are subtracted to give another's."""
    rests = [own.equals for own in system.series.values() if own.equals.get(gains) == -1]
    return [gains, *dict.fromkeys(name for rest in rests for name, times in rest.items() if times == 1)]


def _days_since_known(values: Floats) -> NDArray[np.int64]:
    days = np.arange(len(values))
    return days - np.maximum.accumulate(np.where(np.isnan(values), -1, days))


def _refuse_long_gap(
    record: Record, name: str, age: NDArray[np.int64], first: int, last: int, most: int
) -> None:
    too_long = np.flatnonzero(age[first : last + 1] > most)
    if age[-1] == len(age):
        raise InputError(f"{record.source}: column {name}: has no values, and is not optional")
    if too_long.size:
        day = first + too_long[0]
        until = day + np.append(age[day:] == 0, True).argmax() - 1
        raise InputError(
            f"{record.source}: column {name}: has no values from {record.dates[day - age[day] + 1]} to "
            f"{record.dates[until]}; gaps of up to {most} days in a record are filled"
        )
