"""DataFrames and Datasets, which are read as the CSV and netCDF files that they would be saved as."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ..limits import COLUMNS, VALUES
from .grid import Grid

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True)
class TableObject:
    """A copy of a user's table. Two are equal if their arguments and their contents are."""

    argument: str
    digest: bytes
    table: "pd.DataFrame | xarray.Dataset" = field(compare=False, repr=False)

    @classmethod
    def of(cls, given: Any, argument: str) -> "TableObject":
        if isinstance(given, pd.DataFrame | pd.Series):
            frame = _flat(given, argument)
            return cls(argument, _digest(list(frame), *(own for _, own in frame.items())), frame)
        dataset = _dataset(given, argument)
        about = [(name, own.dims, own.shape, own.attrs) for name, own in dataset.variables.items()]
        arrays = (pd.Series(np.ravel(own.values)) for own in dataset.variables.values())
        return cls(argument, _digest([dataset.attrs, about], *arrays), dataset)

    def __str__(self) -> str:
        return self.argument

    def grid(self, parse: Callable[[list[str]], Grid | None]) -> Grid | None:
        """`parse` finds the layout of lines of CSV. A frame's rows count from 0, as `iloc` does."""
        if not isinstance(self.table, pd.DataFrame):
            from .netcdf import dataset_grid

            return dataset_grid(self, self.table)
        text = self.table.to_csv(index=False, lineterminator="\0").replace("\r", " ").replace("\n", " ")
        if (grid := parse(text.split("\0")[:-1])) is None:
            return None
        return replace(grid, noun="row", places=[line - 2 for line in grid.places], point="always")


def _digest(about: object, *columns: "pd.Series[Any]") -> bytes:
    digest = hashlib.sha256(repr(about).encode())
    for column in columns:
        is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiubM"
        digest.update(str(column.dtype).encode())
        digest.update(column.to_numpy().tobytes() if is_plain else repr(column.tolist()).encode())
    return digest.digest()


def _flat(given: "pd.DataFrame | pd.Series[Any]", argument: str) -> pd.DataFrame:
    """With its index among its columns, unless that only counts the rows, and one line of headings."""
    if isinstance(given, pd.Series) and given.name is None:
        raise InputError(f"{argument}: the Series has no name; give it that of its column, with `rename`")
    frame = given.to_frame() if isinstance(given, pd.Series) else given.copy()
    if frame.shape[1] > COLUMNS or frame.size > VALUES:
        raise InputError(f"{argument}: has more than the {COLUMNS:,} columns or {VALUES:,} values allowed")
    frame.columns = pd.Index(list(map(_heading, frame.columns)))
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        heading = _heading(index.name) if index.name is not None else "date"
        if heading not in frame.columns and (index.name is not None or index.dtype.kind not in "iuf"):
            frame.insert(0, heading, index)
    return frame.reset_index(drop=True)


def _heading(label: object) -> str:
    """A column of a pivoted table, such as ("SHA", "inf"), is SHA_inf."""
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join("_".join(filter(None, map(str, parts))).splitlines())


def _dataset(given: Any, argument: str) -> "xarray.Dataset":
    import xarray

    if isinstance(given, xarray.DataArray) and given.name is None:
        raise InputError(f"{argument}: the DataArray has no name; give it that of its series, with `rename`")
    dataset: xarray.Dataset = given.to_dataset() if isinstance(given, xarray.DataArray) else given
    if sum(own.size for own in dataset.variables.values()) > VALUES:
        raise InputError(f"{argument}: has more than the {VALUES:,} values that a table may have")
    dataset = dataset.compute().copy(deep=True)
    for name, own in list(dataset.variables.items()):
        if isinstance(own.dtype, pd.DatetimeTZDtype) and own.ndim == 1:  # a day is that of its own clock
            dataset[name] = own.dims, pd.DatetimeIndex(dataset[name].to_index()).tz_localize(None), own.attrs
    return dataset
