"""A raster's cells, and what each is in a period of a run."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...engine.packing.rows import NONE, Table, table
from ...engine.packing.soils import loss_shares, soil_row
from ...errors import InputError
from ...hydrology.drainage import flow_directions
from ...hydrology.water_year import Floats
from ...inputs.maps import Grid, opened_maps, variable_of
from ...inputs.schema.land import Method, Raster
from ...inputs.schema.system import System
from ...inputs.tables.cf import unit_attribute
from ...inputs.units import LENGTH, conversion, unit_of

_DEEPEST_FLOOD = -50
#: The keys of a raster that may differ between periods.
_DATED = {"land_use", "classes", "soil", "soils", "water_table"}


def raster_of(system: System) -> Raster:
    if not system.raster:
        raise InputError(f"{system.name}: has no [raster] to run the root zone on; give a `system=` that has")
    return system.raster


class Terrain:
    """The cells are those with a land use, each before the one that it drains to."""

    def __init__(self, folder: Path, system: System) -> None:
        self._raster = raster = raster_of(system)
        self._folder = folder
        with opened_maps(path := folder / raster.file) as file:
            self.grid = Grid.of(path, use := variable_of(path, file, raster.land_use))
            self.places = np.flatnonzero(is_land := ~np.isnan(use.values.astype(float)))
            #: What says where on Earth the grid is.
            self.projection = file[name].load() if (name := use.attrs.get("grid_mapping")) in file else None
        if not self.places.size:
            raise InputError(f"{path}: {raster.land_use}: has no values")
        self.downhill, self._slopes = np.full(len(self.places), NONE), None
        if raster.elevation:
            heights = np.full(is_land.shape, np.nan)
            heights.flat[self.places] = self.map(raster, raster.elevation, is_length=True)
            self.places, below = flow_directions(heights, self.grid.steps)
            self.downhill = self.cells_at(below)
            far = np.hypot(*np.subtract(self.grid.centres(self.places), self.grid.centres(below)))
            fall = np.maximum(heights.flat[self.places] - heights.flat[below], 0)
            self._slopes = np.minimum(np.divide(fall, far, out=np.zeros_like(far), where=below >= 0), 1)
        self.cell_area = float(np.prod(self.grid.steps))

    def cells_at(self, places: NDArray[np.int64]) -> NDArray[np.int64]:
        """The cell at each flat position on the grid, or -1."""
        cells = np.full(len(self.grid.x) * len(self.grid.y) + 1, NONE)
        cells[self.places] = np.arange(len(self.places))
        return cells[places]

    def map(self, raster: Raster, name: str, is_whole: bool = True, is_length: bool = False) -> Floats:
        """A length is in metres, unless the map states another unit."""
        with opened_maps(path := self._folder / raster.file) as file:
            variable = variable_of(path, file, name)
            if not (
                np.array_equal(variable["x"], self.grid.x) and np.array_equal(variable["y"], self.grid.y)
            ):
                raise InputError(f"{path}: {name}: is not on the grid of the first land use")
            whole = variable.values.astype(float).ravel()
            if is_length and (stated := unit_attribute(variable.attrs)):
                unit = unit_of(re.sub(r"(?i)\s+(a\.?s\.?l\.?|above .*|below .*)$", "", stated))
                if not unit or (unit.dimensions, unit.per) != (LENGTH, ""):
                    raise InputError(f"{path}: {name}: is in {stated}; give a length, such as m or ft")
                whole *= unit.size
        if name == raster.land_use and np.isfinite(whole).sum() > len(self.places):
            raise InputError(
                f"{path}: {name}: has cells that {self._raster.land_use} lacks; all must have the same"
            )
        values = whole[self.places]
        for cell in np.flatnonzero(~np.isfinite(values) & is_whole)[:1]:
            raise InputError(
                f"{path}: {name}: has no value {self.grid.where(self.places[cell])}, which has a land use"
            )
        return values

    def _classes(self, raster: Raster, name: str, key: str) -> tuple[list[str], NDArray[np.int64]]:
        codes, which = np.unique(self.map(raster, name), return_inverse=True)
        listed = getattr(raster, key)
        for code in (code for code in codes if f"{code:.15g}" not in listed):
            raise InputError(
                f"{self._folder / raster.file}: {name}: has class {code:.15g}; add it to raster.{key}"
            )
        return [listed[f"{code:.15g}"] for code in codes], which

    def tables(self, system: System) -> tuple[Table, Table, list[str]]:
        """The cells and their soils, and the crops to whose order `greenness` then points."""
        raster, zone = raster_of(system), system.root_zone
        assert zone
        for key in (
            key
            for key, own in vars(raster).items()
            if own != getattr(self._raster, key) and key not in _DATED
        ):
            raise InputError(f"{system.name}: raster.{key}: cannot change on a date")
        crops, crop_of = self._classes(raster, raster.land_use, "classes")
        grounds, soil_of = self._classes(raster, raster.soil, "soils") if raster.soil else ([zone.soil], 0)
        cell_rows, soil_rows = [], []
        for number, name in enumerate(crops):
            crop = system.crops[name]
            method = system.methods.get(crop.method or system.land.method or "", Method())
            for soil in (soil_row(system, crop, ground) for ground in grounds):
                losses = dict(
                    zip(("percolation", "tailwater"), loss_shares(system, method, crop, soil), strict=True)
                )
                cell_rows.append(
                    {
                        "greenness": number,
                        "least_kc": crop.coefficient[0],
                        "most_kc": crop.coefficient[1],
                        **losses,
                    }
                )
                soil_rows.append(soil | {"refill": method.refill})
        kinds = crop_of * len(grounds) + soil_of
        cells, soils = table("cells", cell_rows)[kinds], table("soils", soil_rows)[kinds]
        cells["downhill"], cells["water_table"] = self.downhill, np.inf
        if raster.water_table:
            depths = self.map(raster, raster.water_table, is_whole=False, is_length=True) * conversion(
                "m", system.units.length
            )
            for cell in np.flatnonzero(depths < _DEEPEST_FLOOD)[:1]:
                where = self.grid.where(self.places[cell])
                raise InputError(
                    f"{self._folder / raster.file}: {raster.water_table}: is far above the ground "
                    f"{where}; if that stands for no value, declare it as _FillValue"
                )
            cells["water_table"] = np.nan_to_num(depths, nan=np.inf)
        if self._slopes is not None:
            soils["slope"] = self._slopes
        return cells, soils, crops
