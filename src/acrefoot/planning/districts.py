"""Each district's sources and uses of water, where its losses go, and what it gains."""

import casadi as ca
import numpy as np

from ..engine.packing.land import first_lift
from ..inputs.network import returns_what_sinks
from ..inputs.schema.base import conversion
from ..inputs.schema.planning import PlannedDistrict, Pond
from .basin import Basin, before
from .crops import Plot, add_plot, base_area, is_priced, reference_use
from .program import Expression


def add_district(basin: Basin, name: str) -> None:
    """Its surface water has already been sent to its turnout."""
    system, own, more = (
        basin.system,
        basin.system.districts[name],
        basin.plan.districts.get(name, PlannedDistrict()),
    )
    losses, prices = system.conveyance(name), system.prices(name)
    kept, surface = 1 - losses["seepage"] - losses["spill"], basin.arriving["district", name]
    under, wells = (_aquifer(basin, row) for row in (basin.layout.under(name), basin.layout.drawn_on(name)))
    well_cost, base_cost = _water_costs(basin, name, wells)

    plots = [add_plot(basin, name, crop, base_cost) for crop in own.crops if base_area(basin, name, crop)]
    applied, net, percolation, tailwater, runoff, rise, used = (
        sum((getattr(plot, key) for plot in plots), basin.nothing)
        for key in ("applied", "net", "percolation", "tailwater", "runoff", "rise", "used")
    )
    town, town_benefit = _town(basin, name, more)
    if own.demand:
        town = town + ca.DM(basin.steps.flow(own.demand, "districts", name, "demand"))
    well_flow = own.well_capacity if own.has_wells else 0
    pumping = _optional(basin, basin.capacity(well_flow, "districts", name, "well_capacity"))
    if more.least_pumping:
        basin.at_least(f"the least pumping of {name}", pumping, basin.capacity(more.least_pumping))
    released, pond_seepage = (
        _pond(basin, name, more.pond, kept * surface, under) if more.pond else (kept * surface, 0)
    )
    drainage = tailwater + runoff + losses["spill"] * surface
    reused = _optional(basin, np.inf if losses["reuse"] else 0)
    if losses["reuse"]:
        basin.program.rule(losses["reuse"] * drainage - reused, basin.size)
    recharge = basin.capacity(own.basin.recharge if under else 0, "districts", name, "basin", "recharge")
    spread = _optional(basin, recharge)
    if not (surplus := released + pumping + reused - town - applied - spread).is_zero():
        basin.balances["water_value"][name] = basin.program.balance(surplus, basin.size)

    sinking = percolation + losses["seepage"] * surface + own.town_return * town + pond_seepage
    if under:
        basin.arriving["recharge", under] += sinking + spread - rise
    if wells:
        basin.arriving["pumping", wells] += pumping
    sunk = sinking if returns_what_sinks(system, name) and not under else 0
    drained = drainage - reused + own.wastewater * town
    for node, share in basin.layout.network.returns(name).items():
        basin.arriving["returns", node] += share * (drained + sunk)

    bill = basin.by_year(prices["water_price"] * surface + well_cost * pumping)
    profit = _value_crops(basin, name, plots) - (bill if plots else 0)
    basin.totals["farm_benefit"] += profit
    basin.totals["urban_benefit"] += basin.by_year(town_benefit) - (0 if plots else bill)
    yearly = profit - (0 if plots else bill)
    flows = {
        "demand": surface + pumping,
        "delivery": surface,
        "pumping": pumping,
        "recovery": basin.nothing,
        "recharge": spread,
        "percolation": sinking,
        "leaching": percolation,
        "tailwater": tailwater,
        "drainage": drained,
        "reuse": reused,
        "evapotranspiration": used,
        "benefit": town_benefit + basin.by_step(yearly) * ca.DM(basin.steps.share_of_year),
    }
    for key, volumes in flows.items():
        basin.recorded[f"district_{key}"][name] = volumes
    basin.recorded["crop_profit"][name] = basin.by_step(profit)
    sums = {
        "diversion": surface,
        "surface_water": released,
        "groundwater_pumping": pumping,
        "urban_use": town,
    }
    sums |= {"irrigation": applied, "deep_percolation": percolation, "tailwater": tailwater, "reuse": reused}
    sums |= {"net_irrigation": net, "evapotranspiration": used}
    for key, volumes in sums.items():
        basin.add_total(key, volumes)


def _aquifer(basin: Basin, row: int) -> str | None:
    return list(basin.system.aquifers)[row] if row >= 0 else None


def _optional(basin: Basin, most: Expression) -> Expression:
    return basin.volumes(most) if np.any(most) else basin.nothing


def _water_costs(basin: Basin, name: str, wells: str | None) -> tuple[Expression, float]:
    """Of well water in each step (eq. 24), and of the last water at the field in the base year."""
    base = basin.base if name in basin.base.districts else basin.system
    now, then, lift = (
        basin.system.prices(name),
        base.prices(name),
        first_lift(basin.system, basin.layout, name),
    )
    if wells:
        lift = (
            basin.system.aquifers[wells].surface - basin.heads[wells] + basin.system.aquifers[wells].drawdown
        )
    base_cost = then["well_cost"] + then["lift_cost"] * first_lift(base, basin.layout, name)
    if not basin.arriving["district", name].is_zero():
        losses = base.conveyance(name)
        base_cost = then["water_price"] / (1 - losses["seepage"] - losses["spill"])
    return now["well_cost"] + now["lift_cost"] * lift, base_cost


def _town(basin: Basin, name: str, more: PlannedDistrict) -> tuple[Expression, Expression]:
    """Its water, and the area under its demand curve less the cost (eqs. 20 and 25-26)."""
    own, steps, town = basin.system.districts[name], basin.steps, more.town
    if not own.municipal:
        return basin.nothing, basin.nothing
    profile = steps.monthly(own.municipal_profile) / sum(own.municipal_profile)
    profile = profile * (1 + (town.growth if town else 0)) ** steps.year
    usual = own.municipal * profile
    most = usual * (1 - town.elasticity) if town else 2 * usual  # where it is worth nothing
    water = basin.volumes(most, start=usual)
    basin.at_least(f"the least supply to {name}", water, town.least * profile if town else usual)
    if not town:
        return water, basin.nothing
    price, cost = (
        own * conversion(basin.units.volume, basin.units.priced) for own in (town.price, town.cost)
    )
    slope = np.divide(price / town.elasticity, usual, out=np.zeros_like(usual), where=usual > 0)
    return water, (price * (1 - 1 / town.elasticity) - cost) * water + ca.DM(slope / 2) * water**2


def _pond(
    basin: Basin, name: str, pond: Pond, inflow: Expression, under: str | None
) -> tuple[Expression, Expression]:
    """What it releases and what seeps from it (eqs. 11-13 of Daza and Peralta, with upright sides)."""
    units, steps = basin.units, basin.steps
    capacity = pond.area * pond.depth * units.per_length_area
    storage, released = basin.program.variable(steps.count, capacity, high=capacity), basin.volumes()
    fall = pond.depth * storage / capacity
    if under:
        bed = basin.system.aquifers[under].surface - pond.depth
        fall -= basin.program.larger(basin.heads[under] - bed, 0, 2e-3 * basin.metre)
    seepage = ca.DM(basin.capacity(pond.conductance)) * fall
    evaporation = basin.plan.climate.evaporation * reference_use(basin) * pond.area * units.per_depth_area
    surplus = (
        before(0, storage) + inflow - released - seepage - ca.DM(evaporation) * storage / capacity - storage
    )
    basin.program.balance(surplus, basin.size)
    basin.recorded["district_pond"][name] = storage
    return released, seepage


def _value_crops(basin: Basin, name: str, plots: list[Plot]) -> Expression:
    """Yearly revenue less costs other than water's."""
    system, nothing = basin.system, ca.SX.zeros(basin.steps.years)
    area, harvest, unstressed, revenue, cost = (
        sum((getattr(plot, key) for plot in plots), nothing)
        for key in ("area", "harvest", "unstressed", "revenue", "cost")
    )
    crops = {crop: system.crops.get(crop) for crop in system.districts[name].crops}
    land = sum(base_area(basin, name, key) for key, crop in crops.items() if not crop or crop.irrigated)
    if not area.is_constant() and any(is_priced(basin, key) for key in crops):
        basin.program.limit(
            f"the land of {name}", land - area, land, basin.units.area, basin.steps.year_names
        )
    base_revenue = sum(
        base_area(basin, name, key) * crop.harvest * crop.price for key, crop in crops.items() if crop
    )
    yearly = {"area": area, "yield": (harvest + 1e-12) / (unstressed + 1e-12)}
    if system.farming:
        yearly |= {"fallow": land - area, "revenue": revenue, "lost_revenue": base_revenue - revenue}
    for key, values in yearly.items():
        basin.recorded[f"crop_{key}"][name] = basin.by_step(values)
    for key, values in {"irrigated_area": area, "harvest": harvest, "potential_harvest": unstressed}.items():
        basin.totals[key] += values
    return revenue - cost
