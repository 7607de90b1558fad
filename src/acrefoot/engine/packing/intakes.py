"""The routes from intakes on rivers, and the rights that they serve."""

from typing import Any, NamedTuple

import numpy as np

from ...inputs.network import node_named
from ...inputs.schema.system import System
from ...institutions.tables import Purpose
from .canals import CanalNetwork
from .layout import Layout
from .rivers import delay
from .routes import Call, Routes
from .rows import NONE, Tables, numbered, table, unlimited
from .schedules import Schedules


class Diversion(NamedTuple):
    """One class of claims at one intake."""

    #: Its priority, and whether it fills a reservoir, which comes after the districts of that priority.
    rank: tuple[float, bool]
    canal: str
    route: int
    #: Where its stored water comes from: the reservoir of some contracts, or those that back a right.
    reservoir: str = ""
    right: str = ""


class LocalRight(NamedTuple):
    node: int
    priority: int
    right: str
    route: int
    links: list[int]


class Intakes:
    """Its routes follow those from reservoirs, since an order takes the river only for want of a canal."""

    def __init__(self, system: System, layout: Layout, canals: CanalNetwork, routes: Routes) -> None:
        self._system, self._layout, self._canals, self._routes = system, layout, canals, routes
        self.gauges = {
            name: node_named(system, ("canals", name, "intake"), system.canals[name].intake)
            for name in sorted(canals.headworks)
        }
        self._served = set(routes.served)
        self.listed: list[Diversion] = []
        self.local: list[LocalRight] = []
        for canal in self.gauges:
            self._rights(canal, self._orders(canal))
        self.listed.sort(key=lambda own: (self.last(own), not (own.reservoir or own.right), own))
        self.local.sort()

    def last(self, diversion: Diversion) -> int:
        """The node at which its stretch of river ends."""
        below = self._layout.network.downstream(self.gauges[diversion.canal])
        return self._layout.nodes[next(node for node in below if node.kind != "gauge")]

    def _add(self, purpose: Purpose, calls: list[Call], *key: Any, **source: str) -> list[Call]:
        rank, canal = key
        row, kept = self._routes.from_intake(canal, purpose, calls)
        self.listed += [Diversion(rank, canal, row, **source)] * bool(kept)
        return kept

    def _add_local(self, name: str, calls: list[Call]) -> None:
        right = self._system.rights[name]
        row, kept = self._routes.from_intake(right.canal, Purpose.RIGHT, calls)
        if kept:
            node = self._layout.nodes[self.gauges[right.canal]]
            self.local.append(LocalRight(node, right.priority, name, row, self._routes.preferred_links(row)))

    def _orders(self, canal: str) -> set[int]:
        """Return the users who have their contract water through it."""
        users = set()
        for tier in self._layout.network.dams_above(self.gauges[canal]):
            for reservoir in tier:
                held = self._routes.accounts_on(reservoir)
                calls = [
                    self._routes.on_fields(user, [row])
                    for user, rows in held.items()
                    for row in rows
                    if row not in self._served
                ]
                kept = self._add(Purpose.ORDER, calls, (-np.inf, False), canal, reservoir=reservoir)
                self._routes.served |= {call["account"] for call in kept}
                users |= {call["user"] for call in kept}
        return users

    def _rights(self, canal: str, contractors: set[int]) -> None:
        """With no rights, all but its `contractors` may take what others leave in the river."""
        rights = {name: own for name, own in sorted(self._system.rights.items()) if own.canal == canal}
        for fills in (False, True):
            free = [call for call in self._calls(None, fills) if call["user"] not in contractors]
            classes: dict[float, list[Call]] = {} if rights else {np.inf: free}
            for name, right in rights.items():
                calls = [
                    call | {"right": self._layout.rights[name]} for call in self._calls(right.holders, fills)
                ]
                if right.local:
                    self._add_local(name, calls)
                    continue
                classes.setdefault(right.priority, []).extend(calls)
                if right.backed_by:
                    self._add(Purpose.BACKING, calls, (right.priority, fills), canal, right=name)
            for priority, calls in classes.items():
                self._add(Purpose.RIGHT, calls, (priority, fills), canal)

    def _calls(self, holders: list[str] | None, fills: bool) -> list[Call]:
        """A private user shares in the rights of its hosts."""
        if fills:
            return [
                self._routes.into(name) for name in self._canals.fillers if holders is None or name in holders
            ]
        hosts = {name: own.hosts for name, own in self._system.private_users.items()}
        users = [u for u in self._layout.users if holders is None or set(hosts.get(u, [u])) & set(holders)]
        return [self._routes.on_fields(user, []) for user in users]


def pack_intakes(
    system: System, layout: Layout, canals: CanalNetwork, intakes: Intakes, schedules: Schedules
) -> Tables:
    rights = [
        {
            "flow": NONE if own.flow is None else schedules.flow(own.flow),
            "volume": unlimited(own.volume),
            "bypass": schedules.flow(own.bypass) if own.bypass else 0,
            "needs_excess": own.needs_excess,
        }
        for own in system.rights.values()
    ]
    ranks = numbered(sorted({own.rank for own in intakes.listed}))
    turns = numbered(sorted({own.rank for own in intakes.listed if own.reservoir or own.right}))
    natural = {own[:2]: row for row, own in enumerate(intakes.listed) if not (own.reservoir or own.right)}
    rows = []
    for own in intakes.listed:
        gauge = intakes.gauges[own.canal]
        suppliers = system.rights[own.right].backed_by if own.right else [own.reservoir] * bool(own.reservoir)
        rows.append(
            {
                "route": own.route,
                "node": layout.nodes[gauge],
                "last": intakes.last(own),
                "rank": NONE if own.reservoir or own.right else ranks[own.rank],
                "capacity": _head_capacity(system, own.canal),
                "supplier_count": len(suppliers),
                "suppliers": [layout.reservoirs[name] for name in suppliers],
                "backs": natural[own.rank, own.canal] if own.right else NONE,
                "turn": turns[own.rank] if suppliers else NONE,
                "days_away": round(delay(system, layout, suppliers[0], gauge).mean) if suppliers else 0,
            }
        )
    diversions, nodes = table("diversions", rows), np.arange(len(layout.nodes))
    stretches = table("stretches", [{}] * len(nodes))
    stretches["first"], stretches["end"] = (
        np.searchsorted(diversions["last"], nodes, side) for side in ("left", "right")
    )
    stored = np.bincount(diversions["last"][diversions["rank"] == NONE], minlength=len(nodes))
    stretches["first_right"] = stretches["first"] + stored
    stretches["first_local"], stretches["end_local"] = (
        np.searchsorted([own.node for own in intakes.local], nodes, side) for side in ("left", "right")
    )
    headworks = [
        {"link": canals.headworks[name], "node": layout.nodes[at]} for name, at in intakes.gauges.items()
    ]
    tables = {"rights": table("rights", rights), "headworks": table("headworks", headworks)}
    return tables | {"diversions": diversions, "stretches": stretches} | _local(system, layout, intakes)


def _head_capacity(system: System, name: str) -> float:
    canal = system.canals[name]
    first = canal.nodes[canal.node_order()[0]] if canal.nodes else None
    head = min(unlimited(canal.capacity), unlimited(first.enlarged or first.reach) if first else 0)
    return head * system.units.per_flow


def _local(system: System, layout: Layout, intakes: Intakes) -> Tables:
    rows = []
    links: list[int] = []
    for own in intakes.local:
        right = system.rights[own.right]
        rows.append(
            {
                "right": layout.rights[own.right],
                "node": own.node,
                "route": own.route,
                "first_link": len(links),
                "end_link": len(links) + len(own.links),
                "capacity": _head_capacity(system, right.canal),
                "supplier_count": len(right.backed_by),
                "suppliers": [layout.reservoirs[name] for name in right.backed_by],
            }
        )
        links += own.links
    return {"local_rights": table("local_rights", rows), "local_links": np.array(links, np.int64)}
