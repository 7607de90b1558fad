"""Synthetic runoff and snow for several basins together, a water year at a time.

Monthly log runoff follows last month's and that of the last half year, with shocks that are
correlated between basins. Storms that the basins largely share spread it over the days. Each
year's snow is a noisy function of the melt that follows it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .filters import exponential_mean
from .water_year import Floats

#: Monthly rate of the running mean that gives runoff its memory.
MEMORY_RATE = 0.2
# Assumptions, where a record of ordinary length says too little.
_WIDEST = 2.8  # standard deviations that a month may stray
_STORMS_A_DAY = 0.15
_RECESSION = 0.15  # share of a storm's log flow lost in a day
_SHARED = 0.8  # share of storm and snow variance that is common to the basins
_SNOWFALL_SPREAD = 0.6  # of the log of a month's snowfall


@dataclass(frozen=True)
class Climate:
    """What is fitted. Unless noted, arrays are [month of the water year, basin]."""

    mean: Floats
    spread: Floats  # of log monthly runoff
    last_month: Floats  # weights, on standardised logs
    memory: Floats
    shock: Floats
    correlation: Floats  # [basin, basin], of shocks
    storminess: Floats  # spread of log daily runoff within a month
    snowfall: Floats  # share of the year's peak that arrives in each month
    melt: Floats  # peak snow for each unit of mean daily runoff in each month
    snow_base: Floats  # [basin]
    snow_error: Floats  # [basin], relative


class Weather:
    """One endless trace. The same seed gives the same years, however many are drawn."""

    def __init__(self, climate: Climate, random: np.random.Generator) -> None:
        self._climate, self._random = climate, random
        self._basins = climate.mean.shape[1]
        self._mixing = np.linalg.cholesky(climate.correlation)
        self._last = self._memory = self._storm = np.zeros(self._basins)
        self._draw_months()  # so that the first year does not follow an average one

    def year(self, months: NDArray[np.int64], season: Floats) -> tuple[Floats, Floats]:
        """Daily runoff and snow, [day, basin], given each day's month and weight of each month."""
        climate, anomalies = self._climate, self._draw_months()
        monthly = climate.mean * np.exp(climate.spread * anomalies - climate.spread**2 / 2)
        storms = self._shared(self._random.gamma(_STORMS_A_DAY, size=(len(months), self._basins + 1)))

        shocks = (storms - storms.mean(axis=0)) * np.sqrt((2 - _RECESSION) / _RECESSION / _STORMS_A_DAY)
        surge = exponential_mean(shocks, np.full(self._basins, _RECESSION), self._storm)
        self._storm = surge[-1]
        level = season @ np.log(monthly + 1e-12) + (season @ climate.storminess) * np.minimum(surge, 4)
        runoff = _spread_over_days(monthly * np.bincount(months)[:, None], np.exp(level), months)
        return runoff, self._snow(monthly, anomalies, storms, months)

    def _draw_months(self) -> Floats:
        climate, rows = self._climate, []
        shocks = self._random.standard_normal((12, self._basins)) @ self._mixing.T
        for m in range(12):
            expected = climate.last_month[m] * self._last + climate.memory[m] * self._memory
            self._last = np.clip(expected + climate.shock[m] * shocks[m], -_WIDEST, _WIDEST)
            self._memory = self._memory + MEMORY_RATE * (self._last - self._memory)
            rows.append(self._last)
        return np.array(rows)

    def _shared(self, draws: Floats) -> Floats:
        """Mix the last column, which is common, into each of the others."""
        return np.sqrt(_SHARED) * draws[:, -1:] + np.sqrt(1 - _SHARED) * draws[:, :-1]

    def _snow(self, monthly: Floats, anomalies: Floats, storms: Floats, months: NDArray[np.int64]) -> Floats:
        climate = self._climate
        noise = self._shared(self._random.standard_normal((13, self._basins + 1)))
        peak = np.maximum(climate.snow_base + (climate.melt * monthly).sum(axis=0), 0)
        peak *= np.exp(climate.snow_error * noise[12] - climate.snow_error**2 / 2)
        falls = climate.snowfall * np.exp(_SNOWFALL_SPREAD * (noise[:12] + anomalies) / np.sqrt(2))
        falls *= peak / np.maximum(falls.sum(axis=0), 1e-12)
        return np.cumsum(_spread_over_days(falls, storms + 1e-9, months), axis=0)


def _spread_over_days(totals: Floats, pattern: Floats, months: NDArray[np.int64]) -> Floats:
    sums = np.add.reduceat(pattern, np.searchsorted(months, np.arange(12)))
    return pattern * (totals / sums)[months]
