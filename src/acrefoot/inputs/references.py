"""Checks that the parts of a system fit together."""

from collections.abc import Collection
from fnmatch import fnmatchcase

from .finance_references import check_finance
from .lake_references import check_lakes
from .land_references import check_land
from .limits import PARTS
from .network_references import check_network
from .patching import PatchError, need, shares_fit
from .rule_references import check_rules, check_types
from .schema.schedule import MOST
from .schema.system import System
from .wetland_references import check_wetlands


def check_references(system: System) -> None:
    """Raise a `PatchError` at the first name that refers to nothing, or parts that contradict."""
    checks = _series, check_network, check_rules, _delta, _land, _users, _banks, _trades, _sources
    for check in (_sizes, *checks, check_lakes, _energy, check_finance, check_land, check_wetlands, _reading):
        check(system)


def _sizes(system: System) -> None:
    if not (system.reservoirs or system.gauges or system.aquifers or system.wetlands or system.raster):
        raise PatchError(("reservoirs",), "is required; give at least one")
    sizes = {name: len(parts) for name, parts in vars(system).items() if isinstance(parts, dict)}
    sizes["canals"] = sum(len(canal.nodes) for canal in system.canals.values())
    for name in (name for name, size in sizes.items() if size > PARTS):
        what = "nodes" if name == "canals" else "entries"
        raise PatchError((name,), f"has {sizes[name]:,} {what}; a system may have {PARTS:,}")


def _flows(system: System) -> list[str]:
    return [name for name, series in system.series.items() if series.is_flow]


def _series(system: System) -> None:
    by_kind = {kind: [n for n, s in system.series.items() if s.kind == kind] for kind in ("runoff", "snow")}
    earlier = [*by_kind["runoff"], *by_kind["snow"]]
    for name, series in system.series.items():
        at = ("series", name)
        need((*at, "follows"), series.follows, by_kind["runoff"], "a runoff series")
        need((*at, "snow"), series.snow, by_kind["snow"], "a snow series")
        if series.is_driver:
            need((*at, "like"), series.like, system.series, "a series")
        else:
            need((*at, "like"), series.like, earlier, "a series listed earlier")
            need((*at, "equals"), series.equals, earlier, "a series listed earlier")
            earlier.append(name)
    for name, total in system.totals.items():
        need(("totals", name, "of"), total.of, by_kind["runoff"], "a runoff series")


def _delta(system: System) -> None:
    if not (delta := system.delta):
        return
    need(("delta", "gains"), delta.gains, _flows(system), "a flow series")
    need(("delta", "gauge"), delta.gauge, system.gauges, "a gauge")
    need(
        ("delta", "spring_limit", "binds"), delta.spring_limit.binds, delta.projects, "a project of the delta"
    )
    for name, project in delta.projects.items():
        at = ("delta", "projects", name)
        need((*at, "storage"), project.storage, system.reservoirs, "a reservoir")
        need((*at, "diversion"), project.diversion, _flows(system), "a flow series")
        if transfers := project.transfers:
            rights = [own for own in system.rights.values() if set(own.backed_by) & set(project.reservoirs)]
            backed = [user for own in rights for user in own.holders or system.canals[own.canal].nodes]
            what = f"a district with a right that is `backed_by` a reservoir of {name}"
            need(
                (*at, "transfers", "sellers"),
                transfers.sellers,
                [u for u in backed if u in system.districts],
                what,
            )
            stored = [key for key, own in system.contracts.items() if own.reservoir == project.storage]
            need(
                (*at, "transfers", "contract"), transfers.contract, stored, f"a contract on {project.storage}"
            )
    if len({project.storage for project in delta.projects.values()}) < len(delta.projects):
        raise PatchError(("delta", "projects"), "each needs a `storage` of its own")
    for key in ("surplus_share", "limit_share") if delta.projects else ():
        shares_fit(("delta", "projects"), [getattr(project, key) for project in delta.projects.values()], 1)


def _land(system: System) -> None:
    land = system.land
    need(
        ("land", "index"), land.index, [n for n, i in system.indices.items() if i.types], "an index of types"
    )
    types = system.indices[land.index].types if land.index else []
    if len(types) > MOST:
        raise PatchError(("land", "index"), f"{land.index} has {len(types)} types; crops can follow {MOST}")
    for crop, depths in land.water_use.items():
        check_types(("land", "water_use", crop), depths, types)
    if land.rain:
        check_types(("land", "rain"), land.rain, types)
    for name, district in system.districts.items():
        need(("districts", name, "crops"), district.crops, land.water_use, "a crop in land.water_use")
        for crop, area in district.crops.items():
            if isinstance(area, dict):
                check_types(("districts", name, "crops", crop), area, types)


def _users(system: System) -> None:
    taken = set(system.districts)
    for name, user in system.private_users.items():
        at = ("private_users", name)
        if name in taken:
            raise PatchError(at, "a district has the same id")
        need((*at, "hosts"), user.hosts, system.districts, "a district")
        crops = [*user.crops, *(crop for mix in user.crops.values() for crop in mix)]
        need((*at, "crops"), crops, system.land.water_use, "a crop in land.water_use")
        for host in user.hosts:
            shares_fit((*at, "share"), [u.share for u in system.private_users.values() if host in u.hosts])
    for name, district in system.districts.items():
        at = ("districts", name)
        need((*at, "follows_allocation"), district.follows_allocation, system.contracts, "a contract")
    for name, contract in system.contracts.items():
        at = ("contracts", name)
        need((*at, "reservoir"), contract.reservoir, system.reservoirs, "a reservoir")
        elsewhere = [
            key
            for key, other in system.contracts.items()
            if other.reservoir != contract.reservoir and not (other.makes_up or other.river_right)
        ]
        need((*at, "makes_up"), contract.makes_up, elsewhere, "a contract of a set size on another reservoir")
        if contract.river_right and system.reservoirs[contract.reservoir].announcements:
            why = f"is not announced, but {contract.reservoir} has `announcements`; remove one of the two"
            raise PatchError((*at, "river_right"), why)
        need((*at, "holders"), contract.holders, system.districts, "a district")
        need((*at, "carryover_shares"), contract.carryover_shares, contract.holders, "a holder")
        shares_fit((*at, "carryover_shares"), (contract.carryover_shares or {}).values())


def _banks(system: System) -> None:
    for name, bank in system.banks.items():
        at = ("banks", name)
        need((*at, "host"), bank.host, system.districts, "a district")
        need((*at, "members"), bank.members, [*system.districts, *system.private_users], "a user")
        need((*at, "priority_intakes"), bank.priority_intakes, system.canals, "a canal")
        if name in system.districts and bank.host != name:
            raise PatchError(at, "a bank may share its id only with the district that hosts it")
        if bank.host and sum(other.host == bank.host for other in system.banks.values()) > 1:
            raise PatchError((*at, "host"), f"{bank.host} hosts another bank too; it can host only one")


def _trades(system: System) -> None:
    for name, swap in system.swaps.items():
        need(("swaps", name), [*swap.districts, swap.partner], system.districts, "a district")
        need(("swaps", name), [swap.give, swap.take], system.contracts, "a contract")
    for name, sale in system.balance_sales.items():
        at = ("balance_sales", name)
        need((*at, "bank"), sale.bank, system.banks, "a bank")
        need(at, [sale.seller, *sale.buyers], system.banks[sale.bank].members, f"a member of {sale.bank}")
        need((*at, "contract"), sale.contract, system.contracts, "a contract")


def _energy(system: System) -> None:
    for name, house in system.powerhouses.items():
        if house.pumped_storage and name in system.pumping_plants:
            raise PatchError(("powerhouses", name), "is pumped storage, so no pumping plant may have its id")
    reaches = [
        f"{name}:{key}"
        for name, canal in system.canals.items()
        for key in canal.node_order()[0 if canal.has_head else 1 :]
    ]
    known: dict[str, tuple[Collection[str], str]] = {
        "exports": (system.delta.projects if system.delta else (), "a project of the delta"),
        "reaches": (reaches, "a reach"),
        "private_wells": ([*system.districts, *system.private_users], "a user"),
        "bank_wells": (system.banks, "a bank"),
    }
    for name, plant in system.pumping_plants.items():
        for key, (names, what) in known.items():
            need(("pumping_plants", name, key), getattr(plant, key), names, what)


def _sources(system: System) -> None:
    earlier: dict[str, None] = {}
    for name, source in system.sources.items():
        for key in ("sum", "change"):
            need(("sources", name, key), getattr(source, key), earlier, "a source listed earlier")
        earlier[name] = None


def _reading(system: System) -> None:
    files = system.records
    for name in files.crop_areas.scales if files.crop_areas else ():
        need(("records", "crop_areas", "scales", name), name, system.districts, "a district")
    entries = [*files.demand, files.reverse_flow, files.crop_areas]
    columns = [*system.series, *system.totals, *(getattr(entry, "column", "") for entry in entries)]
    columns += [column for entry in system.observations.values() for column in entry.columns]
    columns += [column for source in system.sources.values() for column in source.dayflow]
    columns += files.allocations.columns.values() if files.allocations else ()
    for key, more in (("units", []), ("columns", ["date"]), ("sites", [])):
        for pattern in getattr(system.reading, key):
            is_same = fnmatchcase if key == "units" else str.__eq__
            if not any(is_same(column.lower(), pattern.lower()) for column in (*columns, *more)):
                need(("reading", key, pattern), pattern, list(filter(None, columns)), "a column that is read")
