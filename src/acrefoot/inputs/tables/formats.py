"""Tells a file's format and layout from its contents, and never from its name."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from ...errors import InputError
from ..given import TableSource
from ..limits import TABLE_BYTES
from ..schema.system import System
from ..text import decoded, read_bytes
from .folded import unfolded
from .grid import Grid
from .layouts import SEPARATORS, IsHeader, dated, headed
from .publishers import cdec_grid, fixed_width_grid
from .spaced import with_tabs


def table_bytes(path: TableSource) -> bytes:
    """A file's contents, or the digest of an object's."""
    return read_bytes(path, TABLE_BYTES) if isinstance(path, Path) else path.digest


def read_grid(
    path: TableSource, data: bytes, system: System, is_header: IsHeader, is_dated: bool
) -> Grid | None:
    """None if it has no such header, and no rows with dates where it `is_dated`."""
    in_lines = partial(_in_lines, path, system, is_header, is_dated)
    if not isinstance(path, Path):
        return path.grid(partial(in_lines, ","))
    if data.startswith(b"PK\x03\x04"):
        from .workbooks import workbook_grid

        return workbook_grid(path, data, partial(in_lines, ","), system.reading.sheet)
    if data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        from .netcdf import netcdf_grid

        return netcdf_grid(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or a locked Excel file; save it as .xlsx with no password")
    if data.startswith(b"ZDSS"):
        raise InputError(f"{path}: is a HEC-DSS file; export its series to CSV or Excel")
    lines = decoded(path, data).split("\n")
    grid = in_lines(SEPARATORS, lines)
    if not is_dated:
        return grid
    # CAMELS has spaces within its dates, and tabs between its values.
    if grid is None or (grid.separator == "\t" and grid.header[0] == "date" and grid.notes):
        spaced = in_lines("\t", with_tabs(lines))
        if spaced and (grid is None or len(spaced.notes) < len(grid.notes)):
            return replace(spaced, notes=[note.replace("\t", " ") for note in spaced.notes])
    return grid or fixed_width_grid(path, lines, system.reading.fixed_width)


def _in_lines(
    path: TableSource, system: System, is_header: IsHeader, is_dated: bool, separators: str, lines: list[str]
) -> Grid | None:
    if not is_dated:
        return headed(lines, is_header, separators)
    return (
        cdec_grid(path, lines, system)
        or unfolded(path, lines, separators, system.first_month)
        or dated(lines, is_header, separators)
        or headed(lines, is_header, separators)
    )
