import numpy as np
from numpy.typing import NDArray

def exponential_mean(
    values: NDArray[np.float64], rates: NDArray[np.float64], before: NDArray[np.float64]
) -> NDArray[np.float64]: ...
