"""Rows and comments that say something of each column, such as its unit."""

import re

from .dates import is_date
from .grid import Grid, width_of
from .headings import is_unit
from .numbers import is_number
from .pathnames import part_of

_WIDTH = re.compile(r"\d*[sdn]")
_UNITS = re.compile(r"\W*units?\W*", re.IGNORECASE)
_DATE_FORM = re.compile(r"\W*(?:yyyy|(?:dd|mm+)\W*(?:dd|mm+)\W*yy).*", re.IGNORECASE)


def is_of_widths(cells: list[str]) -> bool:
    """The row under an RDB file's header, such as 5s 15s 20d."""
    return any(cells) and all(map(_WIDTH.fullmatch, filter(None, cells)))


def is_of_units(cells: list[str]) -> bool:
    """It is labelled so, or has a familiar unit, or has only the dashes that stand for none."""
    marks = {cell.strip() for cell in cells} - {""}
    return marks == {"-"} or any(map(is_unit, marks)) or bool(cells and _UNITS.fullmatch(cells[0]))


def is_annotation(cells: list[str], header: list[str]) -> bool:
    """Whether a row under a header is not yet one of values."""
    if part_of(header) == "B" and (part_of(cells) or cells[0].strip().endswith(":")):
        return True
    if any(map(is_date, cells)):
        return False
    figures = {cell.strip() for cell in cells if is_number(cell) or re.match(r"\s*\d+[-/.]\d+[-/.]", cell)}
    return not figures or (figures == {"1"} and is_of_units(cells))  # 1 is the unit of a pure number


def annotate(grid: Grid, cells: list[str]) -> None:
    label = cells[0]
    if is_of_widths(cells):
        # Its tabs cannot be out of place, but those at the end of a row are often left out.
        grid.point, width = "usual", len(grid.header)
        for row, line in enumerate(grid.rows[:-1] if grid.separator == "\t" else ()):
            grid.rows[row] = line + "\t" * (width - 1 - line.count("\t"))
        return
    if width_of(cells) == 1 < len(grid.header) and not is_of_units(cells):
        grid.notes.append(label)
        return
    is_units = not part_of(cells) and (is_of_units(cells) or _DATE_FORM.fullmatch(label))
    for at, cell in enumerate(cells):
        if cell.strip("()[]-") and not (at == 0 and _UNITS.fullmatch(cell)):
            if is_units or (not label and at not in grid.units and cell[0] in "(["):
                grid.units[at] = cell.strip("()[]")
            else:
                # Under an empty first cell, it may be a unit that is not known.
                grid.remarks[at].append(cell if label else f"unit: {cell}")


def annotate_from_notes(grid: Grid) -> None:
    """A note may be a row of units, or describe one column, as "71 00060 Discharge" does 71_00060."""
    columns = {heading.strip(): at for at, heading in enumerate(grid.header)}
    for note in grid.notes[:]:
        cells = [cell.strip() for cell in grid.cells(note.removeprefix("#"))]
        is_aligned = len(cells) == len(grid.header) and (not cells[0] or _UNITS.fullmatch(cells[0]))
        if is_aligned and sum(map(is_unit, cells)) > 1:
            annotate(grid, cells)
            grid.notes.remove(note)
        elif (match := re.match(r"#\s+(\d+(?:\s+\d+)+)\s+(\D.*)", note)) and (
            at := columns.get("_".join(match[1].split()))
        ):
            grid.remarks[at].append(match[2])
