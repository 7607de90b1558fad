"""Numbers, as people and programs spell them."""

import re
from collections import Counter

from .missing import is_missing_word

EITHER, TEXT = "either", "text"
#: Cells that it takes to show a table's way of writing.
ENOUGH = 3
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_GROUPS = re.compile("(?<=\\d)[ '\u2019\xa0\u202f\u2009](?=\\d{3})")
_PATTERNS = {
    point: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{point}]\d*)?|\d+(?:[{point}]\d*)?|[{point}]\d+)"
    )
    for point, other in (".,", ",.")
}
#: No thousands separator is followed by an exponent, so the mark before one is the decimal one.
_SCIENTIFIC = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)[eE][-+]?\d+")


def narrowed(text: str) -> str:
    """With plain letters, digits and signs for the full-width ones of East Asian keyboards."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def _tidied(text: str) -> str:
    text = _GROUPS.sub("", narrowed(text).strip().replace("\u2212", "-"))
    return f"-{text[1:-1]}" if text.startswith("(") and text.endswith(")") else text


def number_of(text: str, point: str = ".") -> float | None:
    """NaN for a mark of a missing value, and None for what is not a number."""
    text = _tidied(text)
    if _PATTERNS[point].fullmatch(text):
        return float(text.replace("," if point == "." else ".", "").replace(",", "."))
    if _SCIENTIFIC.fullmatch(text):
        return float(text.replace(",", "."))
    return float("nan") if is_missing_word(text) else None


def is_number(cell: str) -> bool:
    """Whether it is one with either decimal mark, and not a mark of a missing value."""
    return any((value := number_of(cell, point)) is not None and value == value for point in ".,")


def reading_of(cell: str) -> str:
    """The decimal mark that it needs, EITHER if its value depends on that, TEXT, or nothing."""
    cell = narrowed(cell)
    if "," not in cell and "." not in cell:
        return TEXT if number_of(cell) is None else ""
    by_point, by_comma = number_of(cell, "."), number_of(cell, ",")
    if by_point is None:
        return TEXT if by_comma is None else ","
    return "." if by_comma is None else EITHER if by_point != by_comma else ""


def settled_mark(found: Counter[str]) -> str | None:
    """The decimal mark, if all cells agree on it and enough show it that it is not a slip."""
    marks = [mark for mark in ".," if found[mark]]
    return marks[0] if len(marks) == 1 and found[marks[0]] >= min(found[EITHER], ENOUGH) else None
