import numpy as np

ROWS: dict[str, np.dtype[np.void]]

class Aquifers:
    def __setattr__(self, table: str, rows: object) -> None: ...

def solve_heads(aquifers: Aquifers, days: float) -> None: ...
