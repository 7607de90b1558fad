"""Wetlands, their strips and crops, and their communities."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...hydrology.water_year import from_january
from ...inputs.schema.base import conversion
from ...inputs.schema.land import Method
from ...inputs.schema.system import System
from ...inputs.schema.wetlands import Community, Gravity, Wetland, crops_in
from ...wetlands.community import Communities
from .layout import Layout
from .rows import NONE, Tables, table, unlimited
from .strips import BARE, COVERS, Strip

#: The tables that belong to the kernel's `valleys`.
VALLEYS = frozenset(name for name in dir(Communities) if not name.startswith("_"))

Row = dict[str, Any]


def pack_wetlands(system: System, layout: Layout) -> Tables:
    return {
        "wetlands": table("wetlands", (_wetland(system, layout, name) for name in layout.wetlands)),
        "strips": table("strips", (_strip(system, layout, strip) for strip in layout.strips)),
        "plantings": table("plantings", (_planting(system, layout, *key) for key in layout.plantings)),
        "communities": table(
            "communities", (_community(system, layout, system.communities[key]) for key in layout.communities)
        ),
    }


def _month(system: System, month: int) -> int:
    """Of the water year."""
    return (month - system.first_month) % 12


def _length(system: System, depth: float) -> float:
    return depth * conversion(system.units.depth, system.units.length)


def _wetland(system: System, layout: Layout, name: str) -> Row:
    own, units = system.wetlands[name], system.units
    strips = [row for strip, row in layout.strips.items() if strip.wetland == name]
    depths = own.rain, own.reference_et, own.upland_rain or own.rain
    factors = [own.weather.rain, own.weather.reference_et, own.weather.rain]
    lengths = [conversion(system.series[key].unit or "", units.length) for key in depths]
    stage = np.array(own.stage) / units.per_flow ** np.arange(len(own.stage))
    return {
        "first_strip": strips[0],
        "end_strip": strips[-1] + 1,
        "area": own.area,
        "first_cultivated": own.cultivated.area,
        "per_depth": units.per_length_area,
        "series": [layout.series_row(key) for key in (*depths, own.river)],
        "gauge": NONE if own.gauge is None else layout.gauges[own.gauge],
        "factors": [*np.multiply(factors, lengths), own.weather.river],
        "runoff": from_january(own.runoff, system.first_month),
        "upland_share": own.upland_share,
        "base": own.base,
        "stage": [stage[0] - own.base, *stage[1:]],
        "highest_flow": unlimited(own.highest_flow, units.per_flow),
        "is_dry": from_january([month in own.dry_season for month in range(1, 13)], system.first_month),
        "first_biomass": own.natural.biomass,
        "most_biomass": own.natural.most_biomass,
        "growth": own.natural.growth,
        **_works(system, own),
    }


def _works(system: System, wetland: Wetland) -> Row:
    if not (scheme := wetland.scheme):
        return {}
    canal, drip = scheme.gravity or Gravity(intake=[0] * 12), scheme.drip
    methods = [system.methods.get(name or "", Method()) for name in (canal.method, drip and drip.method)]
    return {
        "scheme_area": scheme.area,
        "upslope": scheme.upslope,
        "intake": from_january(canal.intake, system.first_month) * system.units.per_flow,
        "running": from_january(canal.running, system.first_month),
        "head_loss": canal.head_loss,
        "canal_seepage": canal.seepage,
        "field_loss": [method.percolation for method in methods],
        "tailwater": [method.tailwater for method in methods],
        "pumps": drip.capacity * system.units.per_flow if drip else 0,
    }


def _share(wetland: Wetland, strip: Strip) -> float:
    """A rotation that a scenario has yet to bring has none."""
    if strip.cover not in wetland.farmlands:
        return 1.0
    shares = wetland.farmlands[strip.cover].rotations
    total = sum(shares.values())
    return max(1 - total, 0) if strip.rotation == BARE else shares.get(strip.rotation, 0) / max(total, 1)


def _strip(system: System, layout: Layout, strip: Strip) -> Row:
    wetland = system.wetlands[strip.wetland]
    land = wetland.lands.get(strip.cover, wetland.cultivated)
    soil = system.soils[land.soil]
    row: Row = {
        "cover": COVERS.index(strip.cover),
        "share": _share(wetland, strip),
        **soil.model_dump(include={"saturation", "field_capacity", "wilting_point"}),
        "permeability": _length(system, soil.conductivity),
        "surface": land.surface - wetland.base,
        "drainage": land.conductivity / land.distance,
        "ponds": land.ponds,
        "metre": conversion("m", system.units.length),
        "first_level": land.water_table - wetland.base,
        "first_moisture": soil.field_capacity if land.moisture is None else land.moisture,
        "planting": [NONE] * 12,
        **{key: [0.0] * 12 for key in ("coefficient", "roots", "depletion", "waterlogging", "is_watered")},
    }
    for name in _crops(system, strip):
        crop = system.crops[name]
        roots = _length(system, crop.root_depth) if crop.root_depth else row["metre"]
        for stage, month in enumerate(_month(system, month) for month in crop.months):
            row["planting"][month] = layout.plantings.get((strip, name), NONE)
            row["coefficient"][month] = crop.stages[stage]
            row["roots"][month] = roots * (crop.rooting[stage] if crop.rooting else 1)
            row["depletion"][month], row["waterlogging"][month] = crop.depletion, crop.waterlogging
            if strip.cover == "scheme" and crop.irrigated:
                row["is_watered"][month] = row["is_watered"][month - 1] = 1
    return row | {"root_zone": max(row["roots"]) or row["metre"]}


def _crops(system: System, strip: Strip) -> Iterator[str]:
    wetland = system.wetlands[strip.wetland]
    if strip.cover == "natural":
        yield wetland.natural.vegetation
    elif strip.cover in wetland.farmlands and strip.rotation in wetland.farmlands[strip.cover].rotations:
        yield from crops_in(strip.rotation)


def _planting(system: System, layout: Layout, strip: Strip, name: str) -> Row:
    row = {"wetland": layout.wetlands[strip.wetland], "strip": layout.strips[strip]}
    if name not in _crops(system, strip):
        return row | {"harvest_month": NONE}
    crop, land = system.crops[name], system.wetlands[strip.wetland].farmlands[strip.cover]
    costs = land.costs.get(name, [crop.cost * (month == crop.sown) for month in range(1, 13)])
    eaters = [own for own in system.communities.values() if own.wetland == strip.wetland]
    return {
        **row,
        "harvest_month": _month(system, crop.months[-1] + 1),
        "harvest": land.harvest.get(name, crop.harvest),
        "response": crop.yield_response,
        "price": crop.price,
        "is_staple": any(name in own.staples for own in eaters),
        "costs": from_january(costs, system.first_month),
    }


def _community(system: System, layout: Layout, own: Community) -> Row:
    wetland, incomes = system.wetlands[own.wetland], sum(own.incomes.values())
    same = {"growth", "household", "plot", "food_need", "basic_spending", "priority", "tourism"}
    row = own.model_dump(include=same) | {
        "wetland": layout.wetlands[own.wetland],
        "first_population": own.population,
        "first_food": own.food,
        "first_cash": own.population * incomes if own.cash is None else own.cash,
        "food_price": own.markup * system.crops[own.staples[0]].price,
        "incomes": incomes,
        "fee": wetland.scheme.fee if wetland.scheme else 0,
        "clearing_month": _month(system, own.clearing.month) if own.clearing else NONE,
        "cutting_month": _month(system, own.cutting.month) if own.cutting else NONE,
    }
    if own.clearing:
        row |= own.clearing.model_dump(exclude={"month"})
    plants = wetland.natural.plants.values()
    if own.cutting and (cover := sum(plant.cover for plant in plants)):
        row |= {
            "first_cutters": own.cutting.households,
            "most_cut": own.cutting.most,
            "attraction": own.cutting.attraction,
            "usable": wetland.natural.usable * cover,
            "plant_value": sum(plant.cover * plant.price for plant in plants) / cover,
            "plant_income": sum(plant.cover * plant.price * plant.sold for plant in plants) / cover,
        }
    else:
        row["cutting_month"] = NONE
    return row
