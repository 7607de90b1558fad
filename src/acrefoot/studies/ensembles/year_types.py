"""The type of each water year of each run, by which a comparison is split."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...errors import InputError
from ...inputs.schema.indices import Classified, RunoffIndex
from ...inputs.schema.system import System
from ...inputs.text import suggestion
from ...results.opening import system_from
from .sides import Side

if TYPE_CHECKING:
    import xarray

#: Stands for the system's first index of runoff, or else for thirds of the years by their inflow.
YEAR_TYPE = "year-type"
_THIRDS = ["wet", "normal", "dry"]
_INFLOWS = "reservoir_inflow", "wetland_hillslope_inflow", "aquifer_recharge"


class YearTypes(NamedTuple):
    #: The index, or the variable that was cut in thirds.
    basis: str
    names: list[str]
    #: Among the names, by [sample,] member and water year. NaN where a run failed.
    positions: "xarray.DataArray"


def year_types(side: Side, by: str = YEAR_TYPE) -> YearTypes:
    """As each water year ends."""
    system = system_from(side.runs["system"].item(), side.runs["changes"].item())
    typed = [name for name, index in system.indices.items() if index.types]
    if by == YEAR_TYPE:
        runoff = (name for name in typed if isinstance(system.indices[name], RunoffIndex))
        return next(filter(None, (_of_index(side, system, name) for name in runoff)), None) or _thirds(side)
    if by not in typed:
        raise InputError(f"by: {by} is no index with `types`{suggestion(by, [YEAR_TYPE, *typed])}")
    if not (found := _of_index(side, system, by)):
        raise InputError(f"{side.source}: by: did not keep the index {by}; run it again, or give {YEAR_TYPE}")
    return found


def _of_index(side: Side, system: System, name: str) -> YearTypes | None:
    index, runs = system.indices[name], side.runs
    if "index" not in runs.coords or name not in runs["index"].values:
        return None
    if "index_type" in runs and (kept := runs["index_type"].sel(index=name, drop=True)).notnull().any():
        return YearTypes(name, index.types, kept)
    if "index_value" not in runs or (isinstance(index, Classified) and not index.is_typed_by_value):
        return None
    values = runs["index_value"].sel(index=name, drop=True)
    if isinstance(index, Classified):
        values = sum((values < bound for bound in index.bounds), 0 * values)
    return YearTypes(name, index.types, values)


def _thirds(side: Side) -> YearTypes:
    for name in (name for name in _INFLOWS if name in side.runs):
        inflow = side.runs[name].sum(side.runs[name].dims[-1:], skipna=False)
        known = inflow.values[~np.isnan(inflow.values)]
        if known.size and np.ptp(known) > 0:
            low, high = np.quantile(known, [1 / 3, 2 / 3])
            return YearTypes(f"thirds of {name}", _THIRDS, 0 * inflow + (inflow <= high) + (inflow <= low))
    raise InputError(f"{side.source}: by: has no index of runoff, and no inflow that differs between years")
