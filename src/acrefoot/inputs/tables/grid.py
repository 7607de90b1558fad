"""A table of any kind of file, as a header and rows of separated text."""

import csv
import io
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

#: Other names for a column of dates.
DATE_NAMES = ("date", "datetime", "date_time", "timestamp", "time", "day")
_HEADER_WITHIN = 100  # lines
_LONGEST_NOTE = 20  # lines of one quoted cell
_WITH_UNIT = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")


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

    def cells(self, line: str) -> list[str]:
        return split(line, self.separator)


def split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a cell of a length that no table has
        return []


def joined(rows: Iterable[Iterable[object]]) -> list[str]:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([" ".join(str(cell).splitlines()) for cell in row] for row in rows)
    return text.getvalue().split("\n")[:-1]


def plain(name: str) -> str:
    """Without case, stray spaces, or the apostrophe that keeps a spreadsheet from reading a formula."""
    return "_".join(name.lower().split()).removeprefix("'").replace("\u200b", "")


def name_and_unit(heading: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(heading.strip()) if len(heading) < 500 else None
    return (match[1], match[2].strip()) if match else (heading.strip(), "")


def delimited(lines: list[str], keys: Collection[str], separators: str = ",;\t|") -> Grid | None:
    """The header is the widest early line that has one of the `keys`, or with no keys a dotted name."""
    found = [
        ((line[0] != "#", sum(map(bool, header)), -at), separator, header)
        for at, line in enumerate(lines[:_HEADER_WITHIN])
        for separator in separators
        if _is_header(header := split(line.removeprefix("#"), separator), keys, lines[at + 1 : at + 2])
    ]
    if not found:
        return None
    (_, _, at), separator, header = max(found, key=lambda entry: entry[0])
    heading = lines[-at]
    if "date" in keys and not _names(header) & set(keys):
        header[0] = "date"
    grid = Grid(header, [], [], separator=separator, point="usual" if separator == "," else "unknown")
    blank, number = f' \t\xa0"{separator}', 1 - at
    # A spreadsheet's #N/A or ##### is a cell.
    comment = re.compile(rf"#(?!N/A|[A-Z/0]+[!?]|###+ *[{separator}])")
    while number < len(lines):
        line, number = lines[number], number + 1
        if line.strip(blank) and not comment.match(line) and line != heading:
            grid.places.append(number)
            for more in lines[number : number + _LONGEST_NOTE] if is_open(line, separator) else ():
                line, number = f"{line} {more}", number + 1
                if not is_open(line, separator):
                    break
            grid.rows.append(line)
    return grid


def is_open(line: str, separator: str) -> bool:
    """Whether it ends inside quotation marks."""
    return '"' in line and split(f"{line}{separator}.", separator)[-1:] != ["."]


def _names(header: list[str]) -> set[str]:
    return {plain(name_and_unit(name)[0]) for name in header}


def _is_header(header: list[str], keys: Collection[str], below: list[str]) -> bool:
    if not keys:
        return any(re.fullmatch(r"[a-z_]+(\.[\w-]+)+", name.strip()) for name in header)
    if sum(map(bool, header)) > 1 and not _names(header).isdisjoint(keys):
        return True
    # An index of dates that was saved with no name.
    is_index = len(header) > 1 and not header[0].strip() and all(re.search("[A-Za-z]", n) for n in header[1:])
    return "date" in keys and is_index and any(re.match(r'"?\d{4}-\d\d-\d\d', line) for line in below)
