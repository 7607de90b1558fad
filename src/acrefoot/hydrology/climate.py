"""The volumes of runoff in several basins together: each year's, and its division among the months.

A year's wetness is a standard normal number for each basin, which leans towards last year's. It
sets the year's runoff, and with last year's it tilts the months' shares, which have errors of their own.
"""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from .filters import mixed
from .months import persisting
from .water_year import DAYS, Floats


class Past(NamedTuple):
    """What one year passes to the next. Further leading axes hold other years, side by side."""

    wetness: Floats  # [basin]
    anomalies: Floats  # [month, basin], standardised errors of the shares


@dataclass(frozen=True)
class Climate:
    """What is fitted. Runoff is volume a day, and a `mixing` turns independent draws into correlated ones."""

    lengths: Floats  # [month of the water year], days
    normal: Floats  # [month, basin], mean runoff
    variation: Floats  # [basin], coefficient of variation of yearly runoff
    least: Floats  # [basin], share of the mean below which no year falls
    persistence: Floats  # of wetness, from one year to the next
    year_mixing: Floats
    tilt: Floats  # [3, month, basin], log runoff: a constant, and weights of this year's and last's wetness
    spread: Floats  # [month, basin], of its errors
    memory: Floats  # [month], of those errors from the month before
    month_mixing: Floats
    storminess: Floats  # [month, basin], spread of log runoff about the month's trend
    storm_mixing: Floats  # [basin, 1 + basin], where the first draw is the storm that all share
    melting: Floats  # [month, basin], 1 once the snow is taken to be melting
    snowfall: Floats  # [4, month, basin]: a constant, and weights of the melt, runoff and snow so far
    snowfall_spread: Floats  # [month, basin], of the log of its errors
    snow_mixing: Floats
    #: [month], the power of a month's wetness with which its storminess grows. Release 0.1.0 fitted none.
    storm_growth: Floats = field(default_factory=lambda: np.zeros(12))

    @cached_property
    def mean(self) -> Floats:
        return (self.normal * self.lengths[:, None]).sum(axis=0) / DAYS

    @cached_property
    def skew(self) -> tuple[Floats, Floats]:
        return skew_for(self.variation / (1 - self.least))

    def usual_past(self, shocks: Floats) -> Past:
        """Any year at all, from draws shaped as for `next_year`."""
        return Past(mixed(shocks[..., 0, :], self.year_mixing), mixed(shocks[..., 1:, :], self.month_mixing))

    def next_year(self, past: Past, shocks: Floats) -> tuple[Floats, Past]:
        """Runoff, [month, basin], from standard normal draws, [1 + month, basin]."""
        fresh = self.usual_past(shocks)
        wetness = self.persistence * past.wetness + np.sqrt(1 - self.persistence**2) * fresh.wetness
        anomalies = persisting(fresh.anomalies, past.anomalies[..., -1, :], self.memory)

        constant, this_year, last_year = self.tilt
        logs = constant + this_year * wetness[..., None, :] + last_year * past.wetness[..., None, :]
        shares = np.exp(logs + self.spread * anomalies)
        shares /= (shares * self.lengths[:, None]).sum(axis=-2, keepdims=True) / DAYS
        slope, size = self.skew
        yearly = self.least + (1 - self.least) * np.maximum(1 + slope * wetness, 0) ** 3 / size
        return shares * (self.mean * yearly)[..., None, :], Past(wetness, anomalies)

    def melt(self, monthly: Floats) -> Floats:
        return (self.melting * monthly).sum(axis=0)

    def melted_earlier(self, monthly: Floats, days: float) -> Floats:
        """Move the melt, which is the runoff above the lowest of its months, and keep the year's volume."""
        base = np.where(self.melting > 0, monthly, monthly.max(axis=0)).min(axis=0)
        melt = self.melting * (monthly - base)
        ends = np.cumsum(self.lengths)
        # Days of each month's melt [column] that have run off by the end of each month [row].
        gone = np.clip(ends[:, None] + days - (ends - self.lengths), 0, self.lengths)
        moved = np.einsum("nm,mb->nb", np.diff(gone, axis=0, prepend=0), melt)
        return monthly - melt + moved / self.lengths[:, None]


def skew_for(variation: Floats) -> tuple[Floats, Floats]:
    """The slope for which max(1 + slope x wetness, 0) cubed has that variation, and its mean.

    The cube of a normal number is close to a gamma one (Wilson and Hilferty 1931).
    """
    variations, slopes = _skews()
    slope = np.interp(variation, variations, slopes)
    return slope, _moment(slope, 3)


@cache
def _skews() -> tuple[Floats, Floats]:
    slopes = np.tan(np.linspace(0, 1.5, 150))
    return np.sqrt(np.maximum(_moment(slopes, 6) / _moment(slopes, 3) ** 2 - 1, 0)), slopes


def _moment(slopes: Floats, power: int) -> Floats:
    wetness = np.linspace(-7, 7, 141)
    weights = np.exp(-(wetness**2) / 2)
    return (np.maximum(1 + np.outer(slopes, wetness), 0) ** power * weights).sum(axis=1) / weights.sum()
