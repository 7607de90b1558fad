"""Maps, and series of them, from netCDF."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import h5py
import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, Dates, Floats
from .given import Source, wrong_type
from .schema.exchange import Reading
from .tables.cf import has_time_unit, times_of, unit_attribute
from .tables.clock import Stamps
from .tables.dates import first_of_month, stamp_of
from .tables.steps import Placing
from .text import suggestion

if TYPE_CHECKING:
    import xarray

Places = NDArray[np.int64]
_FINEST = 0.5  # metres between cells, below which they are taken to be degrees
_HELD_DAYS = 45 * ONE_DAY
_X, _Y, _TIME = ("x", "easting"), ("y", "northing"), ("time", "date")


@dataclass(frozen=True, eq=False)
class MapObject:
    """A Dataset of maps. It may be large, so it is not copied."""

    argument: str
    dataset: "xarray.Dataset"

    def __str__(self) -> str:
        return self.argument


MapSource = Path | MapObject


def map_source(given: "Source | xarray.Dataset | xarray.DataArray", argument: str) -> MapSource:
    import xarray

    if isinstance(given, str | os.PathLike):
        return Path(given)
    if isinstance(given, xarray.DataArray):
        return MapObject(argument, given.to_dataset(name=given.name or argument))
    if not isinstance(given, xarray.Dataset):
        raise wrong_type(argument, given, "a Dataset of maps, or the name of its file")
    return MapObject(argument, given)


@contextmanager
def opened_maps(path: MapSource) -> Iterator["xarray.Dataset"]:
    import xarray

    if isinstance(path, MapObject):
        from .tables.netcdf import as_stored

        yield as_stored(path.dataset)
        return
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        engine = "h5netcdf" if h5py.is_hdf5(path) else "scipy"
        file = xarray.open_dataset(path, engine=engine, decode_times=False, decode_timedelta=False)
    except (OSError, ValueError, RuntimeError, TypeError):
        raise InputError(f"{path}: is not a netCDF file, or is damaged") from None
    with file:
        yield file


def variable_of(
    path: MapSource, file: "xarray.Dataset", name: str, timed: bool = False
) -> "xarray.DataArray":
    """With its dimensions as [time,] y, x, whatever their order in the file."""
    if name not in file.data_vars:
        raise InputError(f"{path}: has no variable {name}{suggestion(name, map(str, file.data_vars))}")
    variable = file[name]
    known = {**dict.fromkeys(_X, "x"), **dict.fromkeys(_Y, "y"), **dict.fromkeys(_TIME, "time")}
    roles = {own: known.get(str(own).lower()) for own in variable.dims}
    variable = variable.squeeze(
        [own for own, role in roles.items() if not role and file.sizes[own] == 1], drop=True
    )
    wanted = ["time"] * timed + ["y", "x"]
    if sorted(str(roles[own]) for own in variable.dims) != sorted(wanted) or set(variable.dims) - set(
        file.coords
    ):
        raise InputError(
            f"{path}: {name}: has dimensions {', '.join(map(str, variable.dims))}; it needs coordinates "
            f"{', '.join(wanted)}, projected and in metres"
        )
    if variable.dtype.kind not in "fiu":
        raise InputError(f"{path}: {name}: must hold numbers")
    return variable.rename({own: roles[own] for own in variable.dims if own != roles[own]}).transpose(*wanted)


@dataclass(frozen=True)
class Grid:
    """Evenly spaced centres of cells."""

    x: Floats
    y: Floats

    @classmethod
    def of(cls, path: MapSource, variable: "xarray.DataArray") -> "Grid":
        for axis in ("x", "y"):
            steps, unit = (
                np.diff(variable[axis].values.astype(float)),
                unit_attribute(variable[axis].attrs) or "m",
            )
            if not (steps.size and steps[0] and np.allclose(steps, steps[0], rtol=0.01)):
                raise InputError(f"{path}: {axis}: needs two or more evenly spaced values")
            if (
                variable[axis].attrs.get("standard_name") in ("longitude", "latitude")
                or abs(steps[0]) < _FINEST
            ):
                unit = "degrees"
            if unit.lower() not in ("m", "metre", "metres", "meter", "meters"):
                raise InputError(f"{path}: {axis}: is in {unit}; project the maps so that it is in metres")
        return cls(variable["x"].values.astype(float), variable["y"].values.astype(float))

    @property
    def steps(self) -> tuple[float, float]:
        """Between rows, and between columns."""
        return np.ptp(self.y) / (len(self.y) - 1), np.ptp(self.x) / (len(self.x) - 1)

    def nearest(self, x: Floats, y: Floats) -> Places:
        """The flat position of the cell in which each point lies, or -1."""
        rows, columns = (
            np.rint((own - axis[0]) / (axis[-1] - axis[0]) * (len(axis) - 1)).astype(np.int64)
            for own, axis in ((y, self.y), (x, self.x))
        )
        is_inside = (rows >= 0) & (rows < len(self.y)) & (columns >= 0) & (columns < len(self.x))
        return np.where(is_inside, rows * len(self.x) + columns, -1)

    def centres(self, places: Places) -> tuple[Floats, Floats]:
        return self.x[places % len(self.x)], self.y[places // len(self.x)]

    def where(self, place: int) -> str:
        x, y = self.centres(np.array(place))
        return f"at x = {x:g}, y = {y:g}"


def _days(path: MapSource, file: "xarray.Dataset", name: str, reading: Reading) -> Dates:
    """The day that each map was meant for, as in a table."""
    if not (has_time_unit(file[name].attrs) and file[name].size):
        raise InputError(f"{path}: time: needs dates, with units like `days since`")
    read = [stamp_of(first_of_month(text), False, None) for text in times_of(path, file, name)[0]]
    days, seconds, offsets = map(np.array, zip(*read, strict=True))
    stamps = Stamps("day", days, seconds, offsets)
    placing = Placing(
        reading,
        lambda _, cause: InputError(f"{path}: time: {cause}"),
        lambda cause: warnings.warn(f"{path}: time: {cause}", stacklevel=2),
    )
    return placing.periods(stamps).days if (np.diff(stamps.instants) > 0).all() else days


class MapSeries:
    """Maps through time on a grid of their own. Each of a raster's cells takes the one in which it lies."""

    def __init__(
        self, path: MapSource, file: "xarray.Dataset", name: str, grid: Grid, places: Places, reading: Reading
    ) -> None:
        self._variable, self._place = variable_of(path, file, name, timed=True), f"{path}: {name}"
        self.dates = _days(
            path, file, next(str(own) for own in file[name].dims if str(own).lower() in _TIME), reading
        )
        if (np.diff(self.dates).astype(int) <= 0).any():
            raise InputError(f"{path}: time: must rise, with at most one map a day")
        self._grid = Grid.of(path, self._variable)
        if ((own := self._grid.nearest(*grid.centres(places))) < 0).any():
            raise InputError(f"{self._place}: does not cover the cell {grid.where(places[own.argmin()])}")
        #: For each of the raster's cells, its row in what is read.
        self._used, self.rows = np.unique(own, return_inverse=True)
        self.unit: str | None = unit_attribute(self._variable.attrs) or None

    def on(self, dates: Dates, lowest: float, highest: float) -> Floats:
        """[row, day]. Between maps values run in straight lines, and just beyond them they hold."""
        if dates[0] < self.dates[0] - _HELD_DAYS or dates[-1] > self.dates[-1] + _HELD_DAYS:
            raise InputError(
                f"{self._place}: runs from {self.dates[0]} to {self.dates[-1]}, which is far from {dates[0]}"
            )
        at = np.interp(dates.astype(int), self.dates.astype(int), np.arange(len(self.dates)))
        first, last = int(at[0]), int(np.ceil(at[-1]))
        maps = (
            self._variable[first : last + 1].values.reshape(last + 1 - first, -1)[:, self._used].astype(float)
        )
        for day, row in np.argwhere(~((maps >= lowest) & (maps <= highest)))[:1]:
            raise InputError(
                f"{self._place}: found {maps[day, row]:g} on {self.dates[first + day]} "
                f"{self._grid.where(self._used[row])}; give a value from {lowest:g} to {highest:g}"
            )
        before, weight = at.astype(int) - first, (at % 1)[:, None]
        if weight.any():
            return np.ascontiguousarray(
                (maps[before] * (1 - weight) + maps[np.minimum(before + 1, last - first)] * weight).T
            )
        return np.ascontiguousarray(maps[before].T)
