"""Text with spaces between its values, rewritten with tabs."""

import re

from .dates import is_date, is_time
from .numbers import is_number

_WORD = re.compile(r'"[^"]*"|(?i:no record|no data)|\S+')


def with_tabs(lines: list[str]) -> list[str]:
    """A unit in brackets stays with its name, and a time with its date."""
    rows = [_cells(line) for line in lines]
    widths = [len(cells) for line, cells in zip(lines, rows, strict=True) if _is_data(line, cells)][:50]
    width = max(widths, key=widths.count, default=0)
    rewritten, header = [], list[str]()
    for line, cells in zip(lines, rows, strict=True):
        if not _is_data(line, cells):
            cells = _fitted(line, cells, width, header)
            header = cells if len(cells) == width else header
        rewritten.append("\t".join(cells) if line[:1] != "#" or len(cells) == width else line)
    return rewritten


def _cells(line: str) -> list[str]:
    cells: list[str] = []
    for word in _WORD.findall(line[:100_000]):
        is_clock = (":" in word and is_time(word)) or word.upper() in ("AM", "PM")
        if cells and ((is_clock and is_date(cells[-1])) or (word[0] in "([" and cells[-1][-1].isalpha())):
            cells[-1] += f" {word}"
        elif word != "#":
            cells.append(word)
    return cells


def _is_data(line: str, cells: list[str]) -> bool:
    return line[:1] != "#" and len(cells) > 1 and any(is_date(own) or is_number(own) for own in cells[:1])


def _fitted(line: str, cells: list[str], width: int, header: list[str]) -> list[str]:
    """A heading may have single spaces in it, and a row of units has nothing under the date."""
    if len(cells) > width and len(wide := re.split(r"\s{2,}|\t", line.strip(" #"))) == width:
        return wide
    if len(cells) == width + 1 and [cell.lower() for cell in cells[:2]] == ["date", "time"]:
        return ["date", *cells[2:]]
    if header and len(cells) == width - 1 and line[:1].isspace():
        return ["", *cells]
    return [*cells, ""] if width == 2 and len(cells) == 1 and is_date(cells[0]) else cells
