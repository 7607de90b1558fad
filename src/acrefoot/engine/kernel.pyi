import numpy as np
from numpy.typing import NDArray

class Kernel:
    def __setattr__(self, table: str, rows: NDArray[np.generic]) -> None: ...
    def run(
        self,
        days: NDArray[np.int64],
        forcing: NDArray[np.float64],
        demands: NDArray[np.float64],
        reverse_limits: NDArray[np.float64],
        results: NDArray[np.float64],
    ) -> int: ...
