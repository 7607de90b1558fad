"""How a flow or reading responds to runoff. It reads only today and the days before."""

from dataclasses import dataclass

import numpy as np

from .filters import exponential_mean
from .water_year import Floats

#: Daily rates of the means that stand for the last storm and for the season.
RATES = np.array([0.1, 0.02])


class Wetness:
    """The predictors that runoff gives, carried on from one stretch of days to the next."""

    def __init__(self) -> None:
        self._means: Floats | None = None

    def predictors(self, runoff: Floats) -> Floats:
        """One, today's runoff, its recent mean, and the root of its seasonal mean."""
        known = np.empty((len(runoff), 4))
        known[:, 0], known[:, 1] = 1, np.maximum(runoff, 0)
        before = np.full(2, known[0, 1]) if self._means is None else self._means
        means = exponential_mean(known[:, 1:2].repeat(2, axis=1), RATES, before)
        self._means = means[-1]
        known[:, 2], known[:, 3] = means[:, 0], np.sqrt(means[:, 1])
        return known


@dataclass(frozen=True)
class Response:
    """A regression whose weights vary smoothly through the year. Rows are months of the water year."""

    weights: Floats  # [month, predictor]
    low: Floats
    high: Floats
    spread: Floats  # of its errors
    persistence: Floats  # of its errors, from one day to the next

    def by_day(self, season: Floats) -> "Response":
        """With a row for each day, given that day's weight of each month."""
        low, high, spread = _blend(season, np.column_stack([self.low, self.high, self.spread])).T
        return Response(_blend(season, self.weights), low, high, spread, self.persistence)

    def values(self, predictors: Floats, noise: Floats | float = 0.0) -> Floats:
        """One value for each row, with `noise` in standard errors."""
        modelled = np.einsum("dk,dk->d", self.weights, predictors)
        return np.minimum(np.maximum(modelled + noise * self.spread, self.low), self.high)


def _blend(season: Floats, by_month: Floats) -> Floats:
    # Not a matrix product, whose rounding could depend on how many days follow.
    return np.einsum("dm,mk->dk", season, by_month)
