"""How large an input may be. Each limit is far above real use, and is checked before the work."""

from pathlib import Path

from ..errors import InputError

#: Of a file once it is unpacked.
TABLE_BYTES, TEXT_BYTES = 10**9, 2 * 10**7
COLUMNS, VALUES = 10_000, 100_000_000
#: Between one row of the forcing and the next. More is a mistyped year.
GAP_YEARS = 50
#: Of each kind in a system, and dated changes in a scenario.
PARTS = 5_000
#: No real quantity in a system lies outside these, in any of its units, unless it is zero.
SMALLEST_NUMBER, LARGEST_NUMBER = 1e-15, 1e14
#: Of results that are not streamed to a file.
MEMORY_BYTES = 8 * 10**9


def too_large(path: Path, most: int) -> InputError:
    return InputError(f"{path}: is larger than the {most // 10**6:,} MB that such a file may be, unpacked")
