"""`acrefoot.recharge`, which adds a picture to the study of that name."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..inputs.given import ScenariosLike, Source, SystemLike, TableLike
from ..inputs.guard import guarded, paths_among
from ..inputs.loading import PRESENT, load_timeline
from ..results.output import check_distinct, check_output, replacing
from ..studies.recharge.running import run_raster
from ..studies.recharge.terrain import raster_of

if TYPE_CHECKING:
    import xarray


@guarded()
def recharge(
    system: SystemLike,
    scenario: ScenariosLike = PRESENT,
    *,
    forcing: TableLike,
    ndvi: "Source | xarray.Dataset | xarray.DataArray | None" = None,
    settings: Mapping[str, Any] | None = None,
    start: str | date | None = None,
    end: str | date | None = None,
    out: Source | None = None,
    progress: bool = False,
    forcing_out: Source | None = None,
    totals: Source | None = None,
    plot: Source | None = None,
) -> "xarray.Dataset":
    """Run the root zone on a system's raster, and return its maps, zone totals and streamflow.

    The arguments are the options of `acrefoot recharge`. `forcing` is a table for all cells, or maps of each
    day. `out`, `forcing_out`, `totals` and `plot` are files to write. Raises `InputError` for bad input.
    """
    timeline = load_timeline(system, scenario, settings)
    outputs = paths_among([out, totals, plot, forcing_out])
    check_distinct(*outputs)
    for path in outputs:
        check_output(path, [system, forcing, ndvi, timeline.folder / raster_of(timeline.system).file])
    results = run_raster(timeline, forcing, ndvi, start, end, progress, out, forcing_out, totals)
    if plot is not None:
        from .plots.maps import recharge_map

        with replacing(Path(plot)) as temporary:
            recharge_map(results).savefig(temporary, format="png", dpi=110)
    return results
