"""Schedules as rows of daily values."""

from statistics import NormalDist
from typing import Any

import numpy as np

from ...hydrology.water_year import DAYS, Floats, day_of, from_january, month_lengths
from ...inputs.schema.schedule import is_chosen, month_and_day
from ...inputs.schema.system import System
from ...inputs.schema.users import DEFAULT
from .rows import NONE, Tables, by_identity, numbered, table

_Z_SCORES = np.nan  # in place of a scale: percent exceedance, to be turned into standard errors


def daily(calendar: Any, first_month: int) -> Floats:
    """A calendar's value on each day of the water year."""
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


@by_identity
def _row(calendar: Any, scale: float, first_month: int) -> Floats:
    """Daily values, monthly means, and the values on which months end."""
    values = daily(calendar, first_month)
    if scale is _Z_SCORES:
        percents, which = np.unique(values, return_inverse=True)
        values = np.array([-NormalDist().inv_cdf(percent / 100) for percent in percents])[which]
    else:
        values = values * scale
    lengths = month_lengths(first_month)
    ends = np.cumsum(lengths)
    return np.concatenate([values, np.add.reduceat(values, ends - lengths) / lengths, values[ends - 1]])


class Schedules:
    """Numbers the schedules of all periods of one simulation."""

    def __init__(self, system: System) -> None:
        self._system, self._indices = system, numbered(system.indices)
        self._known: dict[tuple[str, float], int] = {}
        self._schedules: list[dict[str, Any]] = []
        self._calendars: list[Floats] = []
        self.plain(0)  # row 0, so that a schedule left out of a row is zero

    def plain(self, schedule: Any) -> int:
        return self._add(schedule, 1.0)

    def flow(self, schedule: Any) -> int:
        return self._add(schedule, self._system.units.per_flow)

    def depth(self, schedule: Any) -> int:
        """As a volume on a unit of area."""
        return self._add(schedule, self._system.units.per_depth_area)

    def exceedance(self, schedule: Any) -> int:
        return self._add(schedule, _Z_SCORES)

    def day(self, text: str | None, default: int = NONE) -> int:
        return default if text is None else day_of(*month_and_day(text), self._system.first_month)

    def _add(self, schedule: Any, scale: float) -> int:
        key = (repr(schedule), scale)
        if key not in self._known:
            self._known[key] = len(self._schedules)
            self._schedules.append(self._pack(schedule, scale))
        return self._known[key]

    def _pack(self, schedule: Any, scale: float) -> dict[str, Any]:
        index, levels, calendars = NONE, [], [schedule]
        if is_chosen(schedule):
            index = self._indices[schedule["by"]]
            if "at" in schedule:
                levels, calendars = schedule["at"], schedule["values"]
            else:
                types = self._system.indices[schedule["by"]].types or [DEFAULT]
                calendars = [schedule.get(name, schedule.get(DEFAULT)) for name in types]
        first = len(self._calendars)
        self._calendars += [_row(calendar, scale, self._system.first_month) for calendar in calendars]
        rows = range(first, len(self._calendars))
        return {"index": index, "level_count": len(levels), "levels": levels, "calendars": rows}

    def tables(self) -> Tables:
        return {"schedules": table("schedules", self._schedules), "calendars": np.array(self._calendars)}
