"""Reservoirs and reaches, from the top of the network down (Kahil, eqs. 1-4 and 10-13; Daza, eqs. 6-7)."""

import casadi as ca
import numpy as np

from ..hydrology.water_year import Floats
from ..inputs.network import Node
from ..inputs.schema.planning import PlannedGauge
from ..inputs.schema.rivers import Gauge
from .aquifers import leakage
from .basin import Basin, before
from .lakes import net_evaporation
from .program import Expression

#: How far from nothing the product of a spill and the room left may be, each as a share of its usual size.
_FULL = 1e-5


def add_rivers(basin: Basin) -> None:
    """Canals and districts have been added."""
    network = basin.layout.network
    for node in network.order:
        if node.kind in ("reservoir", "gauge"):
            add = _reservoir if node.kind == "reservoir" else _gauge
            basin.arriving["upstream", network.below[node]] += add(basin, node)


def _reservoir(basin: Basin, node: Node) -> Expression:
    """What it lets go to the river."""
    name, steps, volume = node.name, basin.steps, basin.units.volume
    dam, at = basin.system.reservoirs[name], ("reservoirs", name)
    most = np.minimum(
        dam.capacity, np.inf if dam.pool_limit is None else steps.closing(dam.pool_limit, *at, "pool_limit")
    )
    top = np.minimum(
        most, most if dam.flood_curve is None else steps.closing(dam.flood_curve, *at, "flood_curve")
    )
    storage = basin.program.variable(steps.count, dam.capacity or 1.0, high=top, start=dam.initial_storage)
    basin.at_least(f"the dead pool of {name}", storage, min(dam.dead_pool, dam.initial_storage))
    if basin.plan.keep_stocks:
        gained = storage[-1] - dam.initial_storage
        basin.program.limit(f"the starting storage of {name}", gained, basin.size, volume, ["at the end"])

    from_rivers = basin.arriving["upstream", node] + basin.arriving["returns", node]
    inflow = ca.DM(_gain(basin, dam.inflow)) + from_rivers + basin.arriving["inlet", name]
    evaporation = net_evaporation(basin, name, storage)
    to_river = basin.volumes()
    _limit_release(basin, name, to_river, from_rivers, ca.DM(top) - storage)
    diverted = basin.nothing
    if (owed := steps.flow(dam.diversion, *at, "diversion")).any():
        diverted = basin.volumes(start=owed)
        basin.program.limit(
            f"the diversion from {name}", diverted - owed, basin.size, volume, steps.names, exact=True
        )
    release = to_river + basin.arriving["outlet", name] + diverted
    change = storage - before(dam.initial_storage, storage)
    surplus = inflow - evaporation - release - change
    basin.balances["reservoir_value"][name] = basin.program.balance(surplus, basin.size)

    flows = {"inflow": inflow, "release": release, "river_release": to_river, "evaporation": evaporation}
    for key, values in (flows | {"storage": storage}).items():
        basin.recorded[f"reservoir_{key}"][name] = values
    basin.add_total("reservoir_change", change)
    return to_river


def _limit_release(
    basin: Basin, name: str, to_river: Expression, from_rivers: Expression, room: Expression
) -> None:
    dam, steps, at = basin.system.reservoirs[name], basin.steps, ("reservoirs", name)
    restoration = steps.rule(dam.restoration_release, *at, "restoration_release")
    if (least := steps.larger_flow(restoration, dam.minimum_release, *at, "minimum_release")).any():
        basin.at_least(f"the minimum release of {name}", to_river, least)
    if (share := steps.rule(dam.pass_inflow, *at, "pass_inflow")).any():
        own = basin.plan.climate.runoff * steps.total(share * np.maximum(steps.daily(dam.inflow), 0))
        passed = to_river - ca.DM(steps.total(share) / steps.days) * from_rivers
        basin.at_least(f"the inflow that {name} must pass", passed, own)
    if dam.max_release is not None and dam.capacity:
        spill = basin.volumes()  # which only a step that ends full may have
        basin.program.rule(_FULL - spill / basin.size * room / dam.capacity, 1.0)
        outlets = basin.capacity(dam.max_release, *at, "max_release")
        basin.at_least(f"the largest release of {name}", spill - to_river, -outlets)


def _gain(basin: Basin, series: str | None, net_of: str | None = None) -> Floats:
    volumes = basin.steps.series(series)
    volumes = np.where(volumes > 0, basin.plan.climate.runoff * volumes, volumes)
    volumes = volumes + basin.steps.diversions(net_of)
    basin.add_total("inflow", ca.DM(np.maximum(volumes, 0)))
    return volumes


def _gauge(basin: Basin, node: Node) -> Expression:
    """The flow that passes it."""
    name, steps = node.name, basin.steps
    gauge, at, flow = basin.system.gauges[name], ("gauges", name), _reach(basin, node)
    pulse = steps.rule(gauge.pulse.minimum_flow if gauge.pulse else 0, *at, "pulse", "minimum_flow")
    if (least := steps.larger_flow(pulse, gauge.minimum_flow, *at, "minimum_flow")).any():
        basin.at_least(f"the minimum flow at {name}", flow, least)

    yearly, (linear, square) = basin.by_year(flow), basin.plan.gauges.get(name, PlannedGauge()).benefit
    benefit = linear * yearly + square * yearly**2
    basin.totals["environmental_benefit"] += benefit
    basin.recorded["gauge_flow"][name] = flow
    basin.recorded["gauge_benefit"][name] = basin.by_step(benefit) * ca.DM(steps.share_of_year)
    return flow


def _reach(basin: Basin, node: Node) -> Expression:
    """Its loss, gains, delay, returns, aquifers and intakes, in that order unless `intakes_first`."""
    name, gauge, is_first = node.name, basin.system.gauges[node.name], basin.plan.intakes_first
    upstream, taken = basin.arriving["upstream", node], basin.arriving["intakes", node]
    basin.recorded["gauge_loss"][name], gains = gauge.loss * upstream, _gain(basin, gauge.gains, gauge.net_of)
    arrived = (1 - gauge.loss) * upstream + ca.DM(np.maximum(gains, 0))
    if gauge.lag:
        arrived = ca.mtimes(ca.sparsify(ca.DM(basin.steps.lagging(gauge.lag))), arrived)
    arrived = arrived - taken if is_first else _routed(basin, gauge, arrived)
    entering: Expression = basin.volumes(low=-np.inf, start=basin.size)
    surplus = arrived + ca.DM(np.minimum(gains, 0)) + basin.arriving["returns", node] - entering
    basin.balances["gauge_value"][name] = basin.program.balance(surplus, basin.size)
    flow = entering
    for cell, key in basin.layout.streams:
        if basin.system.aquifers[cell].streams[key].gauge == name:
            flow = flow - leakage(basin, cell, key, flow)
    if not taken.is_zero() or gains.min() < 0:
        basin.at_least(f"water in the river at {name}", entering if is_first else flow - taken, 0)
    return _routed(basin, gauge, flow) if is_first else flow - taken


def _routed(basin: Basin, gauge: Gauge, flow: Expression) -> Expression:
    """Through Muskingum storage, which starts steady."""
    if not gauge.travel_days:
        return flow
    routed, weight = basin.volumes(start=basin.size), gauge.inflow_weight
    held = ca.DM(gauge.travel_days / basin.steps.days) * (weight * flow + (1 - weight) * routed)
    basin.program.balance(before(held[0], held) + flow - routed - held, basin.size)
    return routed
