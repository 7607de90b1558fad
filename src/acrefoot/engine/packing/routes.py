"""The day's passes through the canals: for each class of claims, who may call and by which ways."""

from collections.abc import Callable, Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import Any, get_args

import numpy as np

from ...inputs.schema.system import Pass, System
from ...institutions.tables import Purpose, Sink
from .canals import CanalNetwork, Link
from .layout import Layout, Stake, has_basins
from .rows import NONE, Tables, numbered, table

Call = dict[str, Any]
#: The links into each point that water can reach from some start.
Ways = dict[int, list[int]]


def _upstream_first(ways: Ways, below: dict[int, list[int]]) -> list[int]:
    """From the source, each point once all that lead to it have come. It is quicker than `graphlib`."""
    points, awaited = [next(iter(ways))], {point: len(rows) for point, rows in ways.items()}
    for point in points:
        for lower in below[point]:
            awaited[lower] -= 1
            if not awaited[lower]:
                points.append(lower)
    return points


def _water_offered(route: dict[str, Any]) -> tuple[int, Purpose]:
    """Once one route finds none of it, neither will the next."""
    alike = {Purpose.EXCHANGE: Purpose.RECOVERY, Purpose.IRRIGATION_RUN: Purpose.FLOOD}
    return route["source"], alike.get(route["purpose"], route["purpose"])


class Routes:
    """Recovery comes first, so that it wins the direction of two-way reaches. Ties go by id."""

    def __init__(self, system: System, layout: Layout, network: CanalNetwork) -> None:
        self._system, self._layout, self._network = system, layout, network
        self._routes: list[dict[str, Any]] = []
        self._edges: list[dict[str, int]] = []
        self._edge_links: list[int] = []
        self._calls: list[Call] = []
        self._flooded: set[object] = set()
        self._laid: dict[object, tuple[dict[int, int], dict[str, int]]] = {}
        #: Rows of the accounts whose water a canal can bring to their holder's fields.
        self.served: set[int] = set()
        self._open: dict[str, Ways] = {}
        self._leaving: dict[int, list[int]] = {}
        self._starts = [link.start for link in network.links]
        places = list(network.points)
        for row, link in sorted(enumerate(network.links), key=lambda pair: places[pair[1].end]):
            self._leaving.setdefault(link.start, []).append(row)

        for bank in sorted(layout.banks):
            self._recovery(bank)
        passes = {"scheduled": self._scheduled, "flood": self._flood, "banking": self._banking}
        everything = [(kind, reservoir) for kind in get_args(Pass) for reservoir in sorted(layout.reservoirs)]
        for kind, reservoir in dict.fromkeys([*system.order, *everything]):
            if reservoir not in self._open:
                self._open[reservoir] = self._ways_from(reservoir, lambda _: True)
            if len(self._open[reservoir]) > 1:  # which is to say that it has a canal
                passes[kind](reservoir)
        self._find_peers({name for kind, name in system.order if kind == "scheduled"})

    def _find_peers(self, ordered: set[str]) -> None:
        """Mark the scheduled passes that the system leaves in no order, if any two have a canal in common."""
        rows = {self._layout.reservoirs[name] for name in ordered}
        peers = [r for r in self._routes if r["purpose"] == Purpose.SCHEDULED and r["source"] not in rows]
        edges = [edge for own in peers for edge in self._edges[own["first_edge"] : own["end_edge"]]]
        links = [row for edge in edges for row in self._edge_links[edge["first_link"] : edge["end_link"]]]
        narrow = [row for row in links if self._network.links[row].kind]
        if len(set(narrow)) < len(narrow):
            peers[0]["peers"] = len(peers)

    def tables(self) -> Tables:
        rows = {"routes": self._routes, "edges": self._edges, "calls": self._calls}
        tables = {name: table(name, listed) for name, listed in rows.items()}
        sizes = [len(list(group)) for _, group in groupby(self._routes, _water_offered)]
        tables["routes"]["end_of_group"] = np.repeat(np.cumsum(sizes), np.array(sizes, np.int64))
        return tables | {"edge_links": np.array(self._edge_links, np.int64)}

    def outlets(self, reservoir: str) -> tuple[list[int], list[int]]:
        """The first reach of each of its canals, and the link into each place that they can serve."""
        network, reaches = self._network, numbered(self._network.reaches)
        canals = {name: own for name, own in self._system.canals.items() if reservoir in own.reservoirs}
        heads = [reaches[f"{name}:{key}"] for name, own in canals.items() for key in own.node_order()[:1]]
        sinks = [*network.fields.values(), *network.intakes.values(), *network.fillers.values()]
        return heads, [row for row in sinks if network.links[row].end in self._open[reservoir]]

    def accounts_on(self, reservoir: str) -> dict[str, list[int]]:
        held: dict[str, list[int]] = {}
        for (user, contract), row in self._layout.accounts.items():
            if self._system.contracts[contract].reservoir == reservoir:
                held.setdefault(user, []).append(row)
        return held

    def _call(self, user: str, link: int, sink: Sink, accounts: list[int], stake: int = NONE) -> Call:
        return {
            "user": self._layout.users[user],
            "point": self._network.links[link].end,
            "sink": sink,
            "account": accounts[0] if accounts else NONE,
            "accounts": len(accounts),
            "stake": stake,
            "portion": 1.0,
            "reservoir": NONE,
            "right": NONE,
        }

    def into(self, reservoir: str) -> Call:
        """A call that fills a reservoir."""
        nobody = dict.fromkeys(("user", "account", "stake", "right"), NONE)
        point = self._network.links[self._network.fillers[reservoir]].end
        return nobody | {
            "reservoir": self._layout.reservoirs[reservoir],
            "point": point,
            "sink": Sink.STORAGE,
        }

    def from_intake(self, canal: str, purpose: Purpose, calls: list[Call]) -> tuple[int, list[Call]]:
        """Add a route, if the canal reaches any of the calls. Return its row, and those that it reaches."""
        start = self._network.links[self._network.headworks[canal]].start
        ways = self._ways(start, lambda link: not link.is_for_recovery)
        self._add({"purpose": purpose, "source": NONE}, calls, ways)
        return len(self._routes) - 1, [call for call in calls if call["point"] in ways]

    def preferred_links(self, row: int) -> list[int]:
        """Those on the preferred way to a route's first call."""
        route, links = self._routes[row], []
        point = self._calls[route["first_call"]]["point"]
        while point:
            edge = self._edges[route["first_edge"] + point - 1]
            links += self._edge_links[edge["first_link"] : edge["end_link"]]
            point = edge["start"]
        return links

    def on_fields(self, user: str, accounts: list[int], stake: int = NONE) -> Call:
        return self._call(user, self._network.fields[user], Sink.FIELDS, accounts, stake)

    def _deposits(self, stake: Stake, accounts: list[int]) -> Iterator[Call]:
        ways = {Sink.BASIN: self._network.intakes[stake.site]} if has_basins(self._system, stake.site) else {}
        if stake.bank in self._network.in_lieu and stake.user != stake.site:
            ways[Sink.IN_LIEU] = self._network.in_lieu[stake.bank]
        for sink, link in ways.items():
            call = self._call(stake.user, link, sink, accounts, self._layout.stakes[stake])
            yield call | {"portion": 1 / len(ways)}

    def _has_priority(self, link: Link) -> bool:
        """Whether a link is anything but a bank's lesser intake."""
        banks = [bank for name, bank in self._system.banks.items() if (bank.host or name) == link.node]
        intakes = banks[0].priority_intakes if banks and link.kind == "turnout" else None
        return intakes is None or link.canal in intakes

    def _is_favoured(self, link: Link, reservoir: str) -> bool:
        if link.kind != "turnout" or link.node in self._system.canals:
            return True
        canal = self._system.canals[link.canal]
        return reservoir in (*canal.reservoirs, *canal.favours) and self._has_priority(link)

    def _scheduled(self, reservoir: str) -> None:
        calls = [
            self.on_fields(user, [row]) for user, rows in self.accounts_on(reservoir).items() for row in rows
        ]
        self.served |= {call["account"] for call in calls if call["point"] in self._open[reservoir]}
        self._from_reservoir(reservoir, Purpose.SCHEDULED, calls)

    def _flood(self, reservoir: str) -> None:
        """Other reservoirs, contractors, then outsiders; favoured canals first, and basins before fields."""
        held = self.accounts_on(reservoir)
        contracts = [own for own in self._system.contracts.values() if own.reservoir == reservoir]
        on_standby = {user for own in contracts if own.makes_up for user in own.holders}
        for user in on_standby - {user for own in contracts if not own.makes_up for user in own.holders}:
            del held[user]  # which is no contractor of this reservoir
        others = [self.into(name) for name in self._network.fillers if name != reservoir]
        self._from_reservoir(reservoir, Purpose.TRANSFER, others)
        self._from_reservoir(reservoir, Purpose.IRRIGATION_RUN, [self.on_fields(u, held[u]) for u in held])
        favoured = self._ways_from(reservoir, lambda link: self._is_favoured(link, reservoir))
        for outsiders in (False, True):
            users = dict.fromkeys(user for user in self._layout.users if (user not in held) == outsiders)
            stakes = [stake for stake in self._layout.stakes if stake.user in users]
            basins = [call for stake in stakes for call in self._deposits(stake, held.get(stake.user, []))]
            fields = [self.on_fields(user, held.get(user, [])) for user in users]
            for ways in (favoured, None):
                for calls in (basins, fields):
                    flags = {"owned_only": ways is favoured, "outsiders": outsiders}
                    self._from_reservoir(reservoir, Purpose.FLOOD, calls, ways, **flags)

    def _banking(self, reservoir: str) -> None:
        held = self.accounts_on(reservoir)
        stakes = [stake for stake in self._layout.stakes if stake.user in held]
        calls = [call for stake in stakes for call in self._deposits(stake, held[stake.user])]
        with_priority = self._ways_from(reservoir, self._has_priority)
        self._from_reservoir(reservoir, Purpose.BANKING, calls, with_priority, owned_only=True)
        self._from_reservoir(reservoir, Purpose.BANKING, calls)

    def _recovery(self, bank: str) -> None:
        layout, ways = self._layout, self._ways(self._network.wells[bank], lambda _: True)
        members = [stake for stake in layout.stakes if stake.bank == bank]
        direct = [self.on_fields(stake.user, [], layout.stakes[stake]) for stake in members]
        for owned_only in (True, False):
            route = {"source": layout.banks[bank], "owned_only": owned_only}
            self._add(route | {"purpose": Purpose.RECOVERY}, direct, ways)
            for contract in sorted(layout.contracts):
                if any(layout.paid_in[stake.user] == contract for stake in members):
                    calls = [
                        self.on_fields(u, [row]) for (u, c), row in layout.accounts.items() if c == contract
                    ]
                    exchange = {"purpose": Purpose.EXCHANGE, "contract": layout.contracts[contract]}
                    self._add(route | exchange, calls, ways)

    def _from_reservoir(
        self, reservoir: str, purpose: Purpose, calls: list[Call], ways: Ways | None = None, **flags: bool
    ) -> None:
        route = {"purpose": purpose, "source": self._layout.reservoirs[reservoir], **flags}
        self._add(route, calls, ways or self._open[reservoir])

    def _add(self, route: dict[str, Any], calls: list[Call], arriving: Ways) -> None:
        calls = [call for call in calls if call["point"] in arriving]
        if not calls:
            return
        called = frozenset(call["point"] for call in calls)
        needed = self._upstream(arriving, list(called))
        ways = {point: rows for point, rows in arriving.items() if point in needed}
        links = tuple(chain(*ways.values()))
        if route["purpose"] == Purpose.FLOOD and all(call["sink"] == Sink.FIELDS for call in calls):
            flooded = route["source"], tuple(tuple(call.items()) for call in calls), frozenset(links)
            if flooded in self._flooded:  # the favoured canals were the only ones
                return
            self._flooded.add(flooded)
        if (links, called) not in self._laid:
            self._laid[links, called] = self._lay_edges(ways, called)
        local, edges = self._laid[links, called]
        route |= edges | {"first_call": len(self._calls)}
        for _, (*own,) in groupby(calls, itemgetter("user")):
            end = len(self._calls) + len(own)
            for call in own:
                self._calls.append({**call, "point": local[call["point"]], "end_of_user": end})
        self._routes.append(route | {"end_call": len(self._calls)})

    def _lay_edges(self, ways: Ways, called: frozenset[int]) -> tuple[dict[int, int], dict[str, int]]:
        """The number of each point, and some of a route's fields. Routes with the same ways share both."""
        links, first = self._network.links, len(self._edges)
        below: dict[int, list[int]] = {point: [] for point in ways}
        for point, rows in ways.items():
            for row in rows:
                below[self._starts[row]].append(point)
        # A point with one way in, one way out and no call is left inside an edge.
        points = _upstream_first(ways, below)
        local = numbered([p for p in points if p in called or len(ways[p]) != 1 or len(below[p]) != 1])
        ends = list(local)[1:]
        preferred = [self._add_edge(ways[point][0], ways, local) for point in ends]
        for point, edge in zip(ends, preferred, strict=True):
            for row in ways[point][1:]:
                edge["next_way"] = len(self._edges)
                edge = self._add_edge(row, ways, local)
        bypassed = self._upstream(ways, [point for point in ends if len(ways[point]) > 1])
        for edge in self._edges[first:]:
            edge["has_bypass"] = links[self._edge_links[edge["end_link"] - 1]].end in bypassed
        is_enlarged = not self._network.enlarged.isdisjoint(chain(*ways.values()))
        span = {"first_edge": first, "end_edge": len(self._edges)}
        return local, {"points": len(local), "is_enlarged": is_enlarged, **span}

    def _add_edge(self, last: int, arriving: Ways, local: dict[int, int]) -> dict[str, int]:
        """The links in series that end with one."""
        rows = [last]
        while (start := self._starts[rows[-1]]) not in local:
            rows += arriving[start]
        is_two_way = not self._network.opposite.keys().isdisjoint(rows)
        self._edges.append(
            {
                "start": local[start],
                "end": local[self._network.links[last].end],
                "next_way": NONE,
                "top": rows[-1],
                "bottom": last,
                "is_simple": len(rows) <= 2 and not is_two_way,
                "first_link": len(self._edge_links),
                "end_link": len(self._edge_links) + len(rows),
                "is_two_way": is_two_way,
            }
        )
        self._edge_links += rows[::-1]
        return self._edges[-1]

    def _ways_from(self, reservoir: str, allowed: Callable[[Link], bool]) -> Ways:
        start = self._network.sources[reservoir]
        return self._ways(start, lambda link: not link.is_for_recovery and allowed(link))

    def _ways(self, start: int, allowed: Callable[[Link], bool]) -> Ways:
        """The shortest way into each point, then others that make no loop."""
        links = self._network.links
        arriving: Ways = {start: []}
        reached, others = [start], []
        for point in reached:
            for row in self._leaving.get(point, ()):
                if not allowed(links[row]):
                    continue
                if links[row].end in arriving:
                    others.append(row)
                else:
                    arriving[links[row].end] = [row]
                    reached.append(links[row].end)
        for row in others:
            if links[row].end not in self._upstream(arriving, [links[row].start]):
                arriving[links[row].end].append(row)
        return arriving

    def _upstream(self, arriving: Ways, points: list[int]) -> set[int]:
        found, waiting = set(points), list(points)
        for point in waiting:
            for row in arriving[point]:
                if (start := self._starts[row]) not in found:
                    found.add(start)
                    waiting.append(start)
        return found
