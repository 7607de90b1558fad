import numpy as np
from numpy.typing import NDArray

ROWS: dict[str, np.dtype[np.void]]
FLUXES: tuple[str, ...]

def run_cells(
    cells: NDArray[np.void],
    soils: NDArray[np.void],
    state: NDArray[np.void],
    days: NDArray[np.int64],
    rain: NDArray[np.float64],
    reference: NDArray[np.float64],
    ndvi: NDArray[np.float64],
    totals: NDArray[np.float64],
    flow: NDArray[np.float64],
) -> None: ...
