"""The canals as points joined by links, from reservoirs, intakes and wells to fields, basins and lakes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...inputs.schema.canals import Canal
from ...inputs.schema.system import System
from .layout import Layout
from .rows import NONE, Tables, table, unlimited

Point = tuple[str, str]  # a kind of place or a canal, and an id


@dataclass(frozen=True)
class Link:
    start: int
    end: int
    #: The key of a canal or of its node that gives its capacity. The kernel limits other links, if at all.
    kind: str = ""
    canal: str = ""
    node: str = ""

    @property
    def is_for_recovery(self) -> bool:
        return self.kind in ("reverse", "recovered_turnout", "pump_in")


class CanalNetwork:
    def __init__(self, system: System, layout: Layout) -> None:
        self.points: dict[Point, int] = {}
        self.links: list[Link] = []
        #: Forward and reverse links of each reach, which is named for its canal and the node it arrives at.
        self.reaches: dict[str, tuple[int, int]] = {}
        #: Forward links of the reaches that partners have enlarged.
        self.enlarged: set[int] = set()
        self.sources = {name: self._point(("the outlet of", name)) for name in layout.reservoirs}
        self.wells = {name: self._point(("the wells of", name)) for name in layout.banks}
        #: The link from each canal's intake, and the point at which canals enter each reservoir.
        self.headworks: dict[str, int] = {}
        self.inlets: dict[str, int] = {}
        for name, canal in system.canals.items():
            self._lay_canal(system, name, canal)
        #: For each link of a two-way reach, the other.
        self.opposite = {
            a: b for own in self.reaches.values() if NONE not in own for a, b in (own, own[::-1])
        }

        for name, private in system.private_users.items():
            for host in private.hosts:
                self._link(("the turnout of", host), ("the turnout of", name))
        self.fields = {
            user: self._link(("the turnout of", user), ("the fields of", user)) for user in layout.users
        }
        self.intakes = {
            site: self._link(("the turnout of", site), ("the basins of", site)) for site in layout.basins
        }
        self.in_lieu = {
            name: self._link(("the fields of", bank.host), ("the in-lieu service of", name))
            for name, bank in system.banks.items()
            if bank.host
        }
        self.fillers = {
            name: self._link(("the inlet of", name), ("the storage of", name)) for name in sorted(self.inlets)
        }
        self._canals, self._users = system.canals, list(layout.users)

    def _point(self, point: Point) -> int:
        return self.points.setdefault(point, len(self.points))

    def _link(self, start: Point, end: Point, *capacity: str) -> int:
        self.links.append(Link(self._point(start), self._point(end), *capacity))
        return len(self.links) - 1

    def _lay_canal(self, system: System, name: str, canal: Canal) -> None:
        above: Point | None = ("the head of", name) if canal.has_head else None
        for reservoir in canal.reservoirs:
            self._link(("the outlet of", reservoir), ("the head of", name))
        if canal.intake:
            self.headworks[name] = self._link(("the intake of", name), ("the head of", name))
        if above and canal.capacity is not None:
            self._link(above, above := ("the gate of", name), "capacity", name)
        for key in canal.node_order():
            node, here = canal.nodes[key], (f"canal {name} at", key)
            if above:
                forward = self._link(above, here, "reach", name, key)
                back = NONE if node.reverse is None else self._link(here, above, "reverse", name, key)
                self.reaches[f"{name}:{key}"] = forward, back
                if node.enlarged is not None:
                    self.enlarged.add(forward)
            above = here
            if key in system.canals:
                for kind in ("turnout", "recovered_turnout"):
                    if getattr(node, kind) is not None:
                        self._link(here, (f"canal {key} at", name), kind, name, key)
                continue
            if key not in system.districts and key not in system.banks:
                self.inlets[key] = self.links[
                    self._link(here, ("the inlet of", key), "turnout", name, key)
                ].end
                continue
            self._link(here, ("the turnout of", key), "turnout", name, key)
            for bank in (bank for bank, terms in system.banks.items() if (terms.host or bank) == key):
                self._link(("the wells of", bank), here, "pump_in", name, key)

    def link_names(self) -> list[str]:
        """As the keys of the system's files name them, where they do."""
        places = [" ".join(point) for point in self.points]
        return [
            f"canals.{link.canal}{f'.nodes.{link.node}' * bool(link.node)}.{link.kind}"
            if link.kind
            else f"{places[link.start]} to {places[link.end]}"
            for link in self.links
        ]

    def tables(self, system: System) -> Tables:
        per_flow = system.units.per_flow
        links = [
            {
                "start": link.start,
                "end": link.end,
                "opposite": self.opposite.get(row, NONE),
                "capacity": unlimited(self.capacity(system, link), per_flow),
            }
            for row, link in enumerate(self.links)
        ]
        reaches = [
            {"forward": forward, "reverse": back, "added": _added(system, self.links[forward]) * per_flow}
            for forward, back in self.reaches.values()
        ]
        tables = {"links": table("links", links), "reaches": table("reaches", reaches)}
        return tables | self._partnerships(system)

    def _partnerships(self, system: System) -> Tables:
        forwards = [forward for forward, _ in self.reaches.values()]
        enlargements, shares = [], []
        for name, canal in system.canals.items():
            rows = [row for row, link in enumerate(forwards) if self.links[link].canal == name]
            if canal.shares and self.enlarged & {forwards[row] for row in rows}:
                span = {"first_reach": rows[0], "end_reach": rows[-1] + 1}
                enlargements.append({"head": forwards[rows[0]], **span})
                shares.append([canal.shares.get(user, 0.0) for user in self._users])
        return {
            "enlargements": table("enlargements", enlargements),
            "partner_shares": np.array(shares, float).reshape(len(shares), len(self._users)),
        }

    def capacity(self, system: System, link: Link) -> Any:
        """As the system has it: a number or a schedule, or None if it is unlimited."""
        if not link.kind:
            return None
        canal = system.canals[link.canal]
        if link.kind == "capacity":
            return canal.capacity
        nodes = canal.nodes
        if link.node not in nodes:  # not yet built: a canal that is there runs on past it
            passes = nodes and link.kind in ("reach", "reverse")
            return getattr(self._canals[link.canal].nodes[link.node], link.kind) if passes else 0.0
        capacity = getattr(nodes[link.node], link.kind)
        is_open = link.kind == "reach" or (
            link.kind in ("turnout", "pump_in") and link.node not in system.canals
        )
        return capacity if is_open else capacity or 0.0


def _added(system: System, link: Link) -> float:
    canal = system.canals[link.canal]
    node = canal.nodes.get(link.node)
    return max(node.enlarged - (node.reach or 0), 0.0) if node and node.enlarged and canal.shares else 0.0
