"""Daily runoff and snow for several basins together, a water year at a time.

Storms that the basins largely share spread the climate's months over their days. Each month's
snowfall is a noisy function of its runoff, the snow so far and the melt to come.
"""

from typing import NamedTuple

import numpy as np

from .climate import Climate
from .conditioning import (
    OFFSET,
    Known,
    Months,
    by_month,
    likeliest_shocks,
    surges,
    with_known_storms,
    with_known_volumes,
)
from .filters import exponential_mean, mixed
from .months import snowfall, spread_over_days
from .water_year import Floats

# Assumptions, since noise in records of daily natural flow hides them.
_STORMS_A_DAY = 0.15
_RECESSION = 0.25  # share of a storm's log flow lost in a day
_STEEPEST = 10  # ratio of one month to the next, beyond which a dry month no longer bends the trend
_WETNESS = 0.1, 1.5  # shares of a month's normal runoff, beyond which its storminess changes no more
_WIDEST = 5  # standard deviations that a day may stray

_MONTH_BEFORE, _MONTH_AFTER = (np.arange(12) - 1) % 12, (np.arange(12) + 1) % 12


class Year(NamedTuple):
    """Each is [day, basin]."""

    runoff: Floats
    snow: Floats
    #: The runoff as it would be with the melt at its usual time. Local runoff follows this.
    rain: Floats


class Weather:
    """One endless trace. The same seed gives the same years, however many are drawn."""

    def __init__(self, climate: Climate, random: np.random.Generator, earlier_melt: float = 0.0) -> None:
        self._climate, self._random, self._earlier_melt = climate, random, earlier_melt
        self._basins = len(climate.variation)
        self._past = climate.usual_past(random.standard_normal((13, self._basins)))
        self._surge = np.zeros(self._basins)

    def year(self, months: Months, season: Floats, known: Known | None = None) -> Year:
        """Given each day's month and weight of each month."""
        climate, lengths = self._climate, np.bincount(months)[:, None]
        shocks = self._random.standard_normal((13, self._basins))
        if known:
            shocks = likeliest_shocks(climate, self._past, shocks, known, months)
        usual, self._past = climate.next_year(self._past, shocks)
        monthly = climate.melted_earlier(usual, self._earlier_melt) if self._earlier_melt else usual

        storms, surge = draw_storms(self._random, len(months), climate.storm_mixing, self._surge)
        self._surge, level = surge[-1], trend(monthly, season)
        storminess = mixed(
            season, (climate.storminess * by_wetness(usual, climate.normal, climate.storm_growth)).T
        )
        if known:
            seen = surges(known.daily, level, OFFSET * climate.normal[months] + 1e-300, months)
            surge = with_known_storms(surge, seen / (storminess + 1e-9), climate.storm_mixing)
        pattern = stormy(surge, storminess)
        runoff = rain = spread_over_days(monthly * lengths, level * pattern, months)
        if self._earlier_melt:
            rain = spread_over_days(usual * lengths, trend(usual, season) * pattern, months)
        if known:
            runoff = rain = with_known_volumes(runoff, known, months)
            monthly = by_month(runoff, months) / lengths
            usual = monthly / known.shift
            if isinstance(known.shift, np.ndarray):
                rain = np.maximum(runoff, 1e-30) / mixed(season, known.shift.T)
                rain = spread_over_days(usual * lengths, rain, months)
        # What a warmer climate brings down before the usual melt never lay as snow.
        falls = self._snowfall(usual) * (climate.melt(monthly) + 1e-300) / (climate.melt(usual) + 1e-300)
        return Year(runoff, np.cumsum(spread_over_days(falls, storms + 1e-9, months), axis=0), rain)

    def _snowfall(self, monthly: Floats) -> Floats:
        climate, spread = self._climate, self._climate.snowfall_spread
        noise = mixed(self._random.standard_normal((12, self._basins)), climate.snow_mixing)
        luck = np.exp(spread * noise - spread**2 / 2)
        constant, by_melt, by_runoff, by_snow = climate.snowfall
        expected = constant + by_melt * climate.melt(monthly) + by_runoff * monthly
        return snowfall(expected, by_snow, luck)


def draw_storms(
    random: np.random.Generator, days: int, mixing: Floats, before: Floats
) -> tuple[Floats, Floats]:
    """Each day's storm, and standardised log runoff, which jumps with it and then recedes."""
    storms = random.gamma(_STORMS_A_DAY, size=(days, 1))
    local = random.standard_normal((days, len(mixing)))
    draws = np.hstack([(storms - _STORMS_A_DAY) / np.sqrt(_STORMS_A_DAY), local])
    jumps = mixed(draws, mixing) * np.sqrt((2 - _RECESSION) / _RECESSION)
    return storms, exponential_mean(jumps, np.full(len(mixing), _RECESSION), before)


def by_wetness(monthly: Floats, normal: Floats, growth: Floats) -> Floats:
    """Multiplier of storminess, [month, basin]. A dry month is mostly recession; a wet one has floods."""
    return np.clip(monthly / normal, *_WETNESS) ** growth[:, None]


def stormy(surge: Floats, storminess: Floats) -> Floats:
    """Multiplier of the trend."""
    return np.exp(storminess * np.clip(surge, -_WIDEST, _WIDEST))


def trend(monthly: Floats, season: Floats) -> Floats:
    """Daily runoff whose log runs straight from the middle of one month to the next."""
    beside = np.maximum(monthly[_MONTH_BEFORE], monthly[_MONTH_AFTER])
    return np.exp(mixed(season, np.log(np.maximum(monthly, np.maximum(beside / _STEEPEST, 1e-30))).T))
