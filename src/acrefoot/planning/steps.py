"""A plan's steps, and what nature gives in each."""

import hashlib
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..engine.packing.schedules import daily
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
from ..inputs.forcing import RecordedForcing
from ..inputs.loading import Source
from ..inputs.schema.base import conversion
from ..inputs.schema.schedule import is_chosen
from ..inputs.schema.users import DEFAULT
from ..inputs.stand_ins import stated_normal
from ..inputs.timeline import Timeline
from ..studies.running import SYNTHETIC_FIRST_YEAR, choose_forcing, day_named


def forcing_for(
    timeline: Timeline, path: Source | None, start: str | date | None, years: int | None
) -> RecordedForcing:
    """A file's, or else each series' `normal` in every year."""
    system, first = timeline.system, day_named("start", start)
    if path is not None:
        forcing = choose_forcing(timeline, path, start, None, years)
        assert isinstance(forcing, RecordedForcing)
        return forcing
    if years is not None and not (years == int(years) and 1 <= years <= 200):
        raise InputError(f"years: found {years}; give a whole number from 1 to 200")
    first = first_day(SYNTHETIC_FIRST_YEAR, system.first_month) if first is None else first
    year = int(years_of(np.array([first]), system.first_month)[0])
    dates = np.arange(first, first_day(year + int(years or system.plan.years), system.first_month))
    months, values = months_of(days_of(dates, system.first_month), system.first_month), []
    for name in system.series:
        if (normal := stated_normal(system, name)) is None:
            raise timeline.error(("series", name), "has no `normal` to plan on; give one, or a --forcing")
        values.append(normal[months])
    table = np.reshape(values, (len(values), len(dates))).T
    return RecordedForcing(
        "each series' normal",
        list(system.series),
        dates,
        table,
        np.zeros(table.shape, np.int8),
        system.first_month,
    )


class Steps:
    """Volumes and depths are totals over each step."""

    def __init__(self, timeline: Timeline, forcing: RecordedForcing) -> None:
        self._timeline, self._forcing, system = timeline, forcing, timeline.system
        self.dates, self._first_month = forcing.dates, system.first_month
        if days_of(np.array([forcing.start, forcing.end + ONE_DAY]), system.first_month).any():
            raise InputError(
                f"{forcing.source}: {forcing.start} to {forcing.end} is not whole water years; "
                f"they begin on the first of month {system.first_month}, so give a --start and --years"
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

    def series(self, name: str | None) -> Floats:
        return (
            self.total(self._forcing.values[:, self._forcing.names.index(name)])
            if name
            else np.zeros(self.count)
        )

    def depths(self, name: str) -> Floats:
        """A series of depths, in the system's unit."""
        system = self._timeline.system
        return self.series(name) * conversion(system.series[name].unit or "", system.units.depth)

    def _by_day(self, schedule: Any, *keys: str) -> Floats:
        if is_chosen(schedule) and DEFAULT not in schedule:
            raise self._timeline.error(
                keys, f"depends on an index, and a plan has none; give it a `{DEFAULT}`"
            )
        return daily(schedule[DEFAULT] if is_chosen(schedule) else schedule, self._first_month)[self._day]

    def flow(self, schedule: Any, *keys: str) -> Floats:
        return self.total(self._by_day(schedule, *keys)) * self._timeline.system.units.per_flow

    def closing(self, schedule: Any, *keys: str) -> Floats:
        return self._by_day(schedule, *keys)[self._starts + self.days - 1]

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
