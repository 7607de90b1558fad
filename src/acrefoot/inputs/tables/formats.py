"""Tells a file's format from its contents, and never from its name."""

from collections.abc import Collection
from pathlib import Path

from ...errors import InputError
from ..limits import TABLE_BYTES
from ..schema.system import System
from ..text import decoded, read_bytes
from .grid import Grid, delimited
from .publishers import cdec_grid, fixed_width_grid


def read_grid(path: Path, keys: Collection[str], system: System) -> Grid | None:
    """None if it has no header with one of the `keys`."""
    data = read_bytes(path, TABLE_BYTES)
    if data.startswith(b"PK\x03\x04"):
        from .workbooks import workbook_grid

        return workbook_grid(
            path,
            data,
            lambda rows: cdec_grid(path, rows, system) or delimited(rows, keys, ","),
            system.reading.sheet,
        )
    if data.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        from .netcdf import netcdf_grid

        return netcdf_grid(path, data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or a locked Excel file; save it as .xlsx with no password")
    lines = decoded(path, data).split("\n")
    return (
        cdec_grid(path, lines, system)
        or delimited(lines, keys)
        or fixed_width_grid(path, lines, keys, system.reading.fixed_width)
    )
