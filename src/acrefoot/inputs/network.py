"""The rivers of a system as one graph, which the simulator, the planner, the audit and the map share."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from .patching import Keys, PatchError, need
from .schema.rivers import DELTA, Standard
from .schema.schedule import MOST, numbers_of
from .schema.system import System

Kind = Literal["reservoir", "gauge", "delta", "outfall"]
_KINDS = get_args(Kind)


class Node(NamedTuple):
    kind: Kind
    name: str


#: Where water leaves the system.
OUTFALL = Node("outfall", "")

#: What may join what: for each key that names a node, the kinds that it may name. An id means the first
#: kind that has it, and `reservoirs.ID` or `gauges.ID` says which.
JOINS: dict[str, tuple[Kind, ...]] = {
    "river": ("gauge", "reservoir", "delta"),
    "drains_to": ("gauge", "reservoir", "delta"),
    "returns": ("gauge", "reservoir", "delta"),
    "intake": ("gauge",),
}


def _ids(system: System, kind: Kind) -> list[str]:
    return [DELTA] * bool(system.delta) if kind == "delta" else list(getattr(system, f"{kind}s"))


def node_named(system: System, at: Keys, name: str | None) -> Node:
    """The node that the key `at` names. With no name, water leaves the system."""
    if name is None:
        return OUTFALL
    kinds = JOINS[at[-1]]
    for kind in kinds:
        own = name.removeprefix(f"{kind}s.")
        is_itself = at[:2] == (f"{kind}s", name) and any(name in _ids(system, k) for k in kinds if k != kind)
        if own in (_ids(system, kind) if kind == "delta" else getattr(system, f"{kind}s")) and not is_itself:
            return Node(kind, own)
    words = [f"{'the' if kind == 'delta' else 'a'} {kind}" for kind in kinds]
    what = " or ".join(filter(None, (", ".join(words[:-1]), words[-1])))
    need(at, name, [own for kind in kinds for own in _ids(system, kind)], what)
    raise AssertionError(name)


class Network:
    """Each node drains to one below it, so the rivers are a tree whose root is the outfall."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.below = {
            Node(kind, name): node_named(system, (f"{kind}s", name, "river"), part.river)
            for kind in ("reservoir", "gauge")
            for name, part in getattr(system, f"{kind}s").items()
        }
        #: A system without a delta has an idle one.
        self.below[Node("delta", DELTA)] = OUTFALL
        #: The number of nodes that each one's water passes.
        self.depths = {OUTFALL: 0}
        for node in self.below:
            self._measure(node)

    def _measure(self, node: Node) -> None:
        path: dict[Node, None] = {}
        while node not in self.depths:
            if node in path:
                at = (f"{node.kind}s", node.name, "river")
                raise PatchError(at, f"the river runs in a loop back to this {node.kind}")
            path[node], node = None, self.below[node]
        for count, own in enumerate(reversed(path), 1):
            self.depths[own] = self.depths[node] + count

    @cached_property
    def order(self) -> list[Node]:
        """Upstream first, and otherwise by id, so that the order of the file does not matter."""
        return sorted(self.depths, key=lambda node: (-self.depths[node], _KINDS.index(node.kind), node))

    @cached_property
    def above(self) -> dict[Node, list[Node]]:
        """Those that drain straight to each."""
        found: dict[Node, list[Node]] = {node: [] for node in self.order}
        for node in self.order[:-1]:
            found[self.below[node]].append(node)
        return found

    def downstream(self, node: Node) -> Iterator[Node]:
        """All that its water passes, to the outfall."""
        while node != OUTFALL:
            yield (node := self.below[node])

    def next_reservoir(self, name: str) -> str | None:
        """The first that a reservoir's release reaches."""
        below = self.downstream(Node("reservoir", name))
        return next((node.name for node in below if node.kind == "reservoir"), None)

    def dams_above(self, node: Node) -> list[list[str]]:
        """The reservoirs whose water reaches it through no other, then those behind them, and so on."""
        tiers, waiting = [], list(self.above[node])
        while waiting:
            for own in waiting:
                waiting += self.above[own] if own.kind != "reservoir" else ()
            dams = [own for own in waiting if own.kind == "reservoir"]
            tiers += [[dam.name for dam in dams]] * bool(dams)
            waiting = [own for dam in dams for own in self.above[dam]]
        return tiers

    def suppliers(self, gauge: str, standard: Standard) -> dict[str, float]:
        """The reservoirs that make up a standard's deficit. Those with no share are a last resort."""
        if standard.suppliers:
            return standard.suppliers
        is_asked = (
            bool(standard.steps) or standard.shares_natural_flow or any(numbers_of(standard.minimum_flow))
        )
        return self._nearest(Node("gauge", gauge), is_asked)

    def delta_suppliers(self) -> dict[str, float]:
        """Those that make up the delta's outflow, where it has no projects to do so."""
        delta = self._system.delta
        is_asked = delta and not delta.projects and (delta.salinity or any(numbers_of(delta.minimum_outflow)))
        return self._nearest(Node("delta", DELTA), True) if is_asked else {}

    def _nearest(self, node: Node, is_asked: bool) -> dict[str, float]:
        """Where no flow `is_asked`, only the dams just above it make up its losses."""
        next_up = [own.name for own in self.above[node] if own.kind == "reservoir"]
        tiers = self.dams_above(node) if is_asked else []
        first = (next_up or next(iter(tiers), []))[:MOST]
        shares = {name: 1 / len(first) for name in first}
        return dict([*shares.items(), *((n, 0.0) for tier in tiers for n in tier if n not in shares)][:MOST])

    def returns(self, district: str) -> dict[Node, float]:
        return return_shares(self._system, district)


def returns_what_sinks(system: System, district: str) -> bool:
    """Where it has no aquifer. Below a root zone it is too deep for `drains_to`, but not for `returns`."""
    return bool(system.districts[district].returns) or not system.root_zone


def return_shares(system: System, district: str) -> dict[Node, float]:
    """The share of a district's drainage that each node gets."""
    own, at = system.districts[district], ("districts", district)
    if not own.returns:
        return {node_named(system, (*at, "drains_to"), own.drains_to): 1.0} if own.drains_to else {}
    return {node_named(system, (*at, "returns"), name): share for name, share in own.returns.items()}
