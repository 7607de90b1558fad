"""Values that vary through the year, with an index, or with a column of the forcing.

A calendar is a number, twelve monthly numbers from January, a table of dates joined by straight
lines, `{ steps = { dates } }`, or a column as `{ series = "name" }`. A schedule is a calendar, or several
chosen `by` an index. Both stay plain data, so that a scenario can reach any one point by its key.
"""

import math
import re
import sys
from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, ConfigDict, TypeAdapter

from ...hydrology.water_year import DAYS, Floats, day_of, from_january, month_lengths
from .base import Amount
from .key_units import Unit

#: The longest list of ids, or of points on a curve.
MOST = 8
#: The most types of an index, or calendars in a schedule.
MOST_TYPES = 16

#: What a schedule's numbers are, which decides the columns that can give them.
Measure = Literal["flow", "volume", "depth", "number"]
_OTHER_TABLES = 'name an index with by = "name", or a column with series = "name"'


def month_and_day(text: str) -> tuple[int, int]:
    """Read "MM-DD"."""
    try:
        if not re.fullmatch(r"\d\d-\d\d", text):
            raise ValueError
        day = date.fromisoformat(f"2001-{text}")
    except ValueError:
        raise ValueError(f'"{text}" is not a day of every year; write it as MM-DD, like "04-15"') from None
    return day.month, day.day


def _day(text: str) -> str:
    month_and_day(text)
    return text


def is_chosen(schedule: Any) -> bool:
    """Whether an index chooses among several calendars."""
    return isinstance(schedule, dict) and "by" in schedule


def is_column(calendar: Any) -> bool:
    return isinstance(calendar, dict) and "series" in calendar and "by" not in calendar


def varies(schedule: Any) -> bool:
    return isinstance(schedule, list | dict)


def calendars_of(schedule: Any) -> list[Any]:
    """Every calendar in a schedule."""
    if not is_chosen(schedule):
        return [schedule]
    if "at" in schedule:
        return list(schedule["values"])
    return [calendar for key, calendar in schedule.items() if key != "by"]


def columns_of(schedule: Any) -> list[dict[str, Any]]:
    return [calendar for calendar in calendars_of(schedule) if is_column(calendar)]


def daily(calendar: Any, first_month: int) -> Floats:
    """The value on each day of the water year, of any calendar but a column."""
    if isinstance(calendar, list):
        return np.repeat(from_january(calendar, first_month), month_lengths(first_month))
    if not isinstance(calendar, dict):
        return np.full(DAYS, float(calendar))
    points = calendar.get("steps", calendar)
    by_day = sorted((day_of(*month_and_day(day), first_month), value) for day, value in points.items())
    days, values = np.array(by_day, float).T
    if "steps" in calendar:
        return values[np.searchsorted(days, np.arange(DAYS), side="right") - 1]
    return np.interp(np.arange(DAYS), days, values, period=DAYS)


def _numbers(calendar: Any) -> Iterator[Any]:
    if is_column(calendar):
        yield calendar.get("times", 1)
    elif isinstance(calendar, list):
        if len(calendar) != 12:
            raise ValueError(f"found {len(calendar)} monthly values; give 12, from January")
        yield from calendar
    elif isinstance(calendar, dict):
        points = calendar["steps"] if set(calendar) == {"steps"} else calendar
        if not isinstance(points, dict) or not points:
            raise ValueError('give at least one date and value, like { "04-15" = 100 }')
        if "by" in points:
            raise ValueError("can follow only one index; to follow two, use one of the kind `combined`")
        for day in points:
            if not day[:1].isdigit():
                raise ValueError(f'"{day}" is not a day like "04-15"; {_OTHER_TABLES}')
            month_and_day(day)
        yield from points.values()
    else:
        yield calendar


def numbers_of(schedule: Any) -> Iterator[Any]:
    """A column's is its multiplier."""
    for calendar in calendars_of(schedule):
        yield from _numbers(calendar)


def largest(schedule: Any) -> float:
    """The most that a schedule can be. Nothing bounds a column, or a limit that is not given."""
    if not varies(schedule):
        return math.inf if schedule is None else schedule
    return math.inf if columns_of(schedule) else max(numbers_of(schedule))


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= sys.float_info.max


def _rising(levels: Any, most: int = MOST) -> bool:
    return (
        isinstance(levels, list)
        and 0 < len(levels) <= most
        and all(map(_is_number, levels))
        and all(a < b for a, b in pairwise(levels))
    )


def _check_choice(schedule: dict[str, Any]) -> None:
    if not isinstance(schedule["by"], str) or len(schedule) < 2:
        raise ValueError("`by` names an index, and is followed by its year types or by `at` and `values`")
    if "at" not in schedule:
        return
    if set(schedule) != {"by", "at", "values"} or not _rising(schedule["at"], MOST_TYPES):
        raise ValueError(
            f"give `by`, `at` (1 to {MOST_TYPES} rising index levels) and `values`, and nothing else"
        )
    if not isinstance(schedule["values"], list) or len(schedule["values"]) != len(schedule["at"]):
        raise ValueError("`values` needs one calendar for each level in `at`")


def _check_column(column: dict[str, Any]) -> None:
    if not isinstance(column["series"], str) or not set(column) <= {"series", "times"}:
        raise ValueError('give a column as { series = "name" }, with a multiplier in `times` or nothing else')
    if not _is_number(times := column.get("times", 1)) or times < 0:
        raise ValueError(f"found {repr(times)[:60]} in `times`; give a number from 0")


class Within:
    """Checks the form of a schedule, and that all of its numbers lie in a range."""

    def __init__(self, low: float, high: float, measure: Measure | None = "number") -> None:
        """A schedule with no `measure` cannot be a column."""
        self.low, self.high, self.measure = low, high, measure

    @property
    def in_words(self) -> str:
        """What follows "a number"."""
        if self.high == math.inf:
            return "" if self.low == -math.inf else f"from {self.low:g} up"
        return f"up to {self.high:g}" if self.low == -math.inf else f"from {self.low:g} to {self.high:g}"

    def _wanted(self, found: Any) -> str:
        number = f"a number {self.in_words}".rstrip()
        is_name = isinstance(found, str) and found.isidentifier() and self.measure
        return f'{number}, or a column as {{ series = "{found[:60]}" }}' if is_name else number

    def __call__(self, schedule: Any) -> Any:
        if is_chosen(schedule):
            _check_choice(schedule)
        for calendar in calendars_of(schedule):
            if is_column(calendar):
                if not self.measure:
                    raise ValueError("cannot be a column of the forcing")
                _check_column(calendar)
                continue
            for number in _numbers(calendar):
                if not _is_number(number) or not self.low <= number <= self.high:
                    raise ValueError(f"found {repr(number)[:60]}; give {self._wanted(number)}")
        return schedule


class Capacity(Within):
    """Checks a limit that is usually one number, which is then read as any other amount is."""

    def __init__(self, measure: Measure, *, is_optional: bool = True) -> None:
        super().__init__(0, math.inf, measure)
        self._is_optional = is_optional

    def __call__(self, schedule: Any) -> Any:
        if schedule is None and self._is_optional:
            return None
        is_name = isinstance(schedule, str) and schedule.isidentifier()
        return (
            super().__call__(schedule) if varies(schedule) or is_name else _amount().validate_python(schedule)
        )


@cache
def _amount() -> TypeAdapter[float]:
    return TypeAdapter(Amount, config=ConfigDict(allow_inf_nan=False))


def _curve(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if not _rising([x for x, _ in points]):
        raise ValueError(f"give 1 to {MOST} [x, y] points, with x rising")
    return points


Day = Annotated[str, AfterValidator(_day)]
Curve = Annotated[list[tuple[float, float]], AfterValidator(_curve)]
Schedule = Annotated[Any, AfterValidator(Within(0, math.inf))]
ShareSchedule = Annotated[Any, AfterValidator(Within(0, 1)), Unit.SHARE]
FlowSchedule = Annotated[Any, AfterValidator(Within(0, math.inf, "flow")), Unit.FLOW]
VolumeSchedule = Annotated[Any, AfterValidator(Within(0, math.inf, "volume")), Unit.VOLUME]
DepthSchedule = Annotated[Any, AfterValidator(Within(0, math.inf, "depth")), Unit.DAILY_DEPTH]
NegativeSchedule = Annotated[Any, AfterValidator(Within(-math.inf, 0, "flow")), Unit.FLOW]
PercentSchedule = Annotated[Any, AfterValidator(Within(1, 99, None)), Unit.PERCENT]
#: The months against one another, which one day's value of a column cannot give.
PatternSchedule = Annotated[Any, AfterValidator(Within(0, math.inf, None)), Unit.RELATIVE]
#: A storage or an elevation.
LevelSchedule = Annotated[Any, AfterValidator(Within(-math.inf, math.inf, "volume")), Unit.LEVEL]
#: Limits that are absent if they are None.
FlowLimit = Annotated[Any, AfterValidator(Capacity("flow")), Unit.FLOW]
VolumeLimit = Annotated[Any, AfterValidator(Capacity("volume")), Unit.VOLUME]
#: Those that are always there.
FlowCapacity = Annotated[Any, AfterValidator(Capacity("flow", is_optional=False)), Unit.FLOW]
PowerCapacity = Annotated[Any, AfterValidator(Capacity("number", is_optional=False)), Unit.POWER]
