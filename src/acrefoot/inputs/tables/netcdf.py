"""netCDF files, classic or HDF5. Each variable along time is a column."""

import io
import warnings
from pathlib import Path
from typing import Any

import cftime
import numpy as np
import pandas as pd
import xarray

from ...errors import InputError
from ..limits import VALUES
from .grid import Grid, plain
from .numbers import MISSING_NUMBERS

_NEVER_WRITTEN = 9.9e36  # netCDF's own fill, which a variable need not declare
_STEPS = ("water_year", "month", "year", "sample")


def netcdf_grid(path: Path, data: bytes) -> Grid:
    try:
        engine = "scipy" if data.startswith(b"CDF") else "h5netcdf"
        with (
            warnings.catch_warnings(action="ignore"),
            xarray.open_dataset(io.BytesIO(data), engine=engine, decode_cf=False) as raw,
        ):
            return _grid(path, raw)
    except InputError:
        raise
    except Exception as error:  # which can come from any layer of HDF5 and CF
        raise InputError(f"{path}: is not a netCDF file, or is damaged ({error})") from None


def _grid(path: Path, raw: xarray.Dataset) -> Grid:
    if sum(variable.size for variable in raw.variables.values()) > VALUES:
        raise InputError(f"{path}: has more than the {VALUES:,} values that a table may have")
    file = xarray.decode_cf(raw, decode_times=False, decode_timedelta=False)
    along = {str(name): variable for name, variable in file.variables.items() if variable.ndim == 1}
    times = [name for name, variable in along.items() if " since " in str(variable.attrs.get("units"))]
    steps = [name for name in along if plain(name) in ("date", *_STEPS)]
    if not (keys := times or steps):
        raise InputError(f'{path}: has no variable of time, with units such as "days since 2000-01-01"')
    keys = [name for name in keys if name in file.dims] or keys
    if len(times) > 1 and len(keys) > 1:
        raise InputError(f"{path}: has several variables of time ({', '.join(keys)}); keep one")
    key, (axis,) = keys[0], along[keys[0]].dims
    heading = key if plain(key) in _STEPS and (plain(key) == "month" or not times) else "date"
    columns = {heading: _dates(path, file[key]) if times else file[key].values.astype(str)}
    for name in file.data_vars:
        if name != key and axis in file[name].dims and file[name].dtype.kind in "fiu":
            columns |= _columns(str(name), file[name], raw[name].values, axis)
    rows = pd.DataFrame(columns).to_csv(header=False, index=False, lineterminator="\n").split("\n")[:-1]
    return Grid(list(columns), rows, list(range(1, len(rows) + 1)), noun="step", point="always")


def _dates(path: Path, time: xarray.DataArray) -> list[str]:
    calendar = str(time.attrs.get("calendar", "standard")).lower()
    if calendar in ("360_day", "366_day", "all_leap"):
        raise InputError(f"{path}: {time.name}: the calendar {calendar} has days that no real year has")
    days = cftime.num2date(time.values, time.attrs["units"], calendar)
    return [f"{day.year:04}-{day.month:02}-{day.day:02}" for day in days]


def _columns(name: str, variable: xarray.DataArray, stored: Any, axis: Any) -> dict[str, Any]:
    """One with a dimension of labels too gives a column for each, as SHA_inf from `inf` at SHA."""
    is_missing = np.isin(stored, MISSING_NUMBERS) | (np.abs(stored) > _NEVER_WRITTEN)
    limits = variable.attrs.get("valid_min", -np.inf), variable.attrs.get("valid_max", np.inf)
    low, high = variable.attrs.get("valid_range", limits)
    is_missing |= (stored < low) | (stored > high)
    variable = variable.where(~is_missing) if is_missing.any() else variable
    others = [dimension for dimension in variable.dims if dimension != axis]
    wide = [dimension for dimension in others if variable.sizes[dimension] > 1]
    unit = f" ({variable.attrs['units']})" if str(variable.attrs.get("units", "1")) not in ("", "1") else ""
    values = variable.transpose(axis, ...).values.reshape(variable.sizes[axis], -1)
    if len(wide) > 1 or (wide and wide[0] not in variable.coords):
        return {f"{name}{unit}": ["a grid, where a series is needed"] * len(values)}
    if not wide:
        return {f"{name}{unit}": values[:, 0]}
    labels = variable[wide[0]].values.astype(str)
    return {f"{label}_{name}{unit}": column for label, column in zip(labels, values.T, strict=True)}
