"""Packs the crops, and each user's plots of them."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np

from ...hydrology.water_year import Floats, from_january, month_lengths
from ...inputs.schema.aquifers import PumpingLimit
from ...inputs.schema.base import conversion
from ...inputs.schema.land import Crop, RootZone
from ...inputs.schema.system import System
from .demand import Areas, base_type, by_type, net_depths, types_and_crops, user_areas
from .layout import Layout
from .rows import NONE, Table, Tables, table, unlimited
from .schedules import Schedules
from .soils import loss_shares, soil_row

_TABLES = ("land_rules", "crops", "plots", "soils", "farms")
_USUAL = Crop()


def pack_land(system: System, layout: Layout, schedules: Schedules, recorded: Areas, users: Table) -> Tables:
    sites = {
        "basin_aquifers": np.array([layout.under(site) for site in layout.basins], np.int64),
        "bank_aquifers": np.array([layout.drawn_on(bank) for bank in layout.banks], np.int64),
    }
    if not system.has_land:
        return sites | {name: table(name, []) for name in _TABLES}
    plots, soils = _plots(system, layout, recorded)
    use = _uses(system)
    return sites | {
        "land_rules": table("land_rules", [_rules(system, layout, schedules, use)]),
        "crops": table("crops", _crops(system, use)),
        "plots": table("plots", plots),
        "soils": table("soils", soils),
        "farms": table("farms", _farms(system, layout, users)),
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


def _crops(system: System, use: dict[str | None, Floats]) -> list[dict[str, Any]]:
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
        ndvi = np.interp(
            use[name] / np.maximum(reference, 1e-9), crop.coefficient, zone.ndvi
        )  # eq. 17, turned round
        rows.append(
            {
                "use": use[name].ravel(),
                "ndvi": np.tile(from_january(crop.ndvi, system.first_month), len(types))
                if crop.ndvi
                else ndvi.ravel(),
                "net": net[:, column].ravel(),
                "response": crop.yield_response,
                "harvest": crop.harvest,
                "revenue": crop.harvest * crop.price,
                "cost": crop.cost,
                "is_perennial": crop.perennial,
            }
        )
    return [
        *rows,
        {"use": _USUAL.coefficient[0] * reference.ravel(), "ndvi": [zone.ndvi[0]] * reference.size},
    ]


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
        if method := home.methods.get(planted) or crop.method or system.land.method:
            below, off = loss_shares(system, system.methods[method], crop, soil)
            row |= {"applied": 1 / (1 - below - off), "percolation": below, "tailwater": off}
        else:  # all that is lost is taken to percolate
            applied = max(home.loss_factor, 1) if zone else home.loss_factor
            row |= {"applied": applied, "percolation": max(1 - 1 / applied, 0)}
        plots.append(row if crop.irrigated else row | {"applied": 0})
    return plots, soils


def _farms(system: System, layout: Layout, users: Table) -> list[dict[str, Any]]:
    owners, farming, rows = [layout.users[user] for user, _ in layout.plots], system.farming, []
    lifts = {user: own.lift for own in system.pumping_plants.values() for user in own.private_wells}
    per_price = conversion(system.units.volume, system.units.priced)
    for user, number in layout.users.items():
        home, wells = system.districts[layout.homes[user]], layout.drawn_on(user)
        cell = list(system.aquifers.values())[wells] if wells != NONE else None
        row = {
            **system.conveyance(layout.homes[user]),
            "first_plot": bisect_left(owners, number),
            "end_plot": bisect_right(owners, number),
            "aquifer": layout.under(user),
            "wells": wells,
            "drains_to": layout.gauges.get(home.drains_to or "", NONE),
            "town_return": home.town_return,
            "well_capacity": unlimited(home.well_capacity, system.units.per_flow),
            "base_lift": max(cell.surface - cell.initial_head, 0) + cell.drawdown
            if cell
            else lifts.get(user) or 0,
        }
        if farming:
            row |= {
                "base_supply": farming.base_allocation * users["contracted"][number],
                "water_price": per_price
                * (farming.water_price if home.water_price is None else home.water_price),
                "well_cost": per_price * farming.well_cost,
                "lift_cost": per_price * farming.lift_cost,
            }
        rows.append(row)
    return rows
