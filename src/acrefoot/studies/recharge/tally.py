"""Gathers a raster's fluxes into maps, zone totals and streamflow."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np

from ...hydrology.filters import exponential_mean
from ...hydrology.raster import FLUXES
from ...hydrology.water_year import Dates, Floats, years_of
from ...inputs.schema.base import conversion
from ...inputs.timeline import Timeline
from ...results.netcdf import file_attributes
from ...results.units import unit_attributes
from .terrain import Terrain, raster_of

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1
#: The zone that is the whole raster, and the gauge of all that leaves it.
ALL = "all"
_MEANINGS = {
    "rain": "Rain",
    "irrigation": "Irrigation applied",
    "capillary_rise": "Capillary rise",
    "interception": "Evaporation from leaves",
    "evapotranspiration": "Evapotranspiration from the root zone",
    "runoff": "Surface runoff and tailwater",
    "throughflow": "Throughflow",
    "recharge": "Percolation from the root zone and from irrigation",
}


def _axis(name: str) -> dict[str, str]:
    return {"standard_name": f"projection_{name}_coordinate", "units": "m", "axis": name.upper()}


class Tally:
    def __init__(self, timeline: Timeline, terrain: Terrain, dates: Dates) -> None:
        self._timeline, self._terrain, self._dates = timeline, terrain, dates
        raster, count = raster_of(timeline.system), len(terrain.places)
        numbers = (
            terrain.map(raster, raster.zones, is_whole=False) if raster.zones else np.full(count, np.nan)
        )
        codes = np.unique(numbers[~np.isnan(numbers)])
        self.zones = [*(f"{code:.15g}" for code in codes), ALL]
        self._zone_of = np.searchsorted(codes, numbers)  # cells in no zone come last
        self._gauges = terrain.cells_at(
            terrain.grid.nearest(*np.reshape(list(raster.gauges.values()), (-1, 2)).T)
        )
        for name in np.array(list(raster.gauges))[self._gauges < 0][:1]:
            raise timeline.error(("raster", "gauges", str(name)), "is not in a cell that has a land use")

        self._years, self._days = np.unique(years_of(dates, timeline.system.first_month), return_counts=True)
        self._months = np.unique(dates.astype("datetime64[M]"))
        self._maps = np.zeros((len(self._years), count, len(FLUXES)), np.float32)
        self._totals = np.zeros((len(self._months), len(self.zones), len(FLUXES)))
        self._flows: list[Floats] = []

    def add(self, dates: Dates, totals: Floats, flow: Floats) -> None:
        """Some days of one month."""
        self._maps[np.searchsorted(self._years, years_of(dates, self._timeline.system.first_month)[0])] += (
            totals
        )
        month = self._totals[np.searchsorted(self._months, dates[0].astype("datetime64[M]"))]
        month += self._by_zone(totals)
        self._flows.append(np.vstack([flow[self._gauges], flow[self._terrain.downhill < 0].sum(axis=0)]).T)

    def _by_zone(self, values: Floats) -> Floats:
        sums = np.column_stack([np.bincount(self._zone_of, own, len(self.zones)) for own in values.T])
        sums[-1] = sums.sum(axis=0)
        return np.asarray(sums, float)

    def dataset(self) -> "xarray.Dataset":
        import xarray

        terrain, system = self._terrain, self._timeline.system
        grid, units, raster = terrain.grid, system.units, raster_of(system)
        volume = 1e-3 * terrain.cell_area * units.factor("m3")  # of a mm on a cell

        def about(meaning: str, unit: str) -> dict[str, str]:
            return {"long_name": meaning, **unit_attributes(unit, units)}

        mapping = {} if terrain.projection is None else {"grid_mapping": "crs"}
        data: dict[str, Any] = {}
        if terrain.projection is not None:  # only its attributes mean anything
            data["crs"] = (), np.int32(0), terrain.projection.attrs
        for column, name in enumerate(FLUXES):
            maps = np.full((len(self._years), len(grid.y) * len(grid.x)), np.nan, np.float32)
            maps[:, terrain.places] = conversion("mm", units.depth) * self._maps[..., column]
            depths, volumes = about(_MEANINGS[name], "{depth}") | mapping, about(_MEANINGS[name], "{volume}")
            data[name] = ("water_year", "y", "x"), maps.reshape(len(maps), len(grid.y), -1), depths
            data[f"zone_{name}"] = ("month", "zone"), volume * self._totals[..., column], volumes

        flows = volume / units.per_flow * np.concatenate(self._flows)
        routed = exponential_mean(
            flows, np.full(flows.shape[1], 1 - raster.recession), np.zeros(flows.shape[1])
        )
        data["streamflow"] = ("time", "gauge"), routed, about("Runoff from uphill", "{flow}")
        cells = self._by_zone(np.ones((len(terrain.places), 1)))[:, 0]
        areas = volume * cells / (units.per_depth_area * conversion("mm", units.depth))
        data["zone_area"] = "zone", areas, about("Area", "{area}")
        data["days"] = "water_year", self._days.astype(np.int32), {"long_name": "Days that were simulated"}
        coordinates = {
            "water_year": ("water_year", self._years.astype(np.int32), {"long_name": "Water year"}),
            "month": ("month", self._months.astype("datetime64[s]"), {"long_name": "First day of the month"}),
            "time": self._dates.astype("datetime64[s]"),
            "zone": self.zones,
            "gauge": [*raster.gauges, ALL],
            **{axis: (axis, getattr(grid, axis), _axis(axis)) for axis in "xy"},
        }
        undated, changes = self._timeline.as_json()
        attributes = {
            **file_attributes(f"acrefoot recharge of {system.name}", FORMAT_VERSION),
            "comment": system.caveat,
            "system": undated,
            "scenario": changes,
            "scenario_names": json.dumps(self._timeline.scenarios),
        }
        return xarray.Dataset(data, coordinates, attributes)
