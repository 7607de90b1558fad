"""Numbers, as people and programs spell them."""

import re
from collections.abc import Iterable

MISSING_WORDS = {"", "---", "--", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none"}
MISSING_NUMBERS = [-9999.0, -999.0]
_GROUPS = re.compile("(?<=\\d)[ '\u2019\xa0\u202f\u2009](?=\\d{3})")
_PATTERNS = {
    point: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{point}]\d*)?|\d+(?:[{point}]\d*)?|[{point}]\d+)"
    )
    for point, other in (".,", ",.")
}
#: No thousands separator is followed by an exponent, so the mark before one is the decimal one.
_SCIENTIFIC = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)[eE][-+]?\d+")


def _tidied(text: str) -> str:
    text = _GROUPS.sub("", text.strip().replace("\u2212", "-"))
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def number_of(text: str, point: str = ".") -> float | None:
    """NaN for a mark of a missing value, and None for what is not a number."""
    text = _tidied(text)
    if _PATTERNS[point].fullmatch(text):
        return float(text.replace("," if point == "." else ".", "").replace(",", "."))
    if _SCIENTIFIC.fullmatch(text):
        return float(text.replace(",", "."))
    return float("nan") if text.lower() in MISSING_WORDS else None


def decimal_marks(cells: Iterable[str]) -> tuple[set[str], str | None]:
    """The marks that some cell can only have as its decimal one, and a cell that reads two ways."""
    sure, unsure = set(), None
    for cell in cells:
        if "," in cell or "." in cell:
            tidy = _tidied(cell)
            marks = [point for point, pattern in _PATTERNS.items() if pattern.fullmatch(tidy)]
            if len(marks) == 1:
                sure.add(marks[0])
            elif marks:
                unsure = unsure or cell
    return sure, unsure
