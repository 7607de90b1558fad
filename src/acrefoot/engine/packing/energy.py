"""Packs the powerhouses, and the flows that each pumping plant lifts."""

import math
from typing import Any

from ...infrastructure.tables import Metered
from ...inputs.schema.energy import Powerhouse
from ...inputs.schema.system import System
from .canals import CanalNetwork
from .layout import Layout
from .rows import NONE, Tables, table, unlimited
from .schedules import Schedules

_GIGA = 1e-3  # GWh in a MWh
#: From one megawatt.
GIGAWATT_HOURS_A_DAY = 24 * _GIGA


def pack_energy(system: System, layout: Layout, network: CanalNetwork, schedules: Schedules) -> Tables:
    houses = [_powerhouse(system, layout, schedules, name) for name in system.powerhouses]
    meters = []
    for name, plant in system.pumping_plants.items():
        by_lift = (plant.lift or 0) * system.units.energy_per_lift / plant.efficiency
        flows = [
            *((Metered.EXPORT, layout.pumps[key]) for key in plant.exports),
            *((Metered.REACH, network.reaches[key][0]) for key in plant.reaches),
            *((Metered.PRIVATE_WELLS, layout.users[key]) for key in plant.private_wells),
            *((Metered.BANK_WELLS, layout.banks[key]) for key in plant.bank_wells),
        ]
        each = {"plant": layout.pumping_plants[name], "intensity": _GIGA * (plant.intensity or 0) + by_lift}
        each["per_lift"] = system.units.energy_per_lift / plant.efficiency
        cells = [NONE] * (len(plant.exports) + len(plant.reaches))
        cells += [layout.drawn_on(key) for key in (*plant.private_wells, *plant.bank_wells)]
        meters += [
            each | {"kind": kind, "row": row, "aquifer": cell}
            for (kind, row), cell in zip(flows, cells, strict=True)
        ]
    return {"powerhouses": table("powerhouses", houses), "meters": table("meters", meters)}


def _powerhouse(system: System, layout: Layout, schedules: Schedules, name: str) -> dict[str, Any]:
    house = system.powerhouses[name]
    row = {
        "reservoir_count": len(house.reservoirs),
        "reservoirs": [layout.reservoirs[key] for key in house.reservoirs],
        "gauge": NONE,
        "plant": NONE,
        "river": house.outlet != "canals",
        "canals": house.outlet != "river",
        "turbine_limit": unlimited(house.turbine_limit, system.units.per_flow),
        "rating": unlimited(house.rating, GIGAWATT_HOURS_A_DAY),
        "target": schedules.scaled(house.target, GIGAWATT_HOURS_A_DAY) if house.target else 0,
        "output": house.efficiency * system.units.energy_per_lift,
    }
    if house.gauge is not None:
        gauge = system.gauges[house.gauge]
        standards = [own for own in (gauge, gauge.pulse) if own and house.leaves_minimum_flow]
        bypasses = [schedules.flow(own.minimum_flow) for own in standards]
        return row | {"gauge": layout.gauges[house.gauge], "head": house.head, "bypasses": bypasses}
    if not (points := house.pumped_storage):
        return row | _head(system, house)
    return row | {
        "plant": layout.pumping_plants[name],
        "point_count": len(points.storage),
        "storages": points.storage,
        "generation": [_GIGA * energy for energy in points.generation],
        "pumping": [_GIGA * energy for energy in points.pumping],
    }


def _head(system: System, house: Powerhouse) -> dict[str, float]:
    """A head at full pool on a lake with a curve says where the tailwater is."""
    dams, head = [system.reservoirs[key] for key in house.reservoirs], house.head or 0.0
    full_pool = house.full_pool or sum(dam.capacity for dam in dams)
    if (curve := dams[0].curve) and len(dams) == 1 and house.lake_depth is None:
        level = curve.elevation_at(full_pool) - head
        return {"tailwater": level if house.tailwater is None else house.tailwater}
    depth = head if house.lake_depth is None else house.lake_depth
    return {"head": head, "full_pool": full_pool, "lake_depth": depth, "tailwater": math.nan}
