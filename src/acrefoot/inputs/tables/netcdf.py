"""netCDF files, classic or HDF5. Each variable along time is a column."""

import io
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray

from ...errors import InputError
from ..given import TableSource
from ..limits import VALUES
from .cf import attribute, has_time_unit, times_of, unit_attribute
from .grid import Grid
from .headings import plain
from .missing import without_codes

_STEPS = ("water_year", "month", "year", "sample")
_WORDS = ("longname", "description", "comment", "note", "notes", "title", "summary")


def netcdf_grid(path: TableSource, data: bytes) -> Grid:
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


def dataset_grid(path: TableSource, dataset: xarray.Dataset) -> Grid:
    try:
        return _grid(path, as_stored(dataset))
    except InputError:
        raise
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{path}: cannot be read as series in time ({error})") from None


def as_stored(dataset: xarray.Dataset) -> xarray.Dataset:
    """With its times as a file would hold them."""
    raw, coder = dataset.copy(), xarray.coders.CFDatetimeCoder()
    for name, variable in dataset.variables.items():
        own = variable.to_base_variable()
        if {"scale_factor", "add_offset"} & set(own.encoding):  # its range is that of the packed values
            own.attrs = {key: value for key, value in own.attrs.items() if not key.startswith("valid_")}
        if own.dtype.kind == "M" or (
            own.dtype.kind == "O" and own.size and hasattr(own.values.flat[0], "calendar")
        ):
            own.attrs = {key: value for key, value in own.attrs.items() if key not in ("units", "calendar")}
            own.encoding = {"units": "seconds since 1970-01-01", "dtype": "float64"}
        raw[name] = coder.encode(own)
    return raw


def _grid(path: TableSource, raw: xarray.Dataset) -> Grid:
    if sum(variable.size for variable in raw.variables.values()) > VALUES:
        raise InputError(f"{path}: has more than the {VALUES:,} values that a table may have")
    file = xarray.decode_cf(raw, decode_times=False, decode_timedelta=False)
    along = {str(name): variable for name, variable in file.variables.items() if variable.ndim == 1}
    times = [name for name, variable in along.items() if has_time_unit(variable.attrs)]
    steps = [name for name in along if plain(name) in ("date", "time", *_STEPS)]
    if not (keys := times or steps):
        raise InputError(f'{path}: has no variable of time, with units such as "days since 2000-01-01"')
    keys = [name for name in keys if name in file.dims] or keys
    keys = [name for name in keys if along[name].size > 1] or keys  # and not a forecast's time of issue
    if len(times) > 1 and len(keys) > 1:
        raise InputError(f"{path}: has several variables of time ({', '.join(keys)}); keep one")
    key, (axis,) = keys[0], along[keys[0]].dims
    heading = key if plain(key) in _STEPS and (plain(key) == "month" or not times) else "date"
    stamps, bounds = times_of(path, file, key) if times else (file[key].values.astype(str), None)

    grid = Grid([heading], [], [], noun="step", point="always", notes=_notes(file))
    columns: list[Any] = [stamps]
    for name, variable in file.data_vars.items():
        if name in (key, bounds) or axis not in variable.dims:
            continue
        if variable.dtype.kind not in "fiu":
            if variable.ndim == 1:
                grid.header.append(str(name))
                columns.append(variable.values.astype(str))
            continue
        for label, values in _columns(file, variable, raw[name].values, axis).items():
            at = len(columns)
            grid.header.append(f"{label}_{name}" if label else str(name))
            grid.aliases[at] += [label, str(name)] if label else _only_label(file, variable)
            grid.units[at], grid.remarks[at] = unit_attribute(variable.attrs), _words(variable.attrs)
            columns.append(values)
    text = pd.DataFrame(dict(enumerate(columns))).to_csv(header=False, index=False, lineterminator="\n")
    grid.rows = text.split("\n")[:-1]
    grid.places = list(range(1, len(grid.rows) + 1))
    return grid


def _notes(file: xarray.Dataset) -> list[str]:
    """What is said of the whole file. A unit keeps its attribute's name, which may say what it is for."""
    scalars = {name: own.values.astype(str) for name, own in file.variables.items() if not own.ndim}
    entries = {str(name).replace("_", " "): value for name, value in (file.attrs | scalars).items()}
    units = [f"{name}: {value}" for name, value in entries.items() if re.search("(?i)unit|uom", name)]
    return [*_words(file.attrs), *(unit for unit in units if "time" not in unit.lower())]


def _words(attributes: dict[Any, Any]) -> list[str]:
    return [str(own) for name in _WORDS if (own := attribute(attributes, name)) is not None]


def _columns(file: xarray.Dataset, variable: xarray.DataArray, stored: Any, axis: Any) -> dict[str, Any]:
    """One with a dimension of labels too gives a column for each, as SHA_inf from `inf` at SHA."""
    codes = [own for name, own in variable.attrs.items() if re.search("(?i)missing|fill|no_?data", name)]
    codes = [float(code) for own in codes for code in np.ravel(own) if re.fullmatch(r"[-+.\deE]+", str(code))]
    is_missing = np.isnan(without_codes(stored.astype(float), np.array(codes).astype(stored.dtype).tolist()))
    limits = variable.attrs.get("valid_min", -np.inf), variable.attrs.get("valid_max", np.inf)
    low, high = variable.attrs.get("valid_range", limits)
    is_missing |= (stored < low) | (stored > high)
    variable = variable.where(~is_missing) if is_missing.any() else variable
    wide = [own for own in variable.dims if own != axis and variable.sizes[own] > 1]
    values = variable.transpose(axis, ...).values.reshape(variable.sizes[axis], -1)
    if not wide:
        return {"": values[:, 0]}
    if len(wide) > 1 or not (labels := _labels(file, wide[0])):
        return {"": ["a grid, where a series is needed"] * len(values)}
    return dict(zip(labels, values.T, strict=True))


def _labels(file: xarray.Dataset, dimension: Any) -> list[str]:
    along = [own for own in file.variables.values() if own.dims == (dimension,)]
    ids = [own for own in along if "cf_role" in own.attrs]
    ids += [file.variables[dimension]] if dimension in file.variables else []
    ids += [own for own in along if own.dtype.kind in "OSU"]
    return list(np.char.strip(ids[0].values.astype(str)).tolist()) if ids else []


def _only_label(file: xarray.Dataset, variable: xarray.DataArray) -> list[str]:
    """That of its site, in a file of one."""
    return [label for own, size in variable.sizes.items() if size == 1 for label in _labels(file, own)]
