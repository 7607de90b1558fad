"""A table of any kind of file, as a header and rows of separated text."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal


@dataclass
class Grid:
    header: list[str]
    rows: list[str]
    #: Each row's number in the file, and what it is a number of.
    places: list[int]
    noun: str = "line"
    separator: str = ","
    #: How far its format says that the decimal mark is a point.
    point: Literal["always", "usual", "unknown"] = "unknown"
    #: The publisher's format, if it is in one.
    kind: str = ""
    #: Titles, comments and all else that the file says outside its cells.
    notes: list[str] = field(default_factory=list)
    #: By column: the unit under its heading, whatever else is said of it alone, and its other names.
    units: dict[int, str] = field(default_factory=dict)
    remarks: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    aliases: defaultdict[int, list[str]] = field(default_factory=lambda: defaultdict(list))
    #: The column of values, if the file gives it no heading.
    unnamed: int | None = None
    #: Whether its format stamps each value with the end of its period.
    has_period_ends: bool = False
    #: How the file's layout was taken, where it could have been meant another way.
    doubts: list[str] = field(default_factory=list)

    def cells(self, line: str) -> list[str]:
        return split(line, self.separator)


def split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell of a length that no table has
        return []


def joined(rows: Iterable[Iterable[object]], separator: str = ",") -> list[str]:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows([" ".join(str(cell).splitlines()) for cell in row] for row in rows)
    return text.getvalue().split("\n")[:-1]


def width_of(cells: list[str]) -> int:
    """Without the empty cells at the end."""
    return max((at + 1 for at, cell in enumerate(cells) if cell.strip()), default=0)


def is_open(line: str, separator: str) -> bool:
    """Whether it ends inside quotation marks."""
    return '"' in line and split(f"{line}{separator}.", separator)[-1:] != ["."]
