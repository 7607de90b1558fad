"""The rain, reference evapotranspiration and NDVI of a raster's cells."""

from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, Dates, Floats, days_of, from_january, month_weights
from ...inputs.forcing import KNOWN, RecordedForcing
from ...inputs.given import TableLike, is_path
from ...inputs.maps import MapSeries, MapSource, map_source, opened_maps
from ...inputs.schema.system import System
from ...inputs.stand_ins import Columns
from ...inputs.timeline import Timeline
from ...inputs.units import LENGTH, conversion, unit_of
from ..running import choose_forcing, day_named
from .terrain import Terrain, raster_of

_MOST_RAIN = 2000.0  # mm in a day, which is more than any on record


class Weather:
    """One table for all cells, or maps of each day."""

    def __init__(
        self,
        timeline: Timeline,
        terrain: Terrain,
        forcing: TableLike,
        start: str | date | None,
        end: str | date | None,
        files: ExitStack,
    ) -> None:
        system, zone = timeline.system, timeline.system.root_zone
        if not (zone and zone.rain and zone.reference_et):
            raise timeline.error(
                ("root_zone",), "needs the series `rain` and `reference_et` to run on a raster"
            )
        self._names = zone.rain, zone.reference_et
        self._scales = [conversion(system.series[name].unit or "", "mm") for name in self._names]
        self._per_unit = self._scales  # mm in the unit of each series, whatever that of its maps
        self._maps: list[MapSeries] = []
        self.stations = np.zeros(len(terrain.places), np.int64)
        if (path := _maps_in(forcing, zone.rain)) is None:
            table = choose_forcing(_without_recharge(timeline), forcing, start, end)
            assert isinstance(table, RecordedForcing)
            self._table, self.dates, self.fills = table, table.dates, table.fills()
            return

        file, self.fills = files.enter_context(opened_maps(path)), {}
        self._maps = [
            MapSeries(path, file, name, terrain.grid, terrain.places, system.reading) for name in self._names
        ]
        self._scales = [_scale(path, *own) for own in zip(self._names, self._maps, self._scales, strict=True)]
        self.stations, listed = self._maps[0].rows, self._maps[0].dates
        if not np.array_equal(self.stations, self._maps[1].rows):
            raise InputError(f"{path}: {zone.rain} and {zone.reference_et} must be on one grid")
        first, last = day_named("start", start or system.start_date), day_named("end", end)
        self.dates = np.arange(
            listed[0] if first is None else first, (listed[-1] if last is None else last) + ONE_DAY
        )
        if not self.dates.size:
            raise InputError(f"{path}: runs from {listed[0]} to {listed[-1]}, so has none of those days")
        for day in np.setdiff1d(self.dates, listed)[:1]:
            raise InputError(f"{path}: time: has no map for {day}; it needs one for every day")

    def columns(self) -> Columns:
        """The series that the file gives, with NaN in their gaps. Of maps, the mean over the cells."""
        if self._maps:
            months = np.split(self.dates, range(31, len(self.dates), 31))
            means = np.hstack([[own[self.stations].mean(axis=0) for own in self.on(days)] for days in months])
            return {
                name: own / scale for name, own, scale in zip(self._names, means, self._per_unit, strict=True)
            }
        values = np.where(self._table.filled == KNOWN, self._table.values, np.nan).T
        return {
            name: own for name, own in zip(self._table.names, values, strict=True) if not np.isnan(own).all()
        }

    def on(self, dates: Dates) -> list[Floats]:
        """Rain and reference evapotranspiration, each [station, day] in mm."""
        if self._maps:
            return [
                scale * own.on(dates, 0, _MOST_RAIN / scale)
                for own, scale in zip(self._maps, self._scales, strict=True)
            ]
        days = self._table.values[np.searchsorted(self.dates, dates)]
        columns = [self._table.names.index(name) for name in self._names]
        return [
            scale * np.maximum(days[None, :, at], 0) for at, scale in zip(columns, self._scales, strict=True)
        ]


def _without_recharge(timeline: Timeline) -> Timeline:
    """One whose table of forcing may lack the series that the raster is to make."""
    made = raster_of(timeline.system).recharge_series
    lacking = {f"series.{name}": {"optional": True, "normal": [0] * 12} for name in made}
    return timeline.with_settings(lacking, "raster.recharge_series") if made else timeline


def _maps_in(forcing: Any, name: str) -> MapSource | None:
    """None if it is a table."""
    if is_path(forcing):
        if not (path := Path(forcing)).is_file():
            return None
        with path.open("rb") as file:
            if not (file.read(3) == b"CDF" or h5py.is_hdf5(path)):
                return None
    elif not hasattr(forcing, "data_vars"):
        return None
    with opened_maps(source := map_source(forcing, "forcing")) as maps:
        has_maps = any(own.ndim > 2 for own in maps.data_vars.values())
        return source if has_maps and (name not in maps or maps[name].ndim > 2) else None


def _scale(path: MapSource, name: str, maps: MapSeries, usual: float) -> float:
    if maps.unit is None:
        return usual
    unit = unit_of(maps.unit)
    if not unit or unit.dimensions != LENGTH or unit.per not in ("", "day"):
        raise InputError(f"{path}: {name}: is in {maps.unit}; give a depth a day, such as mm")
    return 1000 * unit.size


def usual_ndvi(timeline: Timeline, system: System, crops: list[str], dates: Dates) -> Floats:
    """[crop, day], from each crop's months."""
    months = []
    for name in crops:
        if (ndvi := system.crops[name].ndvi) is None:
            raise timeline.error(
                ("crops", name), "needs its `ndvi` by month, unless maps are given with `ndvi=`"
            )
        months.append(from_january(ndvi, system.first_month))
    return np.array(months) @ month_weights(days_of(dates, system.first_month), system.first_month).T
