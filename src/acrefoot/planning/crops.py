"""A district's crops: their areas (Kahil, eqs. 5-9 and 18-23) and their soil (Daza, eqs. 14-31)."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from ..engine.packing.soils import irrigation_depth, soil_row
from ..hydrology.water_year import Floats
from ..inputs.schema.base import conversion
from ..inputs.schema.land import Crop
from ..inputs.schema.users import DEFAULT
from .basin import Basin, before
from .program import Expression

#: Of the soil's kinks, in mm. The days of a step differ by more than this, and sharper ones slow the solver.
_ROUNDING = 4.0


@dataclass
class Plot:
    """Volumes in each step, but for the yearly area, harvest and money."""

    area: Expression
    applied: Expression
    net: Expression
    percolation: Expression
    tailwater: Expression
    runoff: Expression
    rise: Expression
    used: Expression
    harvest: Expression
    unstressed: Expression
    revenue: Expression
    cost: Expression


def base_area(basin: Basin, district: str, name: str) -> float:
    area = basin.system.districts[district].crops[name]
    return area.get(DEFAULT, float(np.mean(list(area.values())))) if isinstance(area, dict) else area


def is_priced(basin: Basin, name: str) -> bool:
    """Whether the plan chooses a crop's area."""
    crop = basin.system.crops.get(name)
    return bool(basin.system.farming and crop and crop.harvest * crop.price)


def add_plot(basin: Basin, district: str, name: str, base_cost: float) -> Plot:
    """`base_cost` is that of water at the field in the base year."""
    system, steps, climate, label = basin.system, basin.steps, basin.plan.climate, f"{district}:{name}"
    crop, zone = system.crops.get(name, Crop()), system.root_zone
    use, rain = _weather(basin, name)
    soil = soil_row(system, crop, system.districts[district].soil or zone.soil) if zone else {}
    applied, below, off = _method(basin, district, name, crop, soil)
    area, base = _area(basin, district, name, crop), base_area(basin, district, name)
    volume = basin.by_step(area) * basin.units.per_depth_area  # of a unit of depth

    thirst = (
        np.maximum(use - system.land.effective_rain * rain, 0).sum()
        / steps.years
        * basin.units.per_depth_area
    )
    use, rain = climate.evaporation * use, climate.rain * rain
    soaking = system.land.effective_rain * rain
    if zone:
        net, used, excess, rise = _root_zone(basin, district, crop, soil, use, soaking)
        met = basin.by_year(used) / ca.DM(np.maximum(steps.in_year @ use, 1e-12))
        share = basin.program.larger(1 - crop.yield_response * (1 - met), 0, 1e-3)
    else:
        net = used = ca.DM(np.maximum(use - soaking, 0) * crop.irrigated)
        excess, rise, share = 0, 0, 1

    unstressed = crop.harvest * ca.SX.ones(steps.years)
    then = basin.base.crops.get(name, crop)
    if system.farming and (revenue := then.harvest * then.price):
        given = _method(basin, district, name, crop, soil, is_chosen=False)[0] * crop.irrigated
        margin = max(revenue - then.cost - base_cost * thirst * given, system.farming.least_margin * revenue)
        unstressed *= 1 + margin / revenue * (1 - area / base)
    gross = applied * net * volume
    basin.recorded["plot_area"][label] = basin.by_step(area)
    basin.recorded["plot_yield"][label] = basin.by_step(unstressed * share)
    harvest = unstressed * share * area
    return Plot(
        area=area * crop.irrigated,
        applied=gross,
        net=net * volume,
        percolation=below * gross + excess * volume,
        tailwater=off * gross,
        runoff=ca.DM((rain - soaking) * bool(zone)) * volume,
        rise=rise * volume,
        used=used * volume,
        harvest=harvest,
        unstressed=unstressed * area,
        revenue=crop.price * harvest,
        cost=crop.cost * area,
    )


def reference_use(basin: Basin) -> Floats:
    """Depths from the table, as the simulator takes them."""
    land, zone = basin.system.land, basin.system.root_zone
    names = [zone.reference_crop] if zone and zone.reference_crop else list(land.water_use)
    uses = [basin.steps.monthly(land.water_use[name], "land", "water_use", name) for name in names]
    return np.max([np.zeros(basin.steps.count), *uses], axis=0)


def _weather(basin: Basin, name: str) -> tuple[Floats, Floats]:
    steps, land, zone = basin.steps, basin.system.land, basin.system.root_zone
    use = steps.monthly(land.water_use[name], "land", "water_use", name)
    if zone and zone.reference_et:
        use = use * steps.depths(zone.reference_et) / np.maximum(reference_use(basin), 1e-12)
    return use, steps.depths(zone.rain) if zone and zone.rain else steps.monthly(
        land.rain or [0] * 12, "land", "rain"
    )


def _area(basin: Basin, district: str, name: str, crop: Crop) -> Expression:
    base, farming, steps = base_area(basin, district, name), basin.system.farming, basin.steps
    is_chosen = is_priced(basin, name)
    if basin.system.root_zone and not is_chosen:  # which can go short instead
        return base * ca.SX.ones(steps.years)
    area = basin.program.variable(steps.years, base, start=0.9 * base)
    if not is_chosen:
        basin.program.limit(
            f"{name} in {district} irrigated",
            area - base,
            base,
            basin.units.area,
            steps.year_names,
            exact=True,
        )
    elif farming and crop.perennial:
        basin.program.rule(before(base, area) + farming.replanting * base - area, base)
    return area


def _method(
    basin: Basin, district: str, name: str, crop: Crop, soil: dict[str, float], is_chosen: bool = True
) -> tuple[Expression, Expression, Expression]:
    """Water applied for each unit that stays, and the shares of it that percolate and run off."""
    method, inflow = basin.system.method_of(district, name), 0.0
    if not method:
        below, off = max(1 - 1 / basin.system.districts[district].loss_factor, 0), 0.0
    elif furrow := method.furrow:
        inflow = furrow.inflow
        if is_chosen and basin.plan.furrow_inflow:
            inflow = basin.program.variable(1, furrow.inflow, *basin.plan.furrow_inflow, furrow.inflow)
        below, off = furrow.shares(inflow, max(irrigation_depth(basin.system, crop, soil), 1e-6))
    else:
        below, off = method.percolation, method.tailwater
    if is_chosen:
        basin.recorded["plot_efficiency"][f"{district}:{name}"] = basin.nothing + 1 - below - off
        basin.recorded["plot_furrow_inflow"][f"{district}:{name}"] = basin.nothing + inflow
    return 1 / (1 - below - off), below, off


def _root_zone(
    basin: Basin, district: str, crop: Crop, soil: dict[str, float], use: Floats, soaking: Floats
) -> tuple[Expression, Expression, Expression, Expression]:
    """Depths of net irrigation, evapotranspiration, excess and rise. Stress is by each step's end."""
    program, steps, zone = basin.program, basin.steps, basin.system.root_zone
    assert zone
    per_mm = conversion("mm", basin.units.depth)
    available, rounding, size = soil["available"] * per_mm, _ROUNDING * per_mm, max(use.max(), per_mm)
    in_season = steps.season(soil["first_day"], soil["last_day"]) * crop.irrigated
    net = program.variable(steps.count, size, high=in_season * zone.catch_up * use)
    # What would be there with no drainage, of which all above field capacity is excess.
    brimming = program.variable(steps.count, available, -np.inf, start=0.7 * available)
    water = program.smaller(brimming, available, rounding)
    readily = available * np.clip(crop.depletion + 0.04 * (5 - use / per_mm / steps.days), 0.3, 0.7)
    used = ca.DM(use / (available - readily)) * program.smaller(water, ca.DM(available - readily), rounding)

    rise: Expression = 0
    if soil["capillary_rise"] and soil["extinction_depth"] and (row := basin.layout.under(district)) >= 0:
        name, cell = list(basin.system.aquifers.items())[row]
        reach = (soil["root_depth"] - (cell.surface - basin.heads[name])) / soil["extinction_depth"] + 1
        share = program.larger(reach, 0, 1e-2) - program.larger(reach, 1, 1e-2)
        rise = ca.DM(soil["capillary_rise"] * per_mm * steps.days) * (share + 1)
    program.balance(
        before(zone.initial_moisture * available, water) + ca.DM(soaking) + net + rise - used - brimming, size
    )
    return net, used, brimming - water, rise
