"""Packs the contracts, and the users with their accounts."""

from bisect import bisect_left, bisect_right
from typing import Any

import numpy as np

from ...hydrology.water_year import Floats, month_lengths
from ...inputs.coefficients import Coefficients
from ...inputs.schema.system import System
from .contracts import first_month
from .demand import fitted_demand, kept, slices
from .layout import Layout
from .rows import NONE, Table, Tables, table
from .schedules import Schedules
from .structure import Structure

#: Those of a contract that each of its accounts repeats.
_TERMS = ("river_right", "last_call", "kept_share")


def pack_users(
    system: System, structure: Structure, coefficients: Coefficients, schedules: Schedules
) -> Tables:
    """All but the users' demand for crops and towns, which records can change each year."""
    layout, network = structure.layout, structure.canals
    accounts = _accounts(system, layout)
    swapped = {(district, swap.give) for swap in system.swaps.values() for district in swap.districts}
    accounts["reaches_fields"] = [
        row in structure.served or key in swapped for key, row in layout.accounts.items()
    ]
    contracted = np.bincount(accounts["user"], _own_volumes(accounts), len(layout.users))
    announced = {user for user, name in layout.accounts if _is_announced(system, name)}
    first_months = _first_months(system, layout, accounts)
    holders, members = accounts["user"].tolist(), [layout.users[stake.user] for stake in layout.stakes]
    routes, calls = structure.routes["routes"], structure.routes["calls"]
    diverting = [
        own.route for listed in (structure.intakes.listed, structure.intakes.local) for own in listed
    ]
    spans = routes[["first_call", "end_call"]][diverting].tolist()
    diverters = {user for first, end in spans for user in calls["user"][first:end].tolist()}
    hosts = {bank.host for bank in system.banks.values()}
    rows = [
        _behaviour(system, layout, name)
        | {
            "contracted": contracted[row],
            "first_account": bisect_left(holders, row),
            "end_account": bisect_right(holders, row),
            "first_stake": bisect_left(members, row),
            "end_stake": bisect_right(members, row),
            "fields": network.fields[name],
            "first_month": first_months.get(name, 0),
            "plans_months": row in diverters or name in announced,
        }
        for name, row in layout.users.items()
    ]
    users = table("users", rows)
    users["buys"] = users["sells"] * np.array([name not in hosts for name in layout.users], bool)
    users["fitted_base"], users["fitted_slope"] = fitted_demand(system, layout, coefficients)
    demands = _scheduled_demands(system, layout, schedules)
    users["first_demand"], users["end_demand"] = (
        np.searchsorted([user for user, _ in demands], range(len(users)), side) for side in ("left", "right")
    )
    homes = (system.districts[layout.homes[name]] for name in layout.users)
    users["curtailment"] = [schedules.plain(home.curtailment) if home.curtailment else 0 for home in homes]
    has_demands = users["first_demand"] < users["end_demand"]
    users["varies"] = (users["follows"] != NONE) | has_demands | (users["curtailment"] > 0)
    scheduled = table("scheduled_demands", (row for _, row in demands))
    return {"accounts": accounts, "users": users, "scheduled_demands": scheduled}


def _is_announced(system: System, contract: str) -> bool:
    return bool(system.reservoirs[system.contracts[contract].reservoir].announcements)


def _own_volumes(accounts: Table) -> Floats:
    """One that only makes up for another adds nothing to what its holder is owed."""
    return np.where(accounts["on_standby"], 0.0, accounts["volume"])


def _first_months(system: System, layout: Layout, accounts: Table) -> dict[str, int]:
    """A user plans for the year of its largest contract."""
    by_volume = sorted(zip(_own_volumes(accounts).tolist(), layout.accounts, strict=True))
    reservoirs = {user: system.contracts[name].reservoir for volume, (user, name) in by_volume if volume > 0}
    return {user: first_month(system, reservoir) for user, reservoir in reservoirs.items()}


def _scheduled_demands(
    system: System, layout: Layout, schedules: Schedules
) -> list[tuple[int, dict[str, Any]]]:
    """Each user's share of each district's `demand`, by user."""
    names = [name for name, own in system.districts.items() if own.demand]
    shares = slices(system, layout)[:, [layout.users[name] for name in names]] if names else ()
    return [
        (
            user,
            {"schedule": schedules.flow(system.districts[name].demand), "share": share / kept(system, name)},
        )
        for user, own in enumerate(shares)
        for name, share in zip(names, own, strict=True)
        if share
    ]


def with_demand(system: System, layout: Layout, users: Table, accounts: Table, demand: Floats) -> Tables:
    """Add the users' demand, and the sums of it that do not change from day to day."""
    users, rows = users.copy(), (len(users), demand.shape[1] * 12)
    reachable = users["surface_share"][:, None, None] * demand
    volumes = reachable * month_lengths(system.first_month)
    users["demand"] = demand.reshape(rows)
    later = np.zeros_like(volumes)
    for month in set(users["first_month"].tolist()):
        own = np.roll(volumes[users["first_month"] == month], -month, axis=2)
        later[users["first_month"] == month] = np.roll(
            own[..., ::-1].cumsum(axis=2)[..., ::-1] - own, month, 2
        )
    users["later"] = later.reshape(rows)

    # As in the kernel's `expect_draws`, which adds those whose demand varies or has plots.
    held = np.zeros((len(system.reservoirs), len(users)))
    np.add.at(held, (accounts["reservoir"], accounts["user"]), _own_volumes(accounts))
    whole = np.maximum(users["contracted"][:, None], volumes.sum(axis=2))[..., None]
    each = np.divide(reachable, whole, out=np.zeros_like(reachable), where=whole > 0)
    has_plots = [(user, None) in layout.plots for user in layout.users]
    draws = np.tensordot(held * ((users["varies"] == 0) & ~np.array(has_plots, bool)), each, 1)
    return {"users": users, "usual_draws": np.ascontiguousarray(draws)}


def _behaviour(system: System, layout: Layout, name: str) -> dict[str, Any]:
    private = system.private_users.get(name)
    user, home = private or system.districts[name], system.districts[private.hosts[0] if private else name]
    return {
        "index": layout.indices[system.land.index] if system.land.index else NONE,
        "surface_share": home.surface_share,
        "follows": layout.contracts[home.follows_allocation] if home.follows_allocation else NONE,
        "lacks_wells": not (home.has_wells or layout.has_land),  # with land, its wells have no capacity
        "must_serve": user.must_serve,
        "sells": user.trades,
        "recovery_trigger": user.recovery_trigger,
        "recovery_reserve": user.recovery_reserve,
        "recovery_pace": user.recovery_pace,
        "recovery_below": np.inf if user.recovery_below is None else user.recovery_below,
        "banking_rate": user.banking_rate,
        "banking_trigger": user.banking_trigger,
        "flood_uptake": user.flood_uptake,
        "substitution": user.substitution,
    }


def _accounts(system: System, layout: Layout) -> Table:
    volumes, limits = np.zeros((2, len(system.districts), len(system.contracts)))
    for column, contract in enumerate(system.contracts.values()):
        size = sum(contract.holders.values())
        for holder, volume in contract.holders.items():
            share = (
                volume / (size or 1)
                if contract.carryover_shares is None
                else contract.carryover_shares.get(holder, 0)
            )
            volumes[layout.users[holder], column] = volume
            limits[layout.users[holder], column] = share * contract.carryover_limit
    volumes, limits = slices(system, layout, by_area=True) @ np.array([volumes, limits])

    rows = [
        {
            "user": layout.users[user],
            **{key: getattr(system.contracts[name], key) for key in _TERMS},
            "contract": layout.contracts[name],
            "on_standby": bool(system.contracts[name].makes_up),
            "reservoir": layout.reservoirs[system.contracts[name].reservoir],
        }
        for user, name in layout.accounts
    ]
    accounts = table("accounts", rows)
    accounts["volume"] = volumes[accounts["user"], accounts["contract"]]
    accounts["carryover_limit"] = limits[accounts["user"], accounts["contract"]]
    shares = [own.set_aside / (sum(own.holders.values()) or 1) for own in system.contracts.values()]
    accounts["set_aside"] = accounts["volume"] * np.array(shares)[accounts["contract"]]
    return accounts
