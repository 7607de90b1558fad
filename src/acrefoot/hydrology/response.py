"""How a flow or reading responds to runoff. It reads only today and the days before."""

from dataclasses import dataclass

import numpy as np

from .filters import wetness
from .water_year import Floats

#: Daily rates of the means that stand for the last storm and for the season.
RATES = np.array([0.1, 0.02])


class Wetness:
    """The predictors that runoff gives, carried on from one stretch of days to the next."""

    def __init__(self) -> None:
        self._means: Floats | None = None

    def predictors(self, runoff: Floats) -> Floats:
        """One, today's runoff, its recent mean, and the root of its seasonal mean."""
        if self._means is None:
            self._means = np.full(2, np.maximum(runoff[0], 0))
        return wetness(runoff, RATES, self._means)


@dataclass(frozen=True)
class Response:
    """A regression whose weights vary smoothly through the year. Rows are months of the water year."""

    weights: Floats  # [month, predictor]
    low: Floats
    high: Floats
    spread: Floats  # of its errors
    persistence: Floats  # of its errors, from one day to the next

    def by_day(self, season: Floats) -> Floats:
        """The terms that `respond` takes, given each day's weight of each month."""
        by_month = np.column_stack([self.low, self.high, self.spread, self.weights])
        # Not a matrix product, whose rounding could depend on how many days follow.
        return np.einsum("dm,mk->dk", season, by_month, order="C")
