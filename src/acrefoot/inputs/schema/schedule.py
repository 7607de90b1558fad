"""Values that vary through the year, and with a year type or an index.

A calendar is a number, twelve monthly numbers from January, a table of dates joined by straight
lines, or `{ steps = { dates } }`. A schedule is a calendar, or several chosen `by` an index.
Both stay plain data, so that a scenario can reach any one point by its key.
"""

import math
import re
import sys
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator

#: The most year types of an index, calendars in a schedule, or points on a curve.
MOST = 8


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


def calendars_of(schedule: Any) -> list[Any]:
    """Every calendar in a schedule."""
    if not is_chosen(schedule):
        return [schedule]
    if "at" in schedule:
        return list(schedule["values"])
    return [calendar for key, calendar in schedule.items() if key != "by"]


def _numbers(calendar: Any) -> Iterator[Any]:
    if isinstance(calendar, list):
        if len(calendar) != 12:
            raise ValueError(f"found {len(calendar)} monthly values; give 12, from January")
        yield from calendar
    elif isinstance(calendar, dict):
        points = calendar["steps"] if set(calendar) == {"steps"} else calendar
        if not isinstance(points, dict) or not points:
            raise ValueError('give at least one date and value, like { "04-15" = 100 }')
        for day in points:
            month_and_day(day)
        yield from points.values()
    else:
        yield calendar


def numbers_of(schedule: Any) -> Iterator[Any]:
    for calendar in calendars_of(schedule):
        yield from _numbers(calendar)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= sys.float_info.max


def _rising(levels: Any) -> bool:
    return (
        isinstance(levels, list)
        and 0 < len(levels) <= MOST
        and all(map(_is_number, levels))
        and all(a < b for a, b in pairwise(levels))
    )


def _check_choice(schedule: dict[str, Any]) -> None:
    if not isinstance(schedule["by"], str) or len(schedule) < 2:
        raise ValueError("`by` names an index, and is followed by its year types or by `at` and `values`")
    if "at" not in schedule:
        return
    if set(schedule) != {"by", "at", "values"} or not _rising(schedule["at"]):
        raise ValueError(f"give `by`, `at` (1 to {MOST} rising index levels) and `values`, and nothing else")
    if not isinstance(schedule["values"], list) or len(schedule["values"]) != len(schedule["at"]):
        raise ValueError("`values` needs one calendar for each level in `at`")


class Within:
    """Checks the form of a schedule, and that all of its numbers lie in a range."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high

    def __call__(self, schedule: Any) -> Any:
        if is_chosen(schedule):
            _check_choice(schedule)
        for number in numbers_of(schedule):
            if not _is_number(number) or not self.low <= number <= self.high:
                found = repr(number)[:60]
                raise ValueError(f"found {found}; give a number from {self.low:g} to {self.high:g}")
        return schedule


def _curve(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if not _rising([x for x, _ in points]):
        raise ValueError(f"give 1 to {MOST} [x, y] points, with x rising")
    return points


Day = Annotated[str, AfterValidator(_day)]
Curve = Annotated[list[tuple[float, float]], AfterValidator(_curve)]
Schedule = Annotated[Any, AfterValidator(Within(0, math.inf))]
ShareSchedule = Annotated[Any, AfterValidator(Within(0, 1))]
NegativeSchedule = Annotated[Any, AfterValidator(Within(-math.inf, 0))]
PercentSchedule = Annotated[Any, AfterValidator(Within(1, 99))]
