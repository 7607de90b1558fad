"""Excel workbooks. A formula gives the value that was saved with it, and is never worked out."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date, datetime, time
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook

from ...errors import InputError
from ..given import setting
from ..limits import COLUMNS, TABLE_BYTES, too_large
from ..text import suggestion
from .grid import Grid, joined
from .headings import plain

_UNSAVED_FORMULA = re.compile(rb"</(?:\w+:)?f>\s*(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</")
_MOST_ROWS = 2**20  # Excel's own limit
_LONGEST_NOTES = 200  # rows


def workbook_grid(
    path: Path, data: bytes, parse: Callable[[list[str]], Grid | None], sheet: str | None
) -> Grid | None:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = _sheets(path, data)
    except InputError:
        raise
    except Exception as error:  # which can come from any layer of zip and XML
        raise InputError(f"{path}: is not an .xlsx workbook, or is damaged ({error})") from None
    chosen = [name for name in sheets if sheet is None or len(sheets) == 1 or plain(name) == plain(sheet)]
    if sheet and not chosen:
        raise InputError(f"{path}: reading.sheet: it has no sheet {sheet}{suggestion(sheet, sheets)}")
    grids = {name: grid for name in chosen if (grid := parse(sheets[name]))}
    if len(grids) > 1:
        raise InputError(
            f"{path}: has tables on several sheets ({', '.join(grids)}); {setting('sheet', 'NAME')}"
        )
    for name, grid in grids.items():
        # A sheet of words alone, such as a read-me, speaks for the table.
        beside = [own for other, own in sheets.items() if other != name and len(own) <= _LONGEST_NOTES]
        notes = [name, *grid.notes, *(line for own in beside if not parse(own) for line in own)]
        return replace(grid, noun=f"sheet {name}, row", point="unknown", notes=notes)
    return None


def _sheets(path: Path, data: bytes) -> dict[str, list[str]]:
    with ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > TABLE_BYTES:
            raise too_large(path, TABLE_BYTES)
        parts = [name for name in archive.namelist() if "worksheets/" in name]
        has_unsaved = any(_UNSAVED_FORMULA.search(archive.read(name)) for name in parts)
    values = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    formulas = load_workbook(io.BytesIO(data), read_only=True, keep_links=False) if has_unsaved else None
    return {
        sheet.title: joined(_rows(path, sheet, formulas[sheet.title] if formulas else None))
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    }


def _rows(path: Path, sheet: Any, formulas: Any) -> Iterator[list[str]]:
    """All as wide as the widest, since a sheet does not keep the empty cells at the end of a row."""
    for own in filter(None, (sheet, formulas)):
        own.reset_dimensions()  # which some programs write wrongly
    rows: list[list[str]] = []
    written = formulas.iter_rows(values_only=True) if formulas else None
    for cells in sheet.iter_rows():
        row = [_text(cell.value) for cell in cells]
        for at, entry in enumerate(next(written) if written else ()):
            if entry is not None and cells[at].value is None and cells[at].data_type == "n":
                row[at] = f"{entry}, a formula saved with no value"
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        if len(rows) > _MOST_ROWS or len(row) > COLUMNS:
            raise InputError(
                f"{path}: sheet {sheet.title}: has over {_MOST_ROWS:,} rows or {COLUMNS:,} columns"
            )
    width = max(map(len, rows), default=0)
    return (row and row + [""] * (width - len(row)) for row in rows)


def _text(value: Any) -> str:
    if isinstance(value, datetime) and value.time() != time():
        return value.isoformat(" ")
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        # With an exponent, so that its point is not taken for a thousands separator in a column of text.
        return str(int(value)) if value.is_integer() else f"{value!r}{'' if 'e' in repr(value) else 'e0'}"
    return "" if value is None else str(value)
