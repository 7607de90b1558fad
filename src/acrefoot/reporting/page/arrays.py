"""Long series, packed so that a page holds decades of days for every part, and unpacks only those it shows.

A series is rounded to whole multiples of a power of ten. The changes from each value to the next are then
folded to be positive, split into their four bytes, and compressed. `arrays.js` undoes this.
"""

import base64
import zlib
from math import floor, isfinite, log10
from typing import Any

import numpy as np
from numpy.typing import NDArray

#: Stands for a gap. No rounded value comes near it.
_MISSING = -(2**29)
#: Lists as short as this are written out.
_SHORT = 64


def packed(contents: bytes, level: int = 6) -> str:
    return base64.b64encode(zlib.compress(contents, level)).decode()


class Arrays:
    """Equal series are kept once."""

    def __init__(self) -> None:
        self._positions: dict[str, int] = {}

    @property
    def all(self) -> list[str]:
        return list(self._positions)

    def whole_numbers(self, values: NDArray[Any], **reading: Any) -> dict[str, Any]:
        """What stands for them in a figure. `reading` tells the page what to make of them."""
        changes: NDArray[Any] = np.diff(values.astype(np.int64), prepend=0)
        folded = ((changes << 1) ^ (changes >> 63)).astype("<u4")
        text = packed(folded.view(np.uint8).reshape(-1, 4).T.tobytes())
        return {"array": self._positions.setdefault(text, len(self._positions)), **reading}

    def numbers(self, given: Any, digits: int = 4) -> Any:
        """A value of the usual size keeps at least that many digits."""
        values = np.asarray(given, float)
        if values.size <= _SHORT:
            return [float(f"{own:.6g}") if isfinite(own) else None for own in values.tolist()]
        is_known = np.isfinite(values)
        sizes = np.abs(values[is_known & (values != 0)])
        usual = min(np.median(sizes), np.ptp(values[is_known]) or np.inf) if sizes.size else 1
        power = floor(log10(max(usual, 1e-3 * sizes.max(initial=0), 1e-12))) + 1 - digits
        return self.whole_numbers(np.where(is_known, np.round(values / 10.0**power), _MISSING), power=power)
