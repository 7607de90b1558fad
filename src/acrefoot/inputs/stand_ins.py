"""Modelled values for a series, from the others on the same day and before."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..hydrology.catchments import Gain, Inflow
from ..hydrology.filters import mixed, shaped
from ..hydrology.stand_ins import Proportion, Regression, StandIn, Stretch, Sum, runoff_predictors
from ..hydrology.water_year import DAYS, Floats, from_january, season_of
from .coefficients import Coefficients
from .schema.series import Series
from .schema.system import System

Columns = dict[str, Floats]

#: The arrays of a gain or an inflow that have a row for each month.
_SEASONAL = ("start", "base", "local", "likes", "storage", "low", "spread")


def scale_of(system: System, series: Series) -> float:
    """What turns a column's numbers into the kernel's: volume a day, for flows."""
    return system.units.factor(series.unit or system.units.flow) if series.is_flow else 1.0


def stated_normal(system: System, name: str) -> Floats | None:
    series = system.series[name]
    return (
        from_january(series.normal, system.first_month) * scale_of(system, series) if series.normal else None
    )


def modelling_order(system: System) -> list[str]:
    """Runoff, then snow, and then the series that respond to them."""
    return sorted(system.series, key=lambda name: {"runoff": 0, "snow": 1}.get(system.series[name].kind, 2))


def fit_of(system: System, coefficients: Coefficients, name: str) -> dict[str, Floats] | None:
    series = system.series[name]
    return coefficients.get(f"stand_in.{name}", [*series.follows, *series.like])


def stand_in(
    system: System, coefficients: Coefficients, name: str, rows: Mapping[str, int], noise: int | None = None
) -> StandIn | None:
    """For a stretch with those `rows` of series and that column of `noise`. None if not fitted or stated."""
    series, fit = system.series[name], fit_of(system, coefficients, name)
    follows, likes = ([rows[other] for other in listed] for listed in (series.follows, series.like))
    row, (months, season) = rows[name], season_of(system.first_month)
    if series.equals:
        return Sum(row, [rows[other] for other in series.equals], np.array([*series.equals.values()]))
    if fit is None:
        normal = stated_normal(system, name)
        return None if normal is None else Proportion(row, [], normal[months], np.zeros((0, DAYS)))
    with coefficients.using(f"stand_in.{name}"):
        if series.is_driver:
            ratios = fit["ratios"].reshape(len(likes), 12)
            return Proportion(row, likes, shaped(fit["normal"], 12)[months], ratios[:, months])
        # Its coefficients vary smoothly, from the middle of one month to the next.
        if "local" in fit:
            daily = fit | {key: _by_day(season, fit[key]) for key in _SEASONAL if key in fit}
            daily["start"] = system.climate.volume * daily["start"]
            if "storage" in fit:
                return Inflow(row, follows, likes, daily, noise)
            return Gain(row, follows, likes, daily, series.signed, noise)
        by_day = mixed(season, np.column_stack([fit["low"], fit["high"], fit["spread"], fit["weights"]]).T)
        return Regression(row, follows, likes, by_day[:, 3:], by_day[:, 0], by_day[:, 1], by_day[:, 2], noise)


def _by_day(season: Floats, monthly: Floats) -> Floats:
    rows = shaped(monthly, 12, *monthly.shape[1:2])
    return mixed(season, rows.reshape(12, -1).T).reshape(DAYS, *rows.shape[1:])


def modelled(
    system: System, coefficients: Coefficients, name: str, columns: Columns, days: NDArray[np.int64]
) -> Floats | None:
    """One series' stand-in, with no noise, on the successive numbered `days` that some columns cover."""
    series = system.series[name]
    read = [*series.follows, *series.like, *series.equals]
    rows = {other: row for row, other in enumerate(dict.fromkeys([name, *read]))}
    if (own := stand_in(system, coefficients, name, rows)) is None:
        return None
    table = np.array([columns[other] for other in rows], float)
    Stretch(len(rows)).model((own,), days, table, np.zeros((len(days), 0)))
    return table[0]


def predictors(series: Series, columns: Columns, days: int) -> Floats:
    """What the regression of a reading weighs, [day, predictor]."""
    runoff = sum((columns[name] for name in series.follows), np.zeros(days))
    return np.column_stack([runoff_predictors(runoff), *(columns[name] for name in series.like)])
