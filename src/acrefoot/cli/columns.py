"""Lays out a table as plain text. Rich does the same, but would add a twentieth to a whole run."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

_GAP = "  "


def laid_out(headings: Sequence[str], rows: Sequence[Sequence[str]], width: int, rule: str) -> Iterator[str]:
    """The first column is set to the left, and the rest to the right. The widest are folded to fit."""
    columns = zip_longest(headings, *rows, fillvalue="")
    widths = [max(_width(line) for cell in own for line in _lines(cell)) for own in columns]
    gaps = len(_GAP) * (len(widths) - 1)
    while sum(widths) + gaps > width and max(widths) > 1:
        widths[widths.index(max(widths))] -= 1
    yield from _row(headings, widths)
    yield rule * (sum(widths) + gaps)
    for row in rows:
        yield from _row(row, widths)


def _row(cells: Sequence[str], widths: list[int]) -> Iterator[str]:
    folded = [_folded(cell, width) for cell, width in zip(cells, widths, strict=False)]
    for first, *rest in zip_longest(*folded, fillvalue=""):
        others = (" " * (width - _width(own)) + own for own, width in zip(rest, widths[1:], strict=False))
        yield _GAP.join([first + " " * (widths[0] - _width(first)), *others])


def _folded(cell: str, width: int) -> list[str]:
    folded = []
    for line in _lines(cell):
        pieces, letters = [line], width
        while letters and max(map(_width, pieces), default=0) > width:  # more than once for wide letters
            pieces, letters = textwrap.wrap(line, letters, break_on_hyphens=False), letters - 1
        folded += pieces
    return folded


def _lines(cell: str) -> list[str]:
    return cell.expandtabs().splitlines() or [""]


def _width(text: str) -> int:
    """In a terminal's cells, of which an accent takes none and a Chinese character two."""
    if text.isascii():
        return len(text)
    spacing = (own for own in text if unicodedata.category(own) not in ("Mn", "Me", "Cf"))
    return sum(1 + (unicodedata.east_asian_width(own) in "WF") for own in spacing)
