import numpy as np

ROWS: dict[str, np.dtype[np.void]]

class Communities:
    def __setattr__(self, table: str, rows: object) -> None: ...
