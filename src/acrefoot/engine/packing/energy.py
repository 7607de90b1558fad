"""Packs the powerhouses, and the flows that each pumping plant lifts."""

from typing import Any

from ...infrastructure.tables import Metered
from ...inputs.schema.energy import Powerhouse
from ...inputs.schema.system import System
from .canals import CanalNetwork
from .layout import Layout
from .rows import NONE, Tables, table, unlimited

_GIGA = 1e-3  # GWh in a MWh


def pack_energy(system: System, layout: Layout, network: CanalNetwork) -> Tables:
    houses = [_powerhouse(system, layout, name, house) for name, house in system.powerhouses.items()]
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


def _powerhouse(system: System, layout: Layout, name: str, house: Powerhouse) -> dict[str, Any]:
    row = {
        "reservoir_count": len(house.reservoirs),
        "reservoirs": [layout.reservoirs[key] for key in house.reservoirs],
        "river": house.outlet != "canals",
        "canals": house.outlet != "river",
        "turbine_limit": unlimited(house.turbine_limit, system.units.per_flow),
        "rating": 24 * _GIGA * house.rating,
    }
    if not (points := house.pumped_storage):
        head = house.head or 0.0
        depth = head if house.lake_depth is None else house.lake_depth
        if not any(system.reservoirs[key].capacity for key in house.reservoirs):
            head, depth = max(head - depth, 0.0), 0.0  # only the fall below the lake's bed is left
        return row | {
            "plant": NONE,
            "head": head,
            "lake_depth": depth,
            "output": house.efficiency * system.units.energy_per_lift,
        }
    return row | {
        "plant": layout.pumping_plants[name],
        "point_count": len(points.storage),
        "storages": points.storage,
        "generation": [_GIGA * energy for energy in points.generation],
        "pumping": [_GIGA * energy for energy in points.pumping],
    }
