"""Turns a column's codes into gaps, and refuses the values that cannot be true."""

import numpy as np

from ...hydrology.water_year import Floats
from ..given import setting
from .cells import Cells
from .clock import Clock
from .finding import Place
from .missing import Mask, screen


def checked(
    clock: Clock,
    cells: Cells,
    place: Place,
    written: Floats,
    values: Floats,
    unit: str | None,
    signed: bool,
    largest: float | None = None,
) -> Floats:
    """The `values`, which are those `written` in a `unit`, with outliers treated as `reading` says."""
    found, choice = screen(written, values, largest), cells.reading.outliers
    codes = found.codes & (choice != "keep" or not signed)
    if signed and choice != "keep":
        _doubt_negatives(cells, place.column, written, codes)
    is_negative = (values < 0) & (not signed) & ~codes
    if choice == "missing":
        return np.where(codes | found.outliers | is_negative, np.nan, values)
    for at in np.flatnonzero(is_negative | (found.outliers & (choice == "refuse")))[:1]:
        row, is_same = place.rows[at], unit and values[at] == written[at]
        cause = f"found {written[at]:.12g}{f' {unit}' if is_same else ''}"
        cause += f" on {clock.stamps.spelt(row)}" if clock.parts else ""
        if is_negative[at]:
            cause += f", but it cannot be negative; correct it, or {setting('outliers', 'missing')}"
        else:
            scale = "the largest that the system was fitted to" if largest else "the column's 95th percentile"
            times = f": {abs(values[at]) / found.usual:,.0f} times {scale}" if found.usual else ""
            cause += f", far outside the range{times}; correct it or its unit, or "
            cause += f"{setting('outliers', 'keep')} or missing"
        raise cells.error(row, cause, place.column)
    return np.where(codes, np.nan, values)


def _doubt_negatives(cells: Cells, at: int, written: Floats, codes: Mask) -> None:
    """In a series that may be negative, a code could be a real value, and a lone -1 could be a code."""
    if codes.any():
        cause = f"{written[codes][0]:g} was taken for a code for a missing value"
        cells.doubt(at, f"{cause}; if it is a real one, {setting('outliers', 'keep')}")
    elif (negatives := np.unique(written[written < 0]).tolist()) in ([-1], [-9]):
        cause = f"{negatives[0]:g} is its only negative value, and was taken as it stands"
        cells.doubt(at, f"{cause}; if it marks a gap, {setting('missing', f'{negatives[0]:g}')}")
