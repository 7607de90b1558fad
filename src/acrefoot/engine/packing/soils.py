"""A crop on a soil, as the root zone needs it. Districts' plots and rasters both use this."""

from typing import Any

import numpy as np

from ...hydrology.water_year import DAYS, day_of
from ...inputs.schema.base import conversion
from ...inputs.schema.land import Crop, Method
from ...inputs.schema.schedule import month_and_day
from ...inputs.schema.system import System

_USUAL_ROOTS = 1000.0  # mm


def soil_row(system: System, crop: Crop, soil_name: str) -> dict[str, Any]:
    """It is irrigated a little every day, with no limit."""
    zone, soil, to_mm = system.root_zone, system.soils[soil_name], conversion(system.units.depth, "mm")
    assert zone
    roots = _USUAL_ROOTS if crop.root_depth is None else crop.root_depth * to_mm
    drainable, conductivity = roots * (soil.saturation - soil.field_capacity), soil.conductivity * to_mm
    first, last = (
        (day_of(*month_and_day(d), system.first_month) for d in crop.season) if crop.season else (0, DAYS)
    )
    return {
        "available": roots * (soil.field_capacity - soil.wilting_point),
        "drainable": drainable,
        "saturated": roots * soil.saturation,
        "conductivity": conductivity,
        "release": -np.expm1(-conductivity / drainable),
        "slope": soil.slope,
        "peak_share": zone.peak_share,
        "infiltration_power": min(zone.infiltration_power, 1000),  # above which it would overflow
        "depletion": crop.depletion,
        "leaf_area": crop.leaf_area,
        "least_ndvi": zone.ndvi[0],
        "most_ndvi": zone.ndvi[1],
        "allowed": crop.allowed_depletion,
        "catch_up": np.inf if crop.irrigated else 0.0,
        "first_day": first,
        "last_day": last,
        "capillary_rise": soil.capillary_rise * to_mm,
        "root_depth": roots * conversion("mm", system.units.length),
        "extinction_depth": soil.extinction_depth,
    }


def irrigation_depth(system: System, crop: Crop, soil: dict[str, Any]) -> float:
    """The net depth of one irrigation, which is the depletion that is allowed."""
    return (
        min(crop.allowed_depletion * crop.depletion, 1)
        * soil["available"]
        * conversion("mm", system.units.depth)
    )


def loss_shares(system: System, method: Method, crop: Crop, soil: dict[str, Any]) -> tuple[float, float]:
    """Of the water applied: what percolates, and what runs off."""
    if not method.furrow:
        return method.percolation, method.tailwater
    return method.furrow.shares(method.furrow.inflow, max(irrigation_depth(system, crop, soil), 1e-6))
