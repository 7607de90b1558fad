"""Runs the root zone on a raster."""

import csv
import json
from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.packing.rows import Table
from ...errors import BalanceError
from ...hydrology.raster import FLUXES, ROWS, run_cells
from ...hydrology.water_year import ONE_DAY, Dates, Floats, as_date, days_of
from ...inputs.given import TableLike, name_of
from ...inputs.loading import Source
from ...inputs.maps import MapSeries, map_source, opened_maps
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from ...inputs.unused.telling import warn_of_unused
from ...results.netcdf import write_dataset
from ...results.output import replacing
from ...results.units import display_units
from ..progress import counter
from .forcing import check_zones, write_with_recharge
from .tally import Tally
from .terrain import Terrain
from .weather import Weather, usual_ndvi

if TYPE_CHECKING:
    import xarray

#: Of what came in and was there, as for the rest of the model.
_TOLERANCE = 1e-9
_INFLOWS = FLUXES.index("interception")


def run_raster(
    timeline: Timeline,
    forcing: TableLike,
    ndvi: "Source | xarray.Dataset | xarray.DataArray | None",
    start: str | date | None,
    end: str | date | None,
    progress: bool,
    out: Source | None,
    forcing_out: Source | None,
    totals: Source | None,
) -> "xarray.Dataset":
    """The last three are files to write, which have been checked."""
    terrain = Terrain(timeline.folder, timeline.system)
    with ExitStack() as files:
        weather, greenness = Weather(timeline, terrain, forcing, start, end, files), None
        warn_of_unused(timeline, "recharge", as_date(weather.dates[0]))
        if ndvi is not None:
            file = files.enter_context(opened_maps(maps := map_source(ndvi, "ndvi")))
            name = next((str(own) for own in file.data_vars if "ndvi" in str(own).lower()), "ndvi")
            greenness = MapSeries(maps, file, name, terrain.grid, terrain.places, timeline.system.reading)
        tally = Tally(timeline, terrain, weather.dates)
        check_zones(timeline, tally.zones, is_wanted=forcing_out is not None)
        given = {} if forcing_out is None else weather.columns()
        months = len(np.unique(weather.dates.astype("datetime64[M]")))
        with counter("Months", 0, months, progress) as advance:
            for dates, amounts, flow in _stretches(timeline, terrain, weather, greenness):
                tally.add(dates, amounts, flow)
                if (dates[-1] + ONE_DAY).astype("datetime64[M]") > dates[-1].astype("datetime64[M]"):
                    advance()
    results = tally.dataset().assign_attrs(
        forcing=name_of(forcing, "forcing"), forcing_fills=json.dumps(weather.fills)
    )
    if out is not None:
        write_dataset(Path(out), results)
    if forcing_out is not None:
        write_with_recharge(Path(forcing_out), timeline, results, given)
    if totals is not None:
        _write_totals(Path(totals), results)
    return results


def _stretches(
    timeline: Timeline, terrain: Terrain, weather: Weather, greenness: MapSeries | None
) -> Iterator[tuple[Dates, Floats, Floats]]:
    """For each month or part: its dates, [cell, flux] in mm, and the runoff gathered at [cell, day]."""
    count, every = len(terrain.places), weather.dates
    periods: dict[Any, System] = dict(timeline.periods(as_date(every[0]), as_date(every[-1]), check=False))
    is_first = np.isin(every, np.array(list(periods), "datetime64[D]")) | (
        every == every.astype("datetime64[M]")
    )
    state = np.zeros(count, ROWS["soil_state"])
    for dates in np.split(every, np.flatnonzero(is_first[1:]) + 1):
        if changed := periods.get(dates[0].astype(date)):
            system, (cells, soils, crops) = changed, terrain.tables(changed)
            cells["station"], cells["greenness"] = (
                weather.stations,
                greenness.rows if greenness else cells["greenness"],
            )
        if dates[0] == every[0] and system.root_zone:
            state["water"] = system.root_zone.initial_moisture * soils["available"]
        ndvi = greenness.on(dates, -1, 1) if greenness else usual_ndvi(timeline, system, crops, dates)
        totals, flow, before = np.zeros((count, len(FLUXES))), np.zeros((count, len(dates))), _held(state)
        rain, reference = weather.on(dates)
        run_cells(
            cells, soils, state, days_of(dates, system.first_month), rain, reference, ndvi, totals, flow
        )

        came = before + totals[:, :_INFLOWS].sum(axis=1)
        gaps = came - totals[:, _INFLOWS:].sum(axis=1) - _held(state)
        for cell in np.flatnonzero(~(np.abs(gaps) <= _TOLERANCE * came))[:1]:
            where = terrain.grid.where(terrain.places[cell])
            raise BalanceError(f"by {dates[-1]}, the cell {where} is out of balance by {gaps[cell]:.3g} mm")
        yield dates, totals, flow


def _held(state: Table) -> Floats:
    return state["water"] + state["canopy"] + state["lagged"]


def _write_totals(path: Path, results: "xarray.Dataset") -> None:
    columns, unit = [results[f"zone_{name}"].values for name in FLUXES], display_units(results["zone_rain"])
    with replacing(path) as temporary, temporary.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["month", "zone", *(f"{name} ({unit})" for name in FLUXES)])
        for row, month in enumerate(results["month"].values.astype("datetime64[M]")):
            for at, zone in enumerate(results["zone"].values.tolist()):
                table.writerow([month, zone, *(f"{own[row, at]:.9g}" for own in columns)])
