import numpy as np
from numpy.typing import NDArray

from .water_year import Floats

def runoff_predictors(runoff: Floats) -> Floats: ...

class Stretch:
    def __init__(self, series: int) -> None: ...
    def model(
        self,
        stand_ins: tuple[StandIn, ...],
        days: NDArray[np.int64],
        columns: Floats,
        noise: Floats,
        runoff: Floats | None = None,
        rain: Floats | None = None,
    ) -> None: ...

class StandIn: ...

class Sum(StandIn):
    def __init__(self, row: int, inputs: list[int], weights: Floats) -> None: ...

class Proportion(StandIn):
    def __init__(self, row: int, likes: list[int], normal: Floats, ratios: Floats) -> None: ...

class Regression(StandIn):
    def __init__(
        self,
        row: int,
        follows: list[int],
        likes: list[int],
        weights: Floats,
        low: Floats,
        high: Floats,
        spread: Floats,
        noise: int | None = None,
    ) -> None: ...

class Tie(StandIn):
    def __init__(self, row: int, follows: list[int], shares: Floats) -> None: ...
