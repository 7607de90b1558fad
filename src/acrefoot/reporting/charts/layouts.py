"""Where each part goes on the map, or on the schematic that stands in for one."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from math import cos, radians, sin
from typing import NamedTuple

from ...inputs.network import OUTFALL, Network, Node
from ...inputs.schema.locations import Location
from ...inputs.schema.rivers import DELTA
from ...inputs.schema.system import System
from ...results.naming import Named, node_kind
from ...results.neighbours import intake_of
from .chart import Point

_KM_A_DEGREE = 111.2
#: Of the schematic, in inches.
_LANE, ROW = 0.2, 0.24
_MOST_LANES, _MOST_ROWS = 8, 300


class Link(NamedTuple):
    points: list[Point]
    is_river: bool
    #: The id of the reach of a canal that it is, if it is one.
    reach: str = ""


@dataclass
class Layout:
    #: A part that several canals serve may be in several places.
    places: list[tuple[Named, Point]] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)


def parts_of(system: System) -> list[Named]:
    """All that can be on a map or a schematic."""
    sections = {
        "reservoir": list(system.reservoirs),
        "gauge": list(system.gauges),
        "delta": [DELTA] * bool(system.delta),
        "pump": list(system.delta.projects if system.delta else ()),
        "district": [*system.districts, *system.private_users],
        "bank": list(system.banks),
        "aquifer": list(system.aquifers),
        "wetland": list(system.wetlands),
        "community": list(system.communities),
    }
    return [Named(kind, label) for kind, labels in sections.items() for label in labels]


def given_locations(system: System) -> dict[Named, Location]:
    """With any that name no part."""
    given = system.locations
    found = {
        Named(kind, label): own
        for kind in ("reservoir", "gauge", "pump", "district", "bank")
        for label, own in getattr(given, f"{kind}s").items()
    }
    return found | ({Named("delta", DELTA): given.delta} if given.delta else {})


def locations_of(system: System) -> dict[Named, Location]:
    """A hosted bank or a private user that has none is with its host."""
    given = given_locations(system)
    hosts = {Named("bank", name): [bank.host or ""] for name, bank in system.banks.items()}
    hosts |= {Named("district", name): list(user.hosts) for name, user in system.private_users.items()}
    found = {}
    for part in parts_of(system):
        near = (given[own] for host in hosts.get(part, ()) if (own := Named("district", host)) in given)
        if part in given:
            found[part] = given[part]
        elif location := next(near, None):
            found[part] = location.model_copy(update={"approximate": True})
    return found


def _heads(system: System, canal: str) -> list[Named]:
    gauge = intake_of(system, canal)
    return [Named("reservoir", name) for name in system.canals[canal].reservoirs] + (
        [Named("gauge", gauge)] if gauge else []
    )


def geographic(system: System) -> Layout:
    """In kilometres east and north. Rivers and canals run straight between the parts that have a place."""
    located = locations_of(system)
    first = next(iter(located.values()))
    shrink = cos(radians(sum(own.latitude for own in located.values()) / len(located)))
    at = {
        part: (
            _KM_A_DEGREE * shrink * ((own.longitude - first.longitude + 180) % 360 - 180),
            _KM_A_DEGREE * own.latitude,
        )
        for part, own in located.items()
    }
    span = max(max(own) - min(own) for own in zip(*at.values(), strict=True)) or 1
    seen: Counter[Point] = Counter()
    for part, (x, y) in at.items():  # those at one point are set apart, so that each can be chosen
        away = 0.006 * span * seen[x, y] ** 0.5
        at[part] = x + away * cos(2.4 * seen[x, y]), y + away * sin(2.4 * seen[x, y])
        seen[x, y] += 1

    layout, network = Layout(list(at.items())), Network(system)
    for node in (node for node in network.below if Named(*node) in at):
        if lower := next((own for own in network.downstream(node) if Named(*own) in at), None):
            layout.links.append(Link([at[Named(*node)], at[Named(*lower)]], True))
    for name, project in system.delta.projects.items() if system.delta else ():
        way = Named("delta", DELTA), Named("pump", name), Named("reservoir", project.storage)
        layout.links.append(Link([at[own] for own in way if own in at], False))
    for name, canal in system.canals.items():
        last = next((at[own] for own in _heads(system, name) if own in at), None)
        for key in canal.node_order():
            if here := at.get(Named(node_kind(system, key), key)):
                layout.links += [Link([last, here], False, f"{name}:{key}")] if last else []
                last = here
    return layout


class _Outline:
    """Gives each part a row, upstream first. Tributaries and canals stand further in than what they join."""

    def __init__(self, system: System) -> None:
        self.system, self.layout, self._drawn = system, Layout(), set[str]()
        self._network = Network(system)
        self._sizes = Counter(self._network.order)
        for node in self._network.order[:-1]:
            self._sizes[self._network.below[node]] += self._sizes[node]
        self._canals: dict[Named, list[str]] = {}
        for name in system.canals:
            for head in _heads(system, name)[:1]:
                self._canals.setdefault(head, []).append(name)

    def place(self, part: Named, lane: int) -> Point:
        at = 0.2 + _LANE * min(lane, _MOST_LANES), ROW * (len(self.layout.places) + 1)
        self.layout.places.append((part, at))
        return at

    def rivers(self) -> None:
        at: dict[Node, Point] = {}
        for node, lane in self._in_order():
            if node.kind == "delta" and not self.system.delta:
                continue
            at[node] = here = self.place(Named(*node), lane)
            for upper in self._network.above[node]:
                self.layout.links.append(Link([at[upper], (at[upper][0], here[1]), here], True))
            for name in self.system.delta.projects if node.kind == "delta" and self.system.delta else ():
                self._join(here, self.place(Named("pump", name), lane + 1))
            for name in self._canals.get(Named(*node), ()):
                self._canal(name, here, lane + 1)

    def _in_order(self) -> Iterator[tuple[Node, int]]:
        def uppers(node: Node) -> list[Node]:
            return sorted(self._network.above[node], key=lambda own: -self._sizes[own])

        waiting = [(node, 0, False) for node in reversed(uppers(OUTFALL))]
        while waiting:
            node, lane, is_ready = waiting.pop()
            if is_ready:
                yield node, lane
            else:
                above = [(own, lane + bool(at), False) for at, own in enumerate(uppers(node))]
                waiting += [(node, lane, True), *reversed(above)]

    def _join(self, start: Point, end: Point, reach: str = "") -> None:
        self.layout.links.append(Link([start, (end[0], start[1] + ROW / 2), end], False, reach))

    def _canal(self, name: str, last: Point, lane: int) -> None:
        if name in self._drawn or len(self.layout.places) > _MOST_ROWS:
            return
        self._drawn.add(name)
        for node in self.system.canals[name].node_order():
            kind = node_kind(self.system, node)
            is_branch = kind == "canal" and node not in self._drawn and not self.system.canals[node].has_head
            if kind != "canal" or is_branch:
                self._join(last, last := self.place(Named(kind, node), lane), f"{name}:{node}")
            if is_branch:
                self._canal(node, last, lane + 1)


def outline(system: System) -> Layout:
    """In inches from the top left. Parts that no river or canal reaches come last."""
    drawing = _Outline(system)
    drawing.rivers()
    placed = {part for part, _ in drawing.layout.places}
    for part in (part for part in parts_of(system) if part not in placed):
        drawing.place(part, 0)
    bottom = ROW * (_MOST_ROWS + 0.5)
    links = [link for link in drawing.layout.links if link.points[-1][1] < bottom]
    return Layout(drawing.layout.places[:_MOST_ROWS], links)
