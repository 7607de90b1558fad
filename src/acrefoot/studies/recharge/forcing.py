"""The forcing of a run whose aquifers are fed by the raster."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...hydrology.water_year import Dates
from ...inputs.patching import PatchError, need
from ...inputs.stand_ins import Columns
from ...inputs.timeline import Timeline
from ...results.forcing_file import write_forcing
from .tally import ALL
from .terrain import raster_of

if TYPE_CHECKING:
    import xarray


def check_zones(timeline: Timeline, zones: list[str], *, is_wanted: bool) -> None:
    """Before the raster is run."""
    series = raster_of(timeline.system).recharge_series
    if is_wanted and not series:
        raise timeline.error(
            ("raster", "recharge_series"),
            f'is needed to write a forcing; give a flow series its zones, like {{ recharge = ["{ALL}"] }}',
        )
    for name, own in series.items():
        at = ("raster", "recharge_series", name)
        try:
            need(at, own, zones, "a zone of the raster")
        except PatchError as error:
            raise timeline.error(at, str(error)) from None
        if ALL in own and len(own) > 1:
            raise timeline.error(at, f"would count some cells twice, since the zone `{ALL}` has every cell")


def write_with_recharge(out: Path, timeline: Timeline, results: "xarray.Dataset", given: Columns) -> None:
    """Each month's recharge is spread evenly over its days, beside the columns that were `given`."""
    dates: Dates = results["time"].values.astype("datetime64[D]")
    _, month, days = np.unique(dates.astype("datetime64[M]"), return_inverse=True, return_counts=True)
    columns = given | {
        name: (results["zone_recharge"].sel(zone=zones).values.sum(axis=1) / days)[month]
        for name, zones in raster_of(timeline.system).recharge_series.items()
    }
    write_forcing(out, timeline.system, [(dates, np.column_stack(list(columns.values())))], list(columns))
