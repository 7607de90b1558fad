"""Reservoirs, canals, diversions and rivers (Kahil, eqs. 1-4 and 10-13; Daza, eqs. 6-7)."""

import casadi as ca
import numpy as np

from ..engine.packing.canals import CanalNetwork
from ..hydrology.water_year import Floats
from ..inputs.schema.planning import PlannedGauge, PlannedReservoir
from .aquifers import leakage
from .basin import Basin, before
from .program import Expression


def add_conveyance(basin: Basin) -> None:
    """Send water to the districts' turnouts, from rivers and down canals."""
    for name, diversion in basin.plan.diversions.items():
        if diversion.capacity == 0:
            continue
        parts = {district: basin.volumes() for district in diversion.districts}
        for district, water in parts.items():
            basin.arriving["district", district] += water
            basin.arriving["gauge", diversion.gauge] -= water
        if diversion.capacity is not None:
            taken = sum(parts.values(), basin.nothing)
            basin.at_least(f"the capacity of {name}", -taken, -basin.capacity(diversion.capacity))

    network = CanalNetwork(basin.system, basin.layout)
    points, capacities = list(network.points), network.tables(basin.system)["links"]["capacity"]
    ends = {"the outlet of": "outlet", "the turnout of": "district"}
    places = [(ends.get(kind, "point"), name if kind in ends else f"{kind} {name}") for kind, name in points]
    for link, capacity in zip(network.links, capacities, strict=True):
        kind, name = places[link.end]
        is_canal = bool(link.kind) or places[link.start][0] == "outlet"
        if (
            is_canal
            and capacity
            and not link.is_for_recovery
            and (kind != "district" or name in basin.system.districts)
        ):
            flow = basin.volumes(capacity * basin.steps.days)
            basin.arriving[places[link.start]] -= flow
            basin.arriving[places[link.end]] += flow
    for (kind, _), surplus in basin.arriving.items():
        if kind == "point":
            basin.program.balance(surplus, basin.size)


def add_reservoir(basin: Basin, name: str) -> None:
    dam, more, steps = (
        basin.system.reservoirs[name],
        basin.plan.reservoirs.get(name, PlannedReservoir()),
        basin.steps,
    )
    at, volume = ("reservoirs", name), basin.units.volume
    most = min(dam.capacity, np.inf if dam.pool_limit is None else dam.pool_limit)
    top = np.minimum(
        most, most if dam.flood_curve is None else steps.closing(dam.flood_curve, *at, "flood_curve")
    )
    storage = basin.program.variable(steps.count, dam.capacity or 1.0, high=top, start=dam.initial_storage)
    basin.at_least(f"the dead pool of {name}", storage, min(dam.dead_pool, dam.initial_storage))
    if basin.plan.keep_stocks:
        basin.program.limit(
            f"the starting storage of {name}",
            storage[-1] - dam.initial_storage,
            basin.size,
            volume,
            ["at the end"],
        )

    inflow = ca.DM(_gain(basin, dam.inflow))
    surface = ca.sqrt(storage / (dam.capacity or np.inf) + 1e-6) * ca.DM(
        steps.flow(dam.evaporation_when_full, *at, "evaporation_when_full")
    )
    evaporation = (
        surface
        + ca.DM(steps.series(dam.evaporation))
        + ca.DM(more.evaporation * steps.share_of_year) * storage
    )
    evaporation *= basin.plan.climate.evaporation
    to_river = basin.volumes(low=-np.inf if more.on_river else 0.0)
    if (least := steps.flow(dam.minimum_release, *at, "minimum_release")).any():
        basin.at_least(f"the minimum release of {name}", to_river, least)
    diverted = basin.nothing
    if (owed := steps.flow(dam.diversion, *at, "diversion")).any():
        diverted = basin.volumes(start=owed)
        basin.program.limit(
            f"the diversion from {name}", diverted - owed, basin.size, volume, steps.names, exact=True
        )
    release = to_river - basin.arriving["outlet", name] + diverted
    surplus = before(dam.initial_storage, storage) + inflow - evaporation - release - storage
    basin.balances["reservoir_value"][name] = basin.program.balance(surplus, basin.size)
    if dam.river:
        basin.arriving["gauge", dam.river] += to_river

    held_back = ca.fmax(-to_river, 0)
    flows = {
        "inflow": inflow + held_back,
        "release": release + held_back,
        "river_release": to_river + held_back,
    }
    for key, values in (flows | {"storage": storage, "evaporation": evaporation}).items():
        basin.recorded[f"reservoir_{key}"][name] = values
    basin.add_total("reservoir_change", storage - before(dam.initial_storage, storage))


def _gain(basin: Basin, series: str | None) -> Floats:
    volumes = basin.steps.series(series)
    volumes = np.where(volumes > 0, basin.plan.climate.runoff * volumes, volumes)
    basin.add_total("inflow", ca.DM(np.maximum(volumes, 0)))
    return volumes


def add_gauge(basin: Basin, name: str) -> None:
    """Those upstream have been added."""
    gauge, more, steps = basin.system.gauges[name], basin.plan.gauges.get(name, PlannedGauge()), basin.steps
    entering: Expression = basin.volumes(low=-np.inf, start=basin.size)
    arrived = (1 - more.loss) * basin.arriving["upstream", name] + ca.DM(_gain(basin, gauge.gains))
    surplus = arrived + basin.arriving["gauge", name] - entering
    basin.balances["gauge_value"][name] = basin.program.balance(surplus, basin.size)
    takers = [own.gauge for own in basin.plan.diversions.values()]
    takers += [
        basin.system.reservoirs[key].river or "" for key, own in basin.plan.reservoirs.items() if own.on_river
    ]
    if name in takers or basin.steps.series(gauge.gains).min() < 0:
        basin.at_least(f"water in the river at {name}", entering, 0)

    flow = entering
    for cell, key in basin.layout.streams:
        if basin.system.aquifers[cell].streams[key].gauge == name:
            flow = flow - leakage(basin, cell, key, flow)
    if more.travel_days:  # Muskingum storage, which starts steady
        routed = basin.volumes(start=basin.size)
        held = ca.DM(more.travel_days / steps.days) * (
            more.inflow_weight * flow + (1 - more.inflow_weight) * routed
        )
        basin.program.balance(before(held[0], held) + flow - routed - held, basin.size)
        flow = routed
    if (least := steps.flow(gauge.minimum_flow, "gauges", name, "minimum_flow")).any():
        basin.at_least(f"the minimum flow at {name}", flow, least)
    if gauge.river:
        basin.arriving["upstream", gauge.river] += flow

    yearly = basin.by_year(flow)
    benefit = more.benefit[0] * yearly + more.benefit[1] * yearly**2
    basin.totals["environmental_benefit"] += benefit
    basin.recorded["gauge_flow"][name] = flow
    basin.recorded["gauge_benefit"][name] = basin.by_step(benefit) * ca.DM(steps.share_of_year)
