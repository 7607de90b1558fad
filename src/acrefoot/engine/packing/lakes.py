"""Packs the reservoirs' curves and surfaces."""

from typing import Any

from ...inputs.schema.base import conversion
from ...inputs.schema.curves import LakeCurve
from ...inputs.schema.rivers import Reservoir
from ...inputs.schema.system import System
from .layout import Layout
from .rows import Tables, table
from .schedules import Schedules


def pack_lakes(system: System, layout: Layout, schedules: Schedules) -> Tables:
    dams = system.reservoirs.values()
    return {
        "curves": table("curves", (_curve(system, dam.curve) if dam.curve else {} for dam in dams)),
        "lakes": table("lakes", (_lake(system, layout, schedules, dam) for dam in dams)),
    }


def _curve(system: System, curve: LakeCurve) -> dict[str, Any]:
    return {
        "count": len(curve.storage),
        "storages": curve.storage,
        "elevations": curve.elevation,
        "areas": curve.areas(system.units),
    }


def _lake(system: System, layout: Layout, schedules: Schedules, dam: Reservoir) -> dict[str, Any]:
    units, names = system.units, (dam.evaporation_depth_series, dam.rain_depth_series)
    stated = [system.series[name].unit if name else None for name in names]
    return {
        "full_pool": dam.full_pool or dam.capacity,
        "bank_share": dam.bank_storage,
        "depths": [schedules.depth(dam.evaporation_depth), schedules.depth(dam.rain_depth)],
        "series": [layout.series_row(name) for name in names],
        "scales": [units.per_depth_area * conversion(unit or units.depth, units.depth) for unit in stated],
    }
