"""A plan's steps, and what nature gives in each."""

import hashlib
import warnings
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import (
    ONE_DAY,
    Floats,
    as_date,
    days_of,
    first_day,
    from_january,
    month_lengths,
    months_of,
    years_of,
)
from ..inputs.forcing import UNRECORDED, RecordedForcing
from ..inputs.given import TableLike
from ..inputs.normals import lacking_normals, normal_forcing
from ..inputs.schema.base import conversion
from ..inputs.schema.schedule import daily, is_chosen, is_column
from ..inputs.schema.users import DEFAULT
from ..inputs.stand_ins import stated_normal
from ..inputs.timeline import Timeline
from ..studies.running import SYNTHETIC_FIRST_YEAR, choose_forcing, day_named


def forcing_for(
    timeline: Timeline, path: "TableLike | None", start: str | date | None, years: int | None
) -> RecordedForcing:
    """A file's, or else each series' `normal` in every year."""
    system, first = timeline.system, day_named("start", start or timeline.system.start_date)
    if path is not None:
        forcing = choose_forcing(timeline, path, start, None, years)
        assert isinstance(forcing, RecordedForcing)
        return forcing
    if years is not None and not (years == int(years) and 1 <= years <= 200):
        raise InputError(f"years: found {years}; give a whole number from 1 to 200")
    first = first_day(SYNTHETIC_FIRST_YEAR, system.first_month) if first is None else first
    year = int(years_of(np.array([first]), system.first_month)[0])
    for name in lacking_normals(system):
        raise timeline.error(("series", name), "has no `normal` to plan on; give one, or a `forcing=`")
    until = first_day(year + int(years or system.plan.years), system.first_month)
    return normal_forcing(system, first, until - ONE_DAY)


class Steps:
    """Volumes and depths are totals over each step."""

    def __init__(self, timeline: Timeline, forcing: RecordedForcing) -> None:
        self._timeline, self._forcing, system = timeline, forcing, timeline.system
        self.dates, self._first_month = forcing.dates, system.first_month
        if days_of(np.array([forcing.start, forcing.end + ONE_DAY]), system.first_month).any():
            raise InputError(
                f"{forcing.source}: {forcing.start} to {forcing.end} is not whole water years; "
                f"they begin on the first of month {system.first_month}, so give a `start=` and `years=`"
            )
        for edit in timeline.edits:
            if any(
                day and as_date(forcing.start) < day <= as_date(forcing.end)
                for day in (edit.start, edit.until)
            ):
                raise timeline.error(
                    edit.address, "falls within the plan; a change must hold for all of it", [edit]
                )
        years = years_of(self.dates, system.first_month)
        keys = years if system.plan.step == "year" else self.dates.astype("datetime64[M]")
        names, self._starts, self.days = np.unique(keys, return_index=True, return_counts=True)
        self.count, self.names = len(names), [f"in {name}" for name in names]
        self.year = years[self._starts] - years[0]
        self.years = int(self.year[-1]) + 1
        self.year_names = [f"in {year}" for year in np.unique(years)]
        #: Adds steps up to years, and turned round gives each step its year's value.
        self.in_year = (self.year == np.arange(self.years)[:, None]) * 1.0
        self.share_of_year = self.days / (self.in_year @ self.days)[self.year]
        self.discount = (1 + system.plan.discount_rate) ** -np.arange(float(self.years))
        self._day = days_of(self.dates, system.first_month)
        self.hash = hashlib.sha256(forcing.values.tobytes()).hexdigest()

    def total(self, by_day: Floats) -> Floats:
        return np.add.reduceat(by_day, self._starts)

    def daily(self, name: str | None) -> Floats:
        return self._forcing.values[:, self._forcing.names.index(name)] if name else np.zeros(len(self.dates))

    def series(self, name: str | None) -> Floats:
        return self.total(self.daily(name))

    def diversions(self, name: str | None) -> Floats:
        """Those that gains are net of. A plan has no year types, so takes unrecorded ones to be normal."""
        normal, known = stated_normal(self._timeline.system, name) if name else None, self.daily(name)
        months = months_of(self._day, self._first_month)
        return self.total(known if normal is None else np.where(known == UNRECORDED, normal[months], known))

    def depths(self, name: str) -> Floats:
        """A series of depths, in the system's unit."""
        system = self._timeline.system
        return self.series(name) * conversion(
            system.series[name].unit or system.units.depth, system.units.depth
        )

    def by_day(self, schedule: Any, *keys: str) -> Floats:
        if is_chosen(schedule) and DEFAULT not in schedule:
            raise self._timeline.error(
                keys, f"depends on an index, and a plan has none; give it a `{DEFAULT}`"
            )
        calendar, system = schedule[DEFAULT] if is_chosen(schedule) else schedule, self._timeline.system
        if not is_column(calendar):
            return daily(calendar, self._first_month)[self._day]
        name = calendar["series"]
        return calendar.get("times", 1) * system.series[name].into_keys(system.units) * self.daily(name)

    def rule(self, schedule: Any, *keys: str) -> Floats:
        """A schedule by day, for a rule that a plan goes without if it needs an index."""
        if is_chosen(schedule) and DEFAULT not in schedule:
            cause = f"is left out, since it depends on an index and a plan has none; give it a `{DEFAULT}`"
            warnings.warn(str(self._timeline.error(keys, cause)), stacklevel=2)
            return np.zeros(len(self.dates))
        return self.by_day(schedule, *keys)

    def larger_flow(self, first: Floats, schedule: Any, *keys: str) -> Floats:
        """Volumes, from the larger on each day of a flow and a schedule of flows."""
        larger = np.maximum(first, self.by_day(schedule, *keys))
        return self.total(larger) * self._timeline.system.units.per_flow

    def lagging(self, lag: float) -> Floats:
        """[step, step]: the share of each step's volume that arrives in each. The flow starts steady."""
        starts, ends = self._starts * 1.0, self._starts + self.days
        first, last = np.append(0, starts[1:] + lag), ends + lag
        overlap = np.minimum(ends[:, None], last) - np.maximum(starts[:, None], first)
        return np.maximum(overlap, 0) / self.days

    def flow(self, schedule: Any, *keys: str) -> Floats:
        return self.total(self.by_day(schedule, *keys)) * self._timeline.system.units.per_flow

    def closing(self, schedule: Any, *keys: str) -> Floats:
        return self.by_day(schedule, *keys)[self._starts + self.days - 1]

    def season(self, first: float, last: float) -> NDArray[np.bool_]:
        """Whether each step has any of the days of the water year from one to another."""
        after, until = self._day >= first, self._day <= last
        return self.total((after & until if first <= last else after | until).astype(float)) > 0

    def monthly(self, values: Any, *keys: str) -> Floats:
        """Twelve totals from January, or those of the `default` year type."""
        if isinstance(values, dict) and DEFAULT not in values:
            raise self._timeline.error(
                keys, f"depends on the year type, and a plan has none; give it a `{DEFAULT}`"
            )
        totals = from_january(values[DEFAULT] if isinstance(values, dict) else values, self._first_month)
        is_repeat = np.diff(self._day, prepend=-1) == 0
        return self.total(
            (totals / month_lengths(self._first_month))[months_of(self._day, self._first_month)] * ~is_repeat
        )
