"""Packs the crops, and each user's plots of them."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np

from ...hydrology.water_year import DAYS, Floats, day_of, from_january, month_lengths, months_of
from ...inputs.network import return_shares, returns_what_sinks
from ...inputs.schema.aquifers import PumpingLimit
from ...inputs.schema.base import conversion
from ...inputs.schema.land import Crop, RootZone
from ...inputs.schema.schedule import month_and_day
from ...inputs.schema.system import System
from .demand import Areas, base_type, by_type, net_depths, slices, types_and_crops, user_areas
from .layout import Layout
from .rows import NONE, Table, Tables, table, unlimited
from .schedules import Schedules
from .soils import loss_shares, soil_row

_TABLES = ("land_rules", "crops", "plots", "soils", "farms")
_USUAL = Crop()


def pack_land(
    system: System, base: System, layout: Layout, schedules: Schedules, recorded: Areas, users: Table
) -> Tables:
    """`base` has the prices of the base year, which are those before any dated change."""
    sites = {
        "basin_aquifers": np.array([layout.under(site) for site in layout.basins], np.int64),
        "bank_aquifers": np.array([layout.drawn_on(bank) for bank in layout.banks], np.int64),
    }
    if not layout.has_land:
        return sites | {name: table(name, []) for name in _TABLES}
    plots, soils = _plots(system, layout, recorded)
    use = _uses(system)
    return sites | {
        "land_rules": table("land_rules", [_rules(system, layout, schedules, use)]),
        "crops": table("crops", _crops(system, base, use)),
        "plots": table("plots", plots),
        "soils": table("soils", soils),
        "farms": table("farms", _farms(system, base, layout, users)),
    }


def _daily(system: System, depths: Any) -> Floats:
    """Monthly depths by year type, as [year type, month] in mm a day."""
    monthly = from_january(np.array(by_type(depths, types_and_crops(system)[0])), system.first_month)
    return conversion(system.units.depth, "mm") * monthly / month_lengths(system.first_month)


def _uses(system: System) -> dict[str | None, Floats]:
    """Each crop's, and under None the reference."""
    use: dict[str | None, Floats] = {name: _daily(system, own) for name, own in system.land.water_use.items()}
    named = system.root_zone and system.root_zone.reference_crop
    return use | {None: use[named] if named else np.max([_daily(system, [0] * 12), *use.values()], axis=0)}


def _rules(
    system: System, layout: Layout, schedules: Schedules, use: dict[str | None, Floats]
) -> dict[str, Any]:
    zone, farming, limit = system.root_zone or RootZone(soil=""), system.farming, system.pumping_limit
    row = {
        **(limit or PumpingLimit()).model_dump(exclude={"aquifers"}),
        "has_root_zone": system.root_zone is not None,
        "index": layout.indices[system.land.index] if system.land.index else NONE,
        "per_depth": system.units.per_depth_area * conversion("mm", system.units.depth),
        "initial_moisture": zone.initial_moisture,
        "rain": _daily(system, system.land.rain or [0] * 12).ravel(),
        "storm_days": zone.storm_days,
        "reference": use[None].ravel(),
        "planting_day": schedules.day(farming.planting_day if farming else None),
        "per_price": conversion(system.units.volume, system.units.priced),
    }
    for field, name in (("rain", zone.rain), ("reference", zone.reference_et)):
        row[f"{field}_series"] = layout.series[name] if name else NONE
        row[f"{field}_scale"] = conversion(system.series[name].unit or "", "mm") if name else 0
    return row | (farming.model_dump(include={"least_margin", "replanting"}) if farming else {})


def _crops(system: System, base: System, use: dict[str | None, Floats]) -> list[dict[str, Any]]:
    """The last is bare soil."""
    (types, names), zone, reference = (
        types_and_crops(system),
        system.root_zone or RootZone(soil=""),
        use[None],
    )
    net = net_depths(system.land, types, system.first_month) * system.units.per_depth_area
    rows = []
    for column, name in enumerate(names):
        crop = system.crops.get(name, _USUAL)
        then = base.crops.get(name, crop)
        ndvi = np.interp(
            use[name] / np.maximum(reference, 1e-9), crop.coefficient, zone.ndvi
        )  # eq. 17, turned round
        rows.append(
            {
                "use": use[name].ravel(),
                "ndvi": np.tile(from_january(crop.ndvi, system.first_month), len(types))
                if crop.ndvi
                else ndvi.ravel(),
                "net": (net[:, column] * _in_season(system, crop)).ravel(),
                "response": crop.yield_response,
                "harvest": crop.harvest,
                "revenue": crop.harvest * crop.price,
                "cost": crop.cost,
                "base_revenue": then.harvest * then.price,
                "base_cost": then.cost,
                "is_perennial": crop.perennial,
            }
        )
    return [
        *rows,
        {"use": _USUAL.coefficient[0] * reference.ravel(), "ndvi": [zone.ndvi[0]] * reference.size},
    ]


def _in_season(system: System, crop: Crop) -> Floats:
    """The share of each month in which it is irrigated."""
    if not (system.root_zone and crop.season):
        return np.ones(12)
    first, last = (day_of(*month_and_day(day), system.first_month) for day in crop.season)
    is_in = (np.arange(DAYS) - first) % DAYS <= (last - first) % DAYS
    return np.bincount(months_of(np.arange(DAYS), system.first_month), is_in) / month_lengths(
        system.first_month
    )


def _plots(
    system: System, layout: Layout, recorded: Areas
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    (types, names), zone = types_and_crops(system), system.root_zone
    areas, base, plots, soils = user_areas(system, layout, recorded), base_type(system, types), [], []
    for user, planted in layout.plots:
        name, home = planted or (zone.fallow if zone else None), system.districts[layout.homes[user]]
        crop, own = system.crops.get(name or "", _USUAL), areas[layout.users[user]]
        row: dict[str, Any] = {"crop": names.index(name) if name else len(names)}
        soil = soil_row(system, crop, home.soil or zone.soil) if zone else {}
        soils.append(soil | {"catch_up": zone.catch_up if zone and planted and crop.irrigated else 0})
        if not planted:  # which has room for the year type with the most crops
            plots.append(row | {"base": own.sum(axis=1).max() - own[base].sum()})
            continue
        row |= {"areas": own[:, row["crop"]], "base": own[base, row["crop"]]}
        if method := system.method_of(layout.homes[user], planted):
            below, off = loss_shares(system, method, crop, soil)
            row |= {"applied": 1 / (1 - below - off), "percolation": below, "tailwater": off}
        else:  # all that is lost is taken to percolate
            applied = max(home.loss_factor, 1) if zone else home.loss_factor
            row |= {"applied": applied, "percolation": max(1 - 1 / applied, 0)}
        plots.append(row if crop.irrigated else row | {"applied": 0})
    return plots, soils


def _farms(system: System, base: System, layout: Layout, users: Table) -> list[dict[str, Any]]:
    owners, farming, rows = [layout.users[user] for user, _ in layout.plots], system.farming, []
    # Private users take their share of their hosts' wells.
    wells = np.array(
        [
            unlimited(own.well_capacity if own.has_wells else 0, system.units.per_flow)
            for own in system.districts.values()
        ]
    )
    shares = slices(system, layout, by_area=True)
    for user, number in layout.users.items():
        home, own = system.districts[layout.homes[user]], shares[number]
        returns = return_shares(system, layout.homes[user])
        row = {
            **system.conveyance(layout.homes[user]),
            "first_plot": bisect_left(owners, number),
            "end_plot": bisect_right(owners, number),
            "aquifer": layout.under(user),
            "wells": layout.drawn_on(user),
            "return_count": len(returns),
            "return_nodes": [layout.nodes[node] for node in returns],
            "return_shares": list(returns.values()),
            "returns_sinking": layout.under(user) == NONE and returns_what_sinks(system, layout.homes[user]),
            "wastewater": home.wastewater,
            "town_return": home.town_return,
            "well_capacity": own[own > 0] @ wells[own > 0]
            if own.any()
            else wells[layout.users[layout.homes[user]]],
            "lift": first_lift(system, layout, user),
        }
        if farming:
            then = (base if layout.homes[user] in base.districts else system).prices(layout.homes[user])
            row |= system.prices(layout.homes[user]) | {
                "base_supply": farming.base_allocation * users["contracted"][number],
                "base_water_price": then["water_price"],
                "base_well_cost": then["well_cost"] + then["lift_cost"] * first_lift(base, layout, user),
            }
        rows.append(row)
    return rows


def first_lift(system: System, layout: Layout, user: str) -> float:
    """Of a user's wells when a run starts: from their aquifer, or else as their pumping plant has it."""
    if (row := layout.drawn_on(user)) != NONE and (cell := system.aquifers.get(list(layout.aquifers)[row])):
        return max(cell.surface - cell.initial_head, 0) + cell.drawdown
    return max(
        (own.lift or 0 for own in system.pumping_plants.values() if user in own.private_wells), default=0
    )
