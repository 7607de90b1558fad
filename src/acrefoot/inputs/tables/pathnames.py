"""Exports from HEC-DSS, which name each series by a pathname of six parts, A to F."""

import re
from collections import Counter

from .grid import Grid

_PART = re.compile(r"(?:part[ _]?)?([A-F])(?:[ _-]?part)?:?", re.IGNORECASE)
_WHOLE = re.compile(r"/[^/]*/([^/]+)/([^/]*)/[^/]*/[^/]*/[^/]*/")


def part_of(cells: list[str]) -> str:
    """The letter of the part that a row gives, if its first cell is a label such as B or Part B."""
    match = _PART.fullmatch(cells[0].strip()) if cells else None
    return match[1].upper() if match else ""


def name_by_pathname(grid: Grid, below: list[list[str]]) -> None:
    """A column goes by its place, B. Those of one place are told apart by the parameter C and the study F."""
    grid.has_period_ends = any(cell.upper() in ("PER-AVER", "PER-CUM") for row in below for cell in row)
    for at, heading in enumerate(grid.header):
        if match := _WHOLE.fullmatch(heading.strip()):
            grid.aliases[at] += [match[1], f"{match[1]}_{match[2]}"]
    parts = {part_of(cells): cells for cells in below}
    if part_of(grid.header) != "B" or "C" not in parts:
        return
    places = {at: place.strip() for at, place in enumerate(grid.header) if at and place.strip()}
    for at, place in places.items():
        for letters in ("C", "F", "CF"):
            more = [parts[letter][at] for letter in letters if at < len(parts.get(letter, ()))]
            grid.aliases[at].append("_".join([place, *more]))
    counts = Counter(name for at in places for name in {places[at], *grid.aliases[at]})
    for at, place in places.items():
        if counts[place] > 1:
            grid.header[at] = min(grid.aliases[at], key=counts.__getitem__)
            grid.aliases[at].append(place)
    grid.header[0] = "ordinate"
