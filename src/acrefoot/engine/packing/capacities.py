"""Packs the capacities that follow a schedule, which the kernel writes into the other tables each day."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...infrastructure.tables import Works
from ...inputs.schema.schedule import varies
from ...inputs.schema.system import System
from .canals import CanalNetwork
from .demand import slices
from .energy import GIGAWATT_HOURS_A_DAY
from .layout import Layout
from .rows import Tables, table
from .schedules import Schedules

#: The table that holds each.
_TABLES = {
    Works.CANAL: "links",
    Works.OUTLET: "reservoirs",
    Works.POOL: "operators",
    Works.RIVER_DIVERSION: "gauges",
    Works.SPREADING_BASIN: "basins",
    Works.BANK_RECOVERY: "banks",
    Works.DISTRICT_WELLS: "farms",
    Works.TURBINE: "powerhouses",
    Works.GENERATOR: "powerhouses",
}
#: Its works, its row, its value in the system, and what turns that into the kernel's unit.
Found = tuple[Works, int, Any, float]


def pack_capacities(system: System, layout: Layout, canals: CanalNetwork, schedules: Schedules) -> Tables:
    found = [own for own in _capacities(system, layout, canals) if varies(own[2])]
    rows = [
        {"works": works, "row": row, "schedule": schedules.plain(value), "scale": scale}
        for works, row, value, scale in (*found, *_wells(system, layout))
    ]
    return {"capacities": table("capacities", rows)}


def with_own_copies(tables: Tables) -> Tables:
    """Of those that the kernel writes, so that runs can share all the rest."""
    written = {_TABLES[Works(works)] for works in tables["capacities"]["works"].tolist()}
    written |= {"calendars", "calendar_months"} if len(tables["columns"]) else set()
    copies = {name: tables[name].copy() for name in written}
    return tables | copies | {"schedule_values": np.zeros(len(tables["schedules"]))}


def _capacities(system: System, layout: Layout, canals: CanalNetwork) -> Iterator[Found]:
    per_flow = system.units.per_flow
    for row, link in enumerate(canals.links):
        yield Works.CANAL, row, canals.capacity(system, link), per_flow
    for row, dam in enumerate(system.reservoirs.values()):
        yield Works.OUTLET, row, dam.max_release, per_flow
        yield Works.POOL, row, dam.pool_limit, 1.0
    for name, row in layout.gauges.items():
        yield Works.RIVER_DIVERSION, row, system.gauges[name].diversion_capacity, per_flow
    for site, row in layout.basins.items():
        yield (
            Works.SPREADING_BASIN,
            row,
            (system.districts.get(site) or system.banks[site]).basin.recharge,
            per_flow,
        )
    for row, bank in enumerate(system.banks.values()):
        yield Works.BANK_RECOVERY, row, bank.wells, per_flow
    for row, house in enumerate(system.powerhouses.values()):
        yield Works.TURBINE, row, house.turbine_limit, per_flow
        yield Works.GENERATOR, row, house.rating, GIGAWATT_HOURS_A_DAY


def _wells(system: System, layout: Layout) -> Iterator[Found]:
    """Each user's share of each district's, where any of them varies and none is unlimited."""
    wells = [own.well_capacity for own in system.districts.values()]
    if not any(map(varies, wells)):
        return
    for row, shares in enumerate(slices(system, layout, by_area=True)):
        hosts = np.flatnonzero(shares).tolist()
        if any(varies(wells[host]) for host in hosts) and all(wells[host] is not None for host in hosts):
            for host in hosts:
                yield Works.DISTRICT_WELLS, row, wells[host], shares[host] * system.units.per_flow
