"""Packs the nodes of the rivers: the reservoirs with their operators, and the gauges."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...hydrology.water_year import month_lengths
from ...infrastructure.tables import NodeKind
from ...inputs.network import OUTFALL, Network, Node, node_named
from ...inputs.schema.rivers import DELTA, Reservoir, Standard
from ...inputs.schema.system import System
from ...inputs.stand_ins import stated_normal
from .canals import CanalNetwork
from .layout import Layout
from .rows import NONE, Tables, table, unlimited
from .schedules import Schedules

#: Of a reach's Muskingum K, the days within which nearly all of a release has passed.
_TAIL = 3
#: The pattern of a yearly release that is the same on every day.
_STEADY = month_lengths(1).tolist()
#: The first reach of each of a reservoir's canals, and the links into all that they serve.
Outlets = dict[str, tuple[list[int], list[int]]]


class Delay(NamedTuple):
    """Days from a release to the first, the middle and the last of it at a node."""

    soonest: int
    mean: float
    latest: int


def gauges_between(layout: Layout, reservoir: str, target: Node) -> list[str]:
    """With the target itself, if it is one."""
    below = list(layout.network.downstream(Node("reservoir", reservoir)))
    return [node.name for node in below[: below.index(target) + 1] if node.kind == "gauge"]


def delay(system: System, layout: Layout, reservoir: str, target: Node) -> Delay:
    reaches = [system.gauges[name] for name in gauges_between(layout, reservoir, target)]
    return Delay(
        sum(math.floor(own.lag) for own in reaches),
        sum(own.lag + own.travel_days for own in reaches),
        sum(math.ceil(own.lag) for own in reaches)
        + math.ceil(_TAIL * sum(own.travel_days for own in reaches)),
    )


def pack_reservoirs(
    system: System, layout: Layout, network: CanalNetwork, outlets: Outlets, schedules: Schedules
) -> Tables:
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
            "node": layout.nodes[Node("reservoir", name)],
            "inlet": network.fillers.get(name, NONE),
            "point": network.sources[name],
        }
        for name, dam in system.reservoirs.items()
    ]
    heads = {name for canal in system.canals.values() for name in canal.reservoirs}
    targets = {own.reservoirs[0] for own in system.powerhouses.values() if own.target}
    operators = [
        _operator(dam, schedules)
        | {
            "has_canals": name in heads,
            "feeds_reservoir": layout.network.next_reservoir(name) is not None,
            "has_plans": bool(dam.yearly_release or dam.balance or name in targets),
            "least_flood_offer": dam.least_flood_offer * per_flow,
        }
        for name, dam in system.reservoirs.items()
    ]
    listed: list[int] = []
    for operator, (reaches, sinks) in zip(operators, outlets.values(), strict=True):
        operator |= {"first_outlet": len(listed), "first_sink": len(listed) + len(reaches)}
        listed += [*reaches, *sinks]
        operator["end_sink"] = len(listed)
    tables = {"reservoirs": table("reservoirs", rows), "operators": table("operators", operators)}
    return tables | {"outlets": np.array(listed, np.int64)}


def _operator(dam: Reservoir, schedules: Schedules) -> dict[str, Any]:
    yearly = dam.yearly_release
    return {
        "yearly_volume": schedules.plain(yearly.volume if yearly else 0),
        "yearly_pattern": schedules.plain(
            _STEADY if not yearly or yearly.pattern is None else yearly.pattern
        ),
        "minimum_release": schedules.flow(dam.minimum_release),
        "restoration_release": schedules.flow(dam.restoration_release),
        "pass_inflow": schedules.plain(dam.pass_inflow),
        "flood_curve": schedules.plain(dam.capacity if dam.flood_curve is None else dam.flood_curve),
        "pool_limit": unlimited(dam.pool_limit),
        "flood_drawdown": dam.flood_drawdown,
        "passes_floods": dam.passes_floods,
        "drought_reserve": NONE if dam.drought_reserve is None else schedules.plain(dam.drought_reserve),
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
        "early_season": schedules.plain(dam.early_season),
        "surplus_above": unlimited(dam.surplus_above),
        "customary_flow": schedules.flow(dam.customary.flow),
        "customary_firm": dam.customary.firm,
        "customary_reserve": dam.customary.reserve,
        "customary_days": dam.customary.days_ahead,
        "export_weight": dam.export_weight,
    }


def pack_balances(system: System, layout: Layout, schedules: Schedules) -> Tables:
    rows = []
    for name in (node.name for node in layout.network.order if node.kind == "reservoir"):
        below = layout.network.next_reservoir(name)
        between = gauges_between(layout, name, Node("reservoir", below)) if below else []
        for _, own in sorted(system.reservoirs[name].balance.items()):
            limits = {key: getattr(own, key) for key in ("most", "down_to", "up_to")}
            rows.append(
                {
                    "reservoir": layout.reservoirs[name],
                    "other": layout.reservoirs[own.against],
                    "below": layout.reservoirs[below] if below else NONE,
                    "kept": math.prod(1 - system.gauges[gauge].loss for gauge in between),
                    "ratio": own.ratio,
                    "days": own.days or 0,
                    "by_elevation": own.levels == "elevation",
                    **{
                        key: NONE if limit is None else schedules.plain(limit)
                        for key, limit in limits.items()
                    },
                }
            )
    return {"balances": table("balances", rows)}


def pack_nodes(system: System, layout: Layout) -> Tables:
    network, rows = layout.network, []
    drawn_on = {
        node_named(system, ("canals", name, "intake"), own.intake) for name, own in system.canals.items()
    }
    drawn_on.discard(OUTFALL)
    for node in reversed(network.order):
        if node.kind == "reservoir" or network.below.get(node) in drawn_on:
            drawn_on.add(node)
        rows.append(
            {
                "kind": NodeKind[f"{node.kind.upper()}_NODE"],
                "row": layout.row(node),
                "below": NONE if node == OUTFALL else layout.nodes[network.below[node]],
                "kept": 1 - system.gauges[node.name].loss if node.kind == "gauge" else 1.0,
                "is_drawn_on": node in drawn_on,
            }
        )
    return {"nodes": table("nodes", rows[::-1])}


def pack_gauges(system: System, layout: Layout, schedules: Schedules) -> Tables:
    rows, standards = [], []
    for name in layout.gauges:
        gauge, below = system.gauges[name], layout.network.below[Node("gauge", name)]
        rows.append(
            {
                "node": layout.nodes[Node("gauge", name)],
                "next_gauge": NONE if below.kind == "reservoir" else layout.row(below),
                "gains": layout.series_row(gauge.gains),
                "diversion_capacity": unlimited(gauge.diversion_capacity, system.units.per_flow),
                "diversions": layout.series[gauge.net_of] if gauge.net_of else NONE,
                "usual_share": schedules.plain(gauge.net_of_share),
                "usual": stated_normal(system, gauge.net_of) if gauge.net_of else [],
                "channel_capacity": unlimited(gauge.channel_capacity, system.units.per_flow),
                **gauge.model_dump(include={"lag", "travel_days", "inflow_weight"}),
            }
        )
        standards += [
            _standard(system, layout, schedules, name, own) if own else {} for own in (gauge, gauge.pulse)
        ]
    standards += [_outflow(system, layout, schedules), {}]
    end = {"next_gauge": NONE, "gains": layout.series_row(None), "diversion_capacity": np.inf}
    end |= {"diversions": NONE, "channel_capacity": np.inf}
    rows += [end | {"node": layout.nodes[node]} for node in (Node("delta", DELTA), OUTFALL)]
    return {"gauges": table("gauges", rows), "standards": table("standards", standards)}


def _outflow(system: System, layout: Layout, schedules: Schedules) -> dict[str, Any]:
    suppliers = Network(system).delta_suppliers() if system.delta and not system.delta.projects else {}
    return {
        "minimum_flow": schedules.flow(system.delta.minimum_outflow if system.delta else 0),
        "most_supplied": np.inf,
        "supplier_count": len(suppliers),
        "suppliers": [layout.reservoirs[name] for name in suppliers],
        "shares": list(suppliers.values()),
    }


def _standard(
    system: System, layout: Layout, schedules: Schedules, gauge: str, standard: Standard
) -> dict[str, Any]:
    suppliers = layout.network.suppliers(gauge, standard)
    delays = [delay(system, layout, name, Node("gauge", gauge)) for name, share in suppliers.items() if share]
    return {
        "soonest": min((own.soonest for own in delays), default=0),
        "latest": max((own.latest for own in delays), default=0),
        "minimum_flow": schedules.flow(standard.minimum_flow),
        "natural_share": schedules.plain(standard.natural_share if standard.shares_natural_flow else 0),
        "natural_flow": layout.series_row(standard.natural_flow),
        "natural_days": standard.natural_days,
        "most_supplied": unlimited(standard.most_supplied, system.units.per_flow),
        "supplier_count": len(suppliers),
        "suppliers": [layout.reservoirs[name] for name in suppliers],
        "shares": list(suppliers.values()),
        "step_count": len(standard.steps),
        "steps": [step * system.units.per_flow for step in sorted(standard.steps)],
        "steps_up": schedules.plain(standard.steps_up),
    }
