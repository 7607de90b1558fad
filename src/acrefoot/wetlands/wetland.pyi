import numpy as np

ROWS: dict[str, np.dtype[np.void]]
