"""Packs the contracts, and the dates on which their allocations are announced."""

from typing import Any

from ...hydrology.water_year import DAYS
from ...inputs.schema.system import System
from .layout import Layout
from .rows import NONE, Tables, table
from .schedules import Schedules


def pack_contracts(system: System, layout: Layout, schedules: Schedules) -> Tables:
    contracts = [_contract(system, layout, schedules, name) for name in system.contracts]
    announcers = [_announcer(system, layout, schedules, name) for name in system.reservoirs]
    return {"contracts": table("contracts", contracts), "announcers": table("announcers", announcers)}


def first_month(system: System, reservoir: str) -> int:
    """That of its contracts' year, counted from the first of the water year."""
    rules = system.reservoirs[reservoir].announcements
    return (rules.first_month - system.first_month) % 12 if rules and rules.first_month else 0


def _first_day(system: System, schedules: Schedules, reservoir: str) -> int:
    return schedules.day(f"{(system.first_month + first_month(system, reservoir) - 1) % 12 + 1:02}-01")


def _contract(system: System, layout: Layout, schedules: Schedules, name: str) -> dict[str, Any]:
    contract = system.contracts[name]
    peers = [key for key, other in system.contracts.items() if other.reservoir == contract.reservoir]
    first_day = _first_day(system, schedules, contract.reservoir)

    def day_of_its_year(day: str | None, default: int) -> int:
        return default if day is None else (schedules.day(day) - first_day) % DAYS

    return {
        "reservoir": layout.reservoirs[contract.reservoir],
        "next_peer": layout.contracts[peers[(peers.index(name) + 1) % len(peers)]],
        "size": sum(contract.holders.values()),
        "rank": 0 if contract.makes_up else contract.rank,
        "river_right": contract.river_right,
        "most_allocation": schedules.plain(contract.most_allocation),
        "first_month": first_month(system, contract.reservoir),
        "autumn_cap": contract.autumn_cap,
        "autumn_until": day_of_its_year(contract.autumn_until, NONE),
        "firm_from": day_of_its_year(contract.firm_from, DAYS),
        "makes_up": layout.contracts[contract.makes_up] if contract.makes_up else NONE,
        "turnback_on": schedules.day(contract.turnback_on),
        "pace": schedules.plain(contract.pace),
        **_tiers("tier", contract.tiers or []),
        **_tiers("carryover_tier", contract.carryover_tiers or []),
    }


def _tiers(name: str, points: list[tuple[float, float]]) -> dict[str, Any]:
    return {
        f"{name}_count": len(points),
        f"{name}_allocations": [allocation for allocation, _ in points],
        f"{name}_shares": [share for _, share in points],
    }


def _announcer(system: System, layout: Layout, schedules: Schedules, reservoir: str) -> dict[str, Any]:
    if not (rules := system.reservoirs[reservoir].announcements):
        return {"date_count": 0}
    first_day = _first_day(system, schedules, reservoir)
    dates = sorted(
        {first_day, *map(schedules.day, rules.revised_on)}, key=lambda day: (day - first_day) % DAYS
    )
    projects = system.delta.projects if system.delta else {}
    pumps = [layout.pumps[name] for name, project in projects.items() if project.storage == reservoir]
    return {
        "date_count": len(dates),
        "dates": dates,
        "first_month": first_month(system, reservoir),
        "exceedance": schedules.exceedance(rules.exceedance),
        "step": rules.step,
        "pump": pumps[0] if pumps else NONE,
        "has_standby": any(own.makes_up for own in system.contracts.values() if own.reservoir == reservoir),
    }
