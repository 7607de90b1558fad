"""Packs the reservoirs, their operators, and the gauges."""

from typing import Any

import numpy as np

from ...inputs.schema.rivers import Reservoir, Standard
from ...inputs.schema.system import System
from .canals import CanalNetwork
from .layout import Layout
from .rows import NONE, Tables, table, unlimited
from .schedules import Schedules


def pack_reservoirs(system: System, layout: Layout, network: CanalNetwork, schedules: Schedules) -> Tables:
    per_flow = system.units.per_flow
    rows = [
        {
            "capacity": dam.capacity,
            "dead_pool": dam.dead_pool,
            "max_release": unlimited(dam.max_release, per_flow),
            "inflow": layout.series_row(dam.inflow),
            "evaporation": layout.series_row(dam.evaporation),
            "evaporation_when_full": schedules.flow(dam.evaporation_when_full),
            "diversion": schedules.flow(dam.diversion),
            "river": layout.river(dam.river),
            "point": network.sources[name],
        }
        for name, dam in system.reservoirs.items()
    ]
    heads = {name for canal in system.canals.values() for name in canal.reservoirs}
    operators = [
        _operator(dam, schedules)
        | {
            "has_canals": name in heads,
            "least_flood_offer": dam.least_flood_offer * per_flow,
        }
        for name, dam in system.reservoirs.items()
    ]
    return {"reservoirs": table("reservoirs", rows), "operators": table("operators", operators)}


def _operator(dam: Reservoir, schedules: Schedules) -> dict[str, Any]:
    return {
        "minimum_release": schedules.flow(dam.minimum_release),
        "restoration_release": schedules.flow(dam.restoration_release),
        "pass_inflow": schedules.plain(dam.pass_inflow),
        "flood_curve": schedules.plain(dam.capacity if dam.flood_curve is None else dam.flood_curve),
        "pool_limit": unlimited(dam.pool_limit),
        "flood_drawdown": dam.flood_drawdown,
        "flood_margin": schedules.plain(dam.flood_margin),
        "carryover_target": schedules.plain(dam.carryover_target),
        "carryover_retained": dam.carryover_retained,
        "carryover_most": unlimited(dam.carryover_most),
        "exceedance": schedules.exceedance(dam.exceedance),
        "forecast_trust": schedules.plain(dam.forecast_trust),
        "look_ahead_months": dam.look_ahead_months,
        "fills_to_capacity": dam.fills_to == "capacity",
        "spill_exceedance": schedules.exceedance(dam.spill_exceedance),
        "early_release": dam.early_release,
        "surplus_above": unlimited(dam.surplus_above),
        "customary_flow": schedules.flow(dam.customary.flow),
        "customary_firm": dam.customary.firm,
        "customary_reserve": dam.customary.reserve,
        "customary_days": dam.customary.days_ahead,
        "export_weight": dam.export_weight,
    }


def pack_gauges(system: System, layout: Layout, schedules: Schedules) -> Tables:
    rows, standards = [], []
    for name in layout.gauges:
        gauge = system.gauges[name]
        capacity = unlimited(gauge.diversion_capacity, system.units.per_flow)
        rows.append(
            {
                "river": layout.river(gauge.river),
                "gains": layout.series_row(gauge.gains),
                "diversion_capacity": capacity,
            }
        )
        above = [key for key, dam in system.reservoirs.items() if dam.river == name]
        standards += [
            _standard(system, layout, schedules, part, above) if part else {} for part in (gauge, gauge.pulse)
        ]
    ends = [{"river": NONE, "gains": layout.series_row(None), "diversion_capacity": np.inf}] * 2
    return {"gauges": table("gauges", rows + ends), "standards": table("standards", standards)}


def _standard(
    system: System, layout: Layout, schedules: Schedules, standard: Standard, above: list[str]
) -> dict[str, Any]:
    suppliers = standard.suppliers or {name: 1 / len(above) for name in above}
    return {
        "minimum_flow": schedules.flow(standard.minimum_flow),
        "most_supplied": unlimited(standard.most_supplied, system.units.per_flow),
        "supplier_count": len(suppliers),
        "suppliers": [layout.reservoirs[name] for name in suppliers],
        "shares": list(suppliers.values()),
        "step_count": len(standard.steps),
        "steps": [step * system.units.per_flow for step in sorted(standard.steps)],
        "steps_up": schedules.plain(standard.steps_up),
    }
