"""What a reservoir's surface loses to the air and gains from rain."""

import casadi as ca
import numpy as np

from ..inputs.schema.planning import PlannedReservoir
from .basin import Basin, before
from .program import Expression

#: Share of a curve's largest storage over which its corners are rounded.
_ROUNDING = 1e-4


def net_evaporation(basin: Basin, name: str, storage: Expression) -> Expression:
    """`storage` is at the end of each step. With a curve, the area is that of the step's mean storage."""
    dam, steps, climate = basin.system.reservoirs[name], basin.steps, basin.plan.climate
    when_full = steps.flow(dam.evaporation_when_full, "reservoirs", name, "evaporation_when_full")
    share = basin.plan.reservoirs.get(name, PlannedReservoir()).evaporation * steps.share_of_year
    lost, full_pool = (
        ca.DM(steps.series(dam.evaporation)) + ca.DM(share) * storage,
        dam.full_pool or dam.capacity,
    )
    if not dam.curve:
        surface = ca.sqrt(storage / (full_pool or np.inf) + 1e-6)
        return climate.evaporation * (lost + ca.DM(when_full) * surface)

    points, areas = dam.curve.storage, dam.curve.areas(basin.units)
    area = _along(basin, points, areas, (before(dam.initial_storage, storage) + storage) / 2)
    full_area = np.interp(full_pool, points, areas) or np.inf
    lost += area * (ca.DM(when_full / full_area) + _depths(basin, name, "evaporation_depth"))
    rain = climate.rain * area * _depths(basin, name, "rain_depth")
    surface = {
        "elevation": _along(basin, points, dam.curve.elevation, storage),
        "area": _along(basin, points, areas, storage),
        "rain": rain,
    }
    for key, values in surface.items():
        basin.recorded[f"reservoir_{key}"][name] = values
    return climate.evaporation * lost - rain


def _depths(basin: Basin, name: str, key: str) -> Expression:
    """As volumes on a unit of area."""
    dam, steps = basin.system.reservoirs[name], basin.steps
    depths = steps.total(steps.by_day(getattr(dam, key), "reservoirs", name, key))
    if series := getattr(dam, f"{key}_series"):
        depths = depths + steps.depths(series)
    return ca.DM(depths * basin.units.per_depth_area)


def _along(basin: Basin, storages: list[float], values: list[float], storage: Expression) -> Expression:
    """Straight lines between the points, and level below the first."""
    slopes = np.diff(values) / np.diff(storages)
    found = basin.nothing + values[0]
    for corner, turn in zip(storages, np.diff(slopes, prepend=0), strict=False):
        beyond = basin.program.larger(storage - corner, 0, _ROUNDING * storages[-1]) if corner else storage
        found = found + turn * beyond
    return found
