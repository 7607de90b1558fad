"""Checks that indices, schedules and the balancing of reservoirs fit the rest of a system."""

from collections.abc import Collection
from typing import Any

from .column_ranges import advice, first_outside
from .network import Network, Node
from .patching import Keys, PatchError, need, value_at
from .schedule_keys import Scheduled, schedules_of
from .schema import indices as kinds
from .schema.schedule import columns_of, is_chosen
from .schema.system import System
from .schema.users import DEFAULT
from .stand_ins import stated_normal

_EARLIER = "an index with year types that is listed earlier"
_SUITABLE = {
    "flow": "a flow",
    "volume": 'a series of the kind "reading", with a `unit` of volume or none',
    "depth": 'a series of the kind "reading", with a `unit` of depth or none',
    "number": 'a series of the kind "reading", with no `unit`',
}


def check_rules(system: System) -> None:
    _indices(system)
    for own in schedules_of(system):
        if is_chosen(own.schedule):
            need((*own.keys, "by"), own.schedule["by"], system.indices, "an index")
            if "at" not in own.schedule:
                check_types(own.keys, set(own.schedule) - {"by"}, system.indices[own.schedule["by"]].types)
        for column in columns_of(own.schedule):
            _column(system, own, column)
    _balances(system)


def check_types(at: Keys, given: Collection[str], types: list[str]) -> None:
    need(at, given, [*types, DEFAULT], "a year type of its index")
    lacking = [name for name in types or [DEFAULT] if name not in given]
    if lacking and DEFAULT not in given:
        raise PatchError(at, f"has nothing for {', '.join(lacking)}; give each year type, or `{DEFAULT}`")


def _indices(system: System) -> None:
    earlier: dict[str, list[str]] = {}
    flows = [name for name, series in system.series.items() if series.is_flow]
    for name, index in system.indices.items():
        at = ("indices", name)
        if isinstance(index, kinds.RunoffIndex):
            for term in index.terms:
                need((*at, "terms"), term.series, flows, "a flow series")
            need((*at, "storage"), index.storage, system.reservoirs, "a reservoir")
            need((*at, "less"), index.less, system.series, "a series")
        elif isinstance(index, kinds.StorageIndex):
            need((*at, "reservoirs"), index.reservoirs, system.reservoirs, "a reservoir")
            for lake in index.reservoirs if index.kind == "elevation" else ():
                _need_curve(system, (*at, "reservoirs"), lake)
        elif isinstance(index, kinds.AllocationIndex):
            need((*at, "contract"), index.contract, system.contracts, "a contract")
        elif isinstance(index, kinds.FlowIndex):
            need((*at, "gauge"), index.gauge, system.gauges, "a gauge")
        elif isinstance(index, kinds.AntecedentIndex | kinds.SeriesIndex):
            need((*at, "series"), index.series, system.series, "a series")
        elif isinstance(index, kinds.LastMonthIndex):
            need((*at, "series"), index.series, flows, "a flow series")
        elif isinstance(index, kinds.EventIndex):
            need((*at, "of"), index.of, earlier, _EARLIER)
            need((*at, "when"), index.when, earlier[index.of], f"a type of {index.of}")
        elif isinstance(index, kinds.TwoYearIndex):
            need((*at, "of"), index.of, earlier, _EARLIER)
        elif isinstance(index, kinds.CombinedIndex):
            need(at, (index.rows, index.columns), earlier, _EARLIER)
            rows, columns = len(earlier[index.rows]), len(earlier[index.columns])
            if [len(row) for row in index.table] != [columns] * rows:
                raise PatchError((*at, "table"), f"give {rows} rows of {columns} year types")
            need((*at, "table"), [cell for row in index.table for cell in row], index.types, "in `types`")
        else:
            need((*at, "follows"), index.follows.values(), earlier, _EARLIER)
            if any(earlier[other] != index.types for other in index.follows.values()):
                raise PatchError((*at, "types"), "must be the same as those of the indices followed")
        if index.types:
            earlier[name] = index.types


def _need_curve(system: System, at: Keys, lake: str) -> None:
    if not system.reservoirs[lake].curve:
        raise PatchError(at, f"{lake} has no elevation; give it a `curve`")


def _column(system: System, own: Scheduled, column: dict[str, Any]) -> None:
    need(own.keys, name := column["series"], system.series, "a column that is named under [series]")
    series, measure = system.series[name], own.rule.measure or "number"
    if (
        own.keys[-1] in ("down_to", "up_to")
        and value_at(system, ".".join(own.keys[:-1])).levels == "elevation"
    ):
        measure = "number"
    if series.measure not in (measure, "number"):
        raise PatchError(own.keys, f"{name} is a {series.measure}; give {_SUITABLE[measure]}")
    if series.signed and own.rule.low >= 0:
        raise PatchError(own.keys, f"cannot be negative, so it cannot follow {name}, which is `signed`")
    normal = stated_normal(system, name)
    if normal is not None and (found := first_outside(system, column, own, normal)):
        raise PatchError(("series", name, "normal"), f"{found[1]}; {advice(own)}")


def _balances(system: System) -> None:
    for name, dam in system.reservoirs.items():
        for key, balance in dam.balance.items():
            at, other = ("reservoirs", name, "balance", key), balance.against
            need((*at, "against"), other, set(system.reservoirs) - {name}, "another reservoir")
            below = Network(system).next_reservoir(name)
            if Node("reservoir", name) in Network(system).downstream(Node("reservoir", other)):
                cause = (
                    f"{other} is upstream, so no release from {name} can fill it; give {other} the balance"
                )
                raise PatchError((*at, "against"), cause)
            if balance.up_to is not None and below != other:
                raise PatchError((*at, "up_to"), f"needs {other} to be the next reservoir down the river")
            for level, lake in (("down_to", name), ("up_to", other)):
                if balance.levels == "elevation" and getattr(balance, level) is not None:
                    _need_curve(system, (*at, level), lake)
