"""Schedules as rows of daily values."""

from statistics import NormalDist
from typing import Any

import numpy as np

from ...hydrology.water_year import DAYS, Floats, day_of, month_lengths
from ...inputs.memo import by_identity
from ...inputs.schema.schedule import daily, is_chosen, is_column, month_and_day
from ...inputs.schema.system import System
from ...inputs.schema.users import DEFAULT
from ..audit_tables import ROWS
from .rows import NONE, Tables, numbered, table

_Z_SCORES = np.nan  # in place of a scale: percent exceedance, to be turned into standard errors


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
        self._columns: list[dict[str, Any]] = []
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

    def scaled(self, schedule: Any, scale: float) -> int:
        return self._add(schedule, scale)

    def calendar(self, calendar: Any) -> int:
        """Its number among the calendars."""
        return self._schedules[self.plain(calendar)]["calendars"][0]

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
        rows = [self._add_calendar(calendar, scale) for calendar in calendars]
        return {"index": index, "level_count": len(levels), "levels": levels, "calendars": rows}

    def _add_calendar(self, calendar: Any, scale: float) -> int:
        """A column's is left for the kernel to write."""
        system, row = self._system, len(self._calendars)
        if is_column(calendar):
            name = calendar["series"]
            scale *= calendar.get("times", 1) * system.series[name].into_keys(system.units)
            self._columns.append({"calendar": row, "series": list(system.series).index(name), "scale": scale})
        self._calendars.append(_row(0 if is_column(calendar) else calendar, scale, system.first_month))
        return row

    def tables(self) -> Tables:
        days, months = np.hsplit(np.array(self._calendars), [DAYS])
        return {
            "schedules": table("schedules", self._schedules),
            "calendars": days.T.copy(),
            "calendar_months": months.copy().view(ROWS["calendar_months"]).ravel(),
            "columns": table("columns", self._columns),
        }
