"""Modelled values for a series, from the others on the same day and before."""

import numpy as np

from ..hydrology.filters import respond
from ..hydrology.response import Response, Wetness
from ..hydrology.water_year import Dates, Floats, days_of, from_january, month_weights, months_of
from .coefficients import Coefficients
from .schema.series import Series
from .schema.system import System

Columns = dict[str, Floats]


def scale_of(system: System, series: Series) -> float:
    """What turns a column's numbers into the kernel's: volume a day, for flows."""
    return system.units.factor(series.unit or system.units.flow) if series.is_flow else 1.0


def stated_normal(system: System, name: str) -> Floats | None:
    series = system.series[name]
    return (
        from_january(series.normal, system.first_month) * scale_of(system, series) if series.normal else None
    )


def modelling_order(system: System) -> list[str]:
    """Runoff and snow, and then the series that respond to them."""
    return sorted(system.series, key=lambda name: not system.series[name].is_driver)


class StandIns:
    """Models each series over successive stretches of days."""

    def __init__(self, system: System, coefficients: Coefficients) -> None:
        self._system, self._coefficients = system, coefficients
        self._wetness = {tuple(series.follows): Wetness() for series in system.series.values()}
        self._calendars: dict[bytes, tuple[Floats, Columns]] = {}

    def move_to(self, dates: Dates) -> None:
        """Years of one length have the same days, so what is worked out for them is kept."""
        days = days_of(dates, self._system.first_month)
        self.months = months_of(days, self._system.first_month)
        if (key := days.tobytes()) not in self._calendars:
            self._calendars[key] = month_weights(days, self._system.first_month), {}
        self.season, self._responses = self._calendars[key]
        self._from_runoff: dict[tuple[str, ...], Floats] = {}

    def predictors(self, series: Series, columns: Columns) -> Floats:
        """Series that follow the same runoff share what it gives."""
        if (follows := tuple(series.follows)) not in self._from_runoff:
            runoff = sum((columns[name] for name in follows), np.zeros(len(self.months)))
            self._from_runoff[follows] = self._wetness[follows].predictors(runoff)
        shared = self._from_runoff[follows]
        return np.column_stack([shared, *(columns[name] for name in series.like)]) if series.like else shared

    def fit(self, name: str) -> dict[str, Floats] | None:
        series = self._system.series[name]
        return self._coefficients.get(f"stand_in.{name}", [*series.follows, *series.like])

    def model(self, name: str, columns: Columns, noise: Floats | None = None) -> Floats | None:
        """The stand-in for every day, with `noise` in standard errors. None if not fitted or stated."""
        series, fit = self._system.series[name], self.fit(name)
        if series.equals:
            return sum((weight * columns[other] for other, weight in series.equals.items()), np.zeros(1))
        if fit is None:
            normal = stated_normal(self._system, name)
            return None if normal is None else normal[self.months]
        if not series.is_driver:
            known = self.predictors(series, columns)
            if name not in self._responses:
                self._responses[name] = Response(**fit).by_day(self.season)
            assert self._responses[name].shape == (len(known), 3 + known.shape[1])
            return respond(self._responses[name], known, np.zeros(len(known)) if noise is None else noise)

        # In proportion to the first of its likes that is known that day, or else as in a normal year.
        values = fit["normal"][self.months]
        for other, ratios in reversed(list(zip(series.like, fit["ratios"], strict=True))):
            scaled = np.maximum(ratios[self.months] * columns[other], 0)
            values = np.where(np.isnan(scaled), values, scaled)
        return values
