"""Checks that rivers, canals and rights join one another."""

from .network import Network, Node, node_named
from .patching import Keys, PatchError, need, shares_fit
from .schema.rivers import DELTA
from .schema.schedule import MOST
from .schema.system import System


def check_network(system: System) -> None:
    network = Network(system)
    _rivers(system, network)
    _canals(system)
    _rights(system, network)
    for name in system.districts:
        network.returns(name)


def dams_above(network: Network, node: Node) -> list[str]:
    return [name for tier in network.dams_above(node) for name in tier]


def _rivers(system: System, network: Network) -> None:
    flows = [name for name, series in system.series.items() if series.is_flow]
    for name, reservoir in system.reservoirs.items():
        need(("reservoirs", name, "inflow"), reservoir.inflow, flows, "a flow series")
        need(("reservoirs", name, "evaporation"), reservoir.evaporation, flows, "a flow series")
    for name, gauge in system.gauges.items():
        at: Keys = ("gauges", name)
        node = Node("gauge", name)
        need((*at, "gains"), gauge.gains, flows, "a flow series")
        stated = [key for key in flows if system.series[key].normal and not system.series[key].signed]
        need((*at, "net_of"), gauge.net_of, stated, "a flow series that has a `normal` and is not `signed`")
        if gauge.net_of and not gauge.gains:
            raise PatchError((*at, "net_of"), "needs `gains`, which are net of it")
        for keys, standard in ((at, gauge), ((*at, "pulse"), gauge.pulse)):
            need((*keys, "natural_flow"), standard.natural_flow if standard else None, flows, "a flow series")
            if standard and standard.suppliers:
                _need_above((*keys, "suppliers"), list(standard.suppliers), network, node)
                shares_fit((*keys, "suppliers"), standard.suppliers.values())
        if sum(own.kind == "reservoir" for own in network.above[node]) > MOST:
            raise PatchError(at, f"more than {MOST} reservoirs release to it; add a gauge")
    free = dams_above(network, Node("delta", DELTA))
    for name, project in system.delta.projects.items() if system.delta else ():
        at = ("delta", "projects", name, "reservoirs")
        need(at, project.reservoirs, free, "upstream of the delta and in no other project")
        free = [key for key in free if key not in project.reservoirs]
        if project.tunnel:
            reaching = [key for key in system.gauges if _flows_into_delta(network, Node("gauge", key))]
            at = ("delta", "projects", name, "tunnel", "gauge")
            need(at, project.tunnel.gauge, reaching, "a gauge whose flow reaches the delta past no dam")


def _flows_into_delta(network: Network, node: Node) -> bool:
    return next(own.kind for own in network.downstream(node) if own.kind != "gauge") == "delta"


def _need_above(at: Keys, names: list[str], network: Network, node: Node) -> None:
    need(at, names, dams_above(network, node), "a reservoir upstream")


def _canals(system: System) -> None:
    places = [*system.districts, *(key for key, bank in system.banks.items() if not bank.host)]
    stops = dict.fromkeys([*places, *system.canals, *system.reservoirs])
    for name, canal in system.canals.items():
        at: Keys = ("canals", name)
        if name in places:
            raise PatchError(at, "a district or bank has the same id")
        node_named(system, (*at, "intake"), canal.intake)
        need((*at, "reservoirs"), canal.reservoirs, system.reservoirs, "a reservoir")
        need((*at, "favours"), canal.favours, system.reservoirs, "a reservoir")
        need((*at, "partners"), canal.partners, [*system.districts, *system.private_users], "a user")
        if canal.capacity is not None and not canal.has_head:
            raise PatchError((*at, "capacity"), "a branch has no head; give the `turnout` of its junction")
        placed = [key for key, node in canal.nodes.items() if node.after is None]
        for key, node in canal.nodes.items():
            need((*at, "nodes", key), key, stops, "a district, an unhosted bank, a canal or a reservoir")
            if node.after is not None:
                need((*at, "nodes", key, "after"), node.after, placed, "a node of this canal")
                placed.append(key)
            if key in system.canals and (key == name or name not in system.canals[key].nodes):
                raise PatchError((*at, "nodes", key), f"canal {key} must be another, with a node {name}")
        for position, key in enumerate(canal.node_order()):
            if canal.nodes[key].reach is None and (position or canal.reservoirs) and not canal.intake:
                raise PatchError((*at, "nodes", key, "reach"), "is required, except at the head of a branch")
            if canal.nodes[key].enlarged is not None and not (position or canal.has_head):
                raise PatchError((*at, "nodes", key, "enlarged"), "the head of a branch has no reach")
    for _, reservoir in system.order:
        need(("order",), reservoir, system.reservoirs, "a reservoir")


def _rights(system: System, network: Network) -> None:
    intakes = [name for name, canal in system.canals.items() if canal.intake]
    for name, right in system.rights.items():
        at = ("rights", name)
        need((*at, "canal"), right.canal, intakes, "a canal with an `intake`")
        gauge = node_named(system, ("canals", right.canal, "intake"), system.canals[right.canal].intake)
        _need_above((*at, "backed_by"), right.backed_by, network, gauge)
        reached = places_reached(system, right.canal)
        need((*at, "holders"), right.holders, reached, f"a district or reservoir that {right.canal} reaches")
        for key in (key for key in ("bypass", "needs_excess") if getattr(right, key)):
            if right.local or right.backed_by:
                raise PatchError((*at, key), "is not for a right that is `local` or `backed_by` reservoirs")
        if right.needs_excess and not _flows_into_delta(network, gauge):
            raise PatchError(
                (*at, "needs_excess"), f"the flow at {gauge.name} must reach the delta past no dam"
            )
    _local_rights(system)


def _local_rights(system: System) -> None:
    hosts = {host for user in system.private_users.values() for host in user.hosts}
    ranked: dict[tuple[str | None, int], str] = {}
    for name, right in sorted(system.rights.items()):
        if not right.local:
            continue
        holders = places_reached(system, right.canal) if right.holders is None else right.holders
        if len(holders) != 1 or holders[0] not in system.districts or holders[0] in hosts:
            cause = "a `local` right serves one district, which hosts no private user; name it in `holders`"
            raise PatchError(("rights", name, "local"), cause)
        if (other := ranked.setdefault((system.canals[right.canal].intake, right.priority), name)) != name:
            cause = f"is that of {other}; the `local` rights at one gauge each need their own"
            raise PatchError(("rights", name, "priority"), cause)


def places_reached(system: System, canal: str) -> list[str]:
    """The districts and reservoirs on a canal, and on those into which it has turnouts."""
    waiting, places = [(canal, "")], []
    for name, entry in waiting:
        order = system.canals[name].node_order()
        for key in order[order.index(entry) if entry else 0 :]:
            if key not in system.canals:
                places += [key] * (key in system.districts or key not in system.banks)
            elif system.canals[name].nodes[key].turnout is not None and (key, name) not in waiting:
                waiting.append((key, name))
    return list(dict.fromkeys(places))
