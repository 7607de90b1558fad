"""Canals, from reservoirs and intakes to districts and lakes, and the rights that limit the intakes."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import casadi as ca

from ..engine.packing.canals import CanalNetwork, Point
from ..inputs.network import Node, node_named
from ..inputs.network_references import dams_above
from .basin import Basin
from .program import Expression

#: Where a route ends, and its links.
Route = tuple[Point, list[int]]


def add_canals(basin: Basin) -> None:
    """Each route from a source to a place that it may serve has a flow of its own."""
    canals = _Canals(basin)
    for name, point in canals.network.sources.items():
        routes = [route for route in canals.routes(point) if route[0] != ("the inlet of", name)]
        basin.arriving["outlet", name] += canals.send(routes)
    for name, link in canals.network.headworks.items():
        gauge = node_named(basin.system, ("canals", name, "intake"), basin.system.canals[name].intake)
        routes = list(canals.routes(canals.network.links[link].start))
        basin.arriving["intakes", gauge] += _intake(canals, name, gauge, routes)
    canals.limit()


class _Canals:
    def __init__(self, basin: Basin) -> None:
        self.basin, self.network = basin, CanalNetwork(basin.system, basin.layout)
        self._capacities = self.network.tables(basin.system)["links"]["capacity"]
        self._points, self._leaving = list(self.network.points), defaultdict(list)
        for row, link in enumerate(self.network.links):
            if self._capacities[row] and not link.is_for_recovery:
                self._leaving[link.start].append(row)
        self._flows: dict[int, Expression] = defaultdict(lambda: basin.nothing)

    def routes(self, source: int) -> Iterator[Route]:
        """Every open way to a district or a reservoir that passes no point twice."""
        waiting: list[tuple[list[int], list[int]]] = [([source], [])]
        while waiting:
            passed, links = waiting.pop()
            kind, name = self._points[passed[-1]]
            if kind == "the inlet of" or (kind == "the turnout of" and name in self.basin.system.districts):
                yield (kind, name), links
                continue
            for row in reversed(self._leaving[passed[-1]]):
                if (end := self.network.links[row].end) not in passed:
                    waiting.append(([*passed, end], [*links, row]))

    def send(self, routes: list[Route]) -> Expression:
        """All that goes down some routes."""
        basin, sent = self.basin, self.basin.nothing
        for (kind, name), links in routes:
            water = basin.volumes()
            sent = sent + water
            basin.arriving["inlet" if kind == "the inlet of" else "district", name] += water
            if kind == "the inlet of":
                basin.add_total("reservoir_filling", water)
            for row in links:
                self._flows[row] += water
        return sent

    def limit(self) -> None:
        for row, flow in self._flows.items():
            link = self.network.links[row]
            if (capacity := self.network.capacity(self.basin.system, link)) is not None:
                node = ("nodes", link.node) if link.node else ()
                most = self.basin.capacity(capacity, "canals", link.canal, *node, link.kind)
                if link.kind == "capacity":
                    self.basin.at_least(f"the capacity of {link.canal}", -flow, -most)
                else:
                    self.basin.program.rule(ca.DM(most) - flow, self.basin.size)


def _intake(canals: _Canals, canal: str, gauge: Node, routes: list[Route]) -> Expression:
    """What it takes: under its rights, and for holders of contracts on the reservoirs above it."""
    basin, system = canals.basin, canals.basin.system
    rights = sorted((own.priority, name) for name, own in system.rights.items() if own.canal == canal)
    if not rights:
        return canals.send(routes)
    taken = basin.nothing
    for _, name in rights:
        right = system.rights[name]
        own = routes if right.holders is None else _to(routes, right.holders)
        basin.recorded["right_diversion"][name] = water = canals.send(own)
        taken = taken + water
        if own and right.flow is not None:
            most = basin.steps.flow(right.flow, "rights", name, "flow")
            basin.at_least(f"the flow of the right {name}", -water, -most)
        if own and right.volume is not None:
            _yearly_limit(basin, f"the volume of the right {name}", water, right.volume)
        if right.flow is None and right.volume is None:  # its holders need no junior right
            routes = [route for route in routes if route not in own]
    above = dams_above(basin.layout.network, gauge)
    for name, contract in system.contracts.items():
        for holder, volume in contract.holders.items():
            if contract.reservoir in above and volume and (own := _to(routes, [holder])):
                taken = taken + (water := canals.send(own))
                _yearly_limit(basin, f"the share of {holder} in the contract {name}", water, volume)
    return taken


def _to(routes: list[Route], places: Collection[str]) -> list[Route]:
    return [route for route in routes if route[0][1] in places]


def _yearly_limit(basin: Basin, name: str, water: Expression, most: float) -> None:
    spare = most - basin.by_year(water)
    basin.program.limit(name, spare, basin.size, basin.units.volume, basin.steps.year_names)
