"""Snow that no station reports, estimated from the runoff of the water year so far."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ..hydrology.filters import exponential_mean, shaped
from ..hydrology.water_year import Floats, season_of
from .coefficients import Coefficients
from .schema.system import System

#: Daily rate of the mean that stands for the last month's runoff.
_RECENT = 0.03


def basins_telling(system: System, name: str) -> list[str]:
    """The runoff of a snow series' own basin, and of the basins whose snow it is like."""
    packs = [name, *system.series[name].like]
    return [basin for pack in packs for basin, series in system.series.items() if series.snow == pack]


def snow_predictors(runoff: Floats, normal: Floats, days: NDArray[np.int64]) -> Floats:
    """The roots of each basin's runoff to date and of late, against its normal. All are [day, any]."""
    both = np.hstack([np.maximum(runoff, 0), normal])
    years = np.split(both, np.flatnonzero(np.diff(days) < 0) + 1)
    to_date = np.concatenate([np.cumsum(year, axis=0) for year in years])
    recent = exponential_mean(both, np.full(both.shape[1], _RECENT), both[0])
    halves = (np.hsplit(sums, 2) for sums in (to_date, recent))
    return np.hstack([np.sqrt(found / (usual + 1e-300)) for found, usual in halves])


def snow_from_runoff(
    system: System,
    coefficients: Coefficients,
    name: str,
    columns: Mapping[str, Floats],
    days: NDArray[np.int64],
) -> Floats | None:
    """On successive numbered `days`, or None if it is not fitted. No day reads a later one."""
    fit = coefficients.fits.get(f"snowpack.{name}")
    if fit is None or not set(fit.inputs) <= set(columns):
        return None
    season, count = season_of(system.first_month)[1][days], len(fit.inputs)
    with coefficients.using(f"snowpack.{name}"):
        normal, weights = (
            shaped(fit.arrays["normal"], 12, count),
            shaped(fit.arrays["weights"], 12, 1 + 2 * count),
        )
    known = snow_predictors(np.column_stack([columns[basin] for basin in fit.inputs]), season @ normal, days)
    by_day = season @ weights
    return np.maximum(by_day[:, 0] + (by_day[:, 1:] * known).sum(axis=1), 0)
