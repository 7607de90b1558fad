"""Codes for a missing value, and values that cannot be true. Every table and reply is screened here."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...hydrology.water_year import Floats

Mask = NDArray[np.bool_]

_WORDS = {
    *("na", "n/a", "#n/a", "<na>", "n.a.", "nan", "null", "none", "nd", "n.d.", "n/d", "nr", "m", "x"),
    *("miss", "missing", "gap", "nodata", "no data", "no_data", "no record", "not available", "unknown"),
    # The Geological Survey's reasons for giving no value. Its Dry and ZFl are not here, since they mean zero.
    *("ice", "eqp", "ssn", "bkw", "dis", "rat", "mnt", "fld", "pr", "tst"),
    # The California Data Exchange Center's stages below and above the rating table.
    *("brt", "art"),
}
_MARKS = re.compile(r"[-\u2013\u2014*.?_/\\]*")


def _nines(digits: range) -> list[float]:
    return [round(10.0**count - last, 3) for count in digits for last in (1, 0.1, 0.01, 0.001)]


#: These are never measurements. 998877 is Hydromet's.
_CERTAIN = [-999.0, 998877.0, *(-code for code in _nines(range(4, 16)))]
_ABSURD = 1e15  # such as the fills of netCDF and of single precision
#: These are codes where they lie well outside the rest of their column. -901 and -902 are HEC-DSS's.
_LARGE_CODES = [
    *_nines(range(4, 16)),
    *(digit * (10**count // 9) for digit in (6, 7, 8) for count in range(4, 10)),
    *(10.0**count - last for count in range(4, 10) for last in (2, 3)),
    *(2.0**bits - last for bits in (15, 16, 31, 32) for last in (0, 1)),
]
_NEGATIVE_CODES = [-code for code in (*_LARGE_CODES, *_nines(range(2, 4)), 901, 902, 998, 888, 777, 6999)]
#: An outlier is this many times the largest value on record, or with no fit the column's own 95th percentile.
_BEYOND_RECORD, _BEYOND_COLUMN = 20, 1000
_TELLING = 20  # values that give a 95th percentile
#: A value is part of a flood, and no outlier, if a lesser one is within this factor of it.
_FLOOD_STEP = 50
#: One that looks like a code is real if the row before or after it is within this factor of it.
_NEXT_ROW = 4
_CODE = r"-\d+(?:\.\d+)?|(?:9{3,}|[678]{5,}|8888|7777)(?:\.[90]+)?"
_DECLARATION = re.compile(
    rf"(?:missing|no[-_ ]?data|fill[-_ ]?value|gaps?\b)[^\d;]{{0,40}}?(?<![\w.])({_CODE})"
    rf"(?![\d/-]| *(?:days?|rows|values))|(?<![\w.-])({_CODE}|0) *"
    r"(?:=|:|is|for|means|marks|denotes|indicates) +(?:a )?(?:missing|no[-_ ]?data|gap)",
    re.IGNORECASE,
)


def is_missing_word(cell: str) -> bool:
    return cell.lower() in _WORDS or bool(_MARKS.fullmatch(cell))


def declared_codes(notes: Iterable[str]) -> list[str]:
    """Those that a file names, as in "Missing values are -99.9"."""
    return [match[1] or match[2] for note in notes for match in _DECLARATION.finditer(note[:1000])]


def _among(values: Floats, codes: ArrayLike) -> Mask:
    """As `np.isin`, without sorting the values, which are many."""
    ordered = np.sort(np.append(codes, np.nan))
    return np.asarray(ordered[np.searchsorted(ordered, values)] == values)


def without_codes(values: Floats, declared: Iterable[float] = ()) -> Floats:
    """With NaN for each that is certainly a code."""
    return np.where(_among(values, [*_CERTAIN, *declared]) | (np.abs(values) >= _ABSURD), np.nan, values)


class Screening(NamedTuple):
    #: Negative codes, which lie far below all else.
    codes: Mask
    #: Positive ones, which are less sure.
    large_codes: Mask
    #: Those, and values of either sign that are far outside the range.
    outliers: Mask
    #: The size against which they were judged.
    usual: float


def screen(written: Floats, values: Floats, largest: float | None = None) -> Screening:
    """Judge a column as it is `written`, and as `values` in the unit of the `largest` on record, if any."""
    is_low, is_high = _among(written, _NEGATIVE_CODES), _among(written, _LARGE_CODES)
    rest = ~(is_low | is_high | np.isnan(values))
    codes = is_low & (written < 2 * written[rest].min(initial=0))
    sizes = np.where(codes, 0, np.nan_to_num(np.abs(values)))
    if largest:
        is_code = is_high & (sizes > 2 * largest)
        return Screening(codes, is_code, is_code | (sizes > _BEYOND_RECORD * largest), largest)
    known = sizes[rest & (sizes > 0)]
    if not known.size:
        is_code = is_high & (written >= 999_999)
        return Screening(codes, is_code, is_code, 0.0)
    # A code that is not listed would hide itself, if it filled enough rows to be the percentile.
    lower = known[known < known.max()]
    if lower.size > 2 and known.max() > _BEYOND_COLUMN * lower.max() and np.nanmax(np.abs(written)) >= 1e4:
        known = lower
    usual = float(np.quantile(known, 0.95, method="lower"))
    is_short_code = _among(written, _nines(range(3, 4))) & (sizes > 10 * sizes[written < 999].max(initial=0))
    ordinary = np.pad(sizes * rest, 1)
    is_alone = is_high & (sizes > 2 * usual) & (sizes > _NEXT_ROW * np.maximum(ordinary[:-2], ordinary[2:]))
    is_code = _among(written, written[is_alone]) | (is_short_code & (written < 999).any())
    # A few values cannot show that a modest one is wrong.
    modest = 0 if known.size >= _TELLING else 1e4 if rest.sum() > 2 else 1e5
    is_far = (sizes > _highest_flood(known, _BEYOND_COLUMN * usual)) & (np.abs(written) >= modest)
    return Screening(codes, is_code, is_code | is_far, usual)


def _highest_flood(sizes: Floats, limit: float) -> float:
    """A stream that is nearly always dry rises far above its limit, but through the sizes between."""
    reached = sizes[sizes <= limit].max()
    for size in np.unique(sizes[sizes > limit]):
        if size > _FLOOD_STEP * reached or size > _FLOOD_STEP**2 * limit:
            break
        reached = size
    return float(max(reached, limit))
