"""The indices and columns that a rule followed on one day, from the system that results carry."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from ..inputs.network_references import places_reached
from ..inputs.schema import indices as kinds
from ..inputs.schema.schedule import columns_of, is_chosen
from ..inputs.schema.system import System
from ..inputs.schema.users import DEFAULT
from .figures import amount
from .opening import Results

_POOL = [f"reservoirs.{{id}}.{key}" for key in ("flood_curve", "flood_margin", "pool_limit")]
#: For each limit, the keys that give it. `{id}` is the part, `{at}` the place where it is, and
#: the other names stand for each of the parts that `_owners` finds for it.
_KEYS = {
    "minimum_release": ["reservoirs.{id}.minimum_release"],
    "restoration_release": ["reservoirs.{id}.restoration_release"],
    "pass_inflow": ["reservoirs.{id}.pass_inflow"],
    "yearly_release": ["reservoirs.{id}.yearly_release"],
    "balancing": ["reservoirs.{id}.balance"],
    "power_target": [f"powerhouses.{{house}}.{key}" for key in ("target", "rating", "turbine_limit")],
    "gauge_standard": [
        f"gauges.{{at}}.{own}{key}" for own in ("", "pulse.") for key in ("minimum_flow", "natural_share")
    ],
    "minimum_outflow": ["delta.minimum_outflow", "delta.outflow_margin"],
    "salinity": ["delta.salinity"],
    "canal_orders": ["districts.{holder}.demand", "districts.{holder}.curtailment"],
    "intake_orders": ["districts.{diverter}.demand", "districts.{diverter}.curtailment"],
    "customary_release": ["reservoirs.{id}.customary"],
    "flood_curve": _POOL,
    "early_release": _POOL,
    "outlets": ["reservoirs.{id}.max_release"],
    "pump_capacity": [f"delta.projects.{{id}}.{key}" for key in ("capacity", "gauge_bonus", "utilisation")],
    "reverse_flow": ["delta.reverse_flow"],
    "spring_limit": ["delta.spring_limit"],
    "export_cap": ["delta.export_cap"],
    "export_ratio": ["delta.export_ratio"],
    "demand": ["districts.{host}.demand"],
    "curtailment": ["districts.{home}.curtailment"],
    "rationing": ["contracts.{contract}.most_allocation", "contracts.{contract}.pace"],
    "supply_used": ["contracts.{contract}.most_allocation"],
    "right_used": ["rights.{right}.flow", "rights.{right}.bypass"],
    "canal_capacity": ["{at}"],
}


@dataclass(frozen=True)
class Followed:
    """An index or a column, as it stood on the day."""

    kind: str
    id: str
    #: What it is, and all of this, in words.
    meaning: str
    words: str
    type: str | None = None
    value: float | None = None


def followed_by(
    results: Results, kind: str, limit: str, label: str, at: str | None, row: int
) -> list[Followed]:
    """With each combined or seasonal index, those that it was made from."""
    written, owners = _written_on(results, results.dates[row]), _owners(results.system, label, at)
    if kind == "right":
        owners["right"], limit = [label], "" if limit == "demand" else limit
    keys = [
        key.format(id=label, at=at, **dict.fromkeys(owners, owner))
        for key in _KEYS.get(limit, ())
        for owner in next((names for own, names in owners.items() if f"{{{own}}}" in key), [""])
    ]
    found: list[Followed] = []
    for schedule in (own for key in keys for own in _schedules(_entry(written, key))):
        if is_chosen(schedule):
            found += (behind := indices_behind(results, written, schedule["by"], row))
            if behind[0].type and "at" not in schedule:
                schedule = schedule.get(behind[0].type, schedule.get(DEFAULT))
        for name in (column["series"] for column in columns_of(schedule)):
            found.append(Followed("series", name, "a column of the forcing", f"the forcing's column {name}"))
    return list(dict.fromkeys(found))


def _owners(system: System, label: str, at: str | None) -> dict[str, list[str]]:
    """The other parts whose keys bear on one. A private user has those of its hosts."""
    hosts = system.private_users[label].hosts if label in system.private_users else [label]
    served = {name: own.holders or places_reached(system, own.canal) for name, own in system.rights.items()}
    backed = [
        name
        for name, own in system.rights.items()
        if label in own.backed_by and system.canals[own.canal].intake == at
    ]
    return {
        "house": [name for name, own in system.powerhouses.items() if label in own.reservoirs],
        "contract": [name for name, own in system.contracts.items() if {*hosts} & {*own.holders}],
        "right": [name for name, places in served.items() if {*hosts} & {*places}],
        "host": hosts,
        "home": hosts[:1],
        "holder": [
            name for own in system.contracts.values() if own.reservoir == label for name in own.holders
        ],
        "diverter": [place for name in backed for place in served[name]],
    }


def indices_behind(results: Results, written: dict[str, Any], name: str, row: int) -> list[Followed]:
    """As they were `written` for that day, since a dated change may have moved their bounds."""
    index: kinds.Index = _index_reader().validate_python(written["indices"][name])
    day = str(results.dates[row])[-5:]
    sources = []
    if isinstance(index, kinds.CombinedIndex):
        sources = [index.rows, index.columns]
    elif isinstance(index, kinds.SeasonalIndex):
        sources = [index.follows[max([own for own in index.follows if own <= day] or index.follows)]]
    behind = [own for source in sources for own in indices_behind(results, written, source, row)]
    return list(dict.fromkeys([_index(results, name, index, row), *behind]))


@cache
def _index_reader() -> TypeAdapter[kinds.Index]:
    return TypeAdapter(kinds.Index)


def _index(results: Results, name: str, index: kinds.Index, row: int) -> Followed:
    def recorded(variable: str) -> float | None:
        return float(results.series(variable, name)[row]) if variable in results.values else None

    value, position = recorded("index_value"), recorded("index_type")
    if not isinstance(index, kinds.Classified):
        position, value = value, None
    elif position is None and value is not None and index.is_typed_by_value:
        position = sum(value < bound for bound in index.bounds)
    kind = index.types[int(position)] if index.types and position is not None else None
    meaning, unit = _meaning(results.system, index)
    figure = "" if value is None else f" is {amount(value)} {unit}".rstrip()
    words = f"the index {name}{f', which is {kind}' if kind else ''}: {meaning}{figure}"
    return Followed("index", name, meaning, words, kind, value)


def _meaning(system: System, index: kinds.Index) -> tuple[str, str]:
    """With the unit of its value."""
    if isinstance(index, kinds.CombinedIndex):
        return f"looked up from {index.rows} and {index.columns}", ""
    if isinstance(index, kinds.SeasonalIndex):
        return "the type of the index that it follows in this season", ""
    if isinstance(index, kinds.EventIndex):
        return f"set off once a year when {index.of} is {index.when}", ""
    if isinstance(index, kinds.LastMonthIndex):
        return f"last month's flow of {' and '.join(index.series)}", system.units.volume
    last = ", as last revised," if isinstance(index, kinds.Revised) and index.revised_on else ""
    if isinstance(index, kinds.AllocationIndex):
        return f"the allocation of {index.contract}{last}", ""
    if isinstance(index, kinds.FlowIndex):
        return f"the {index.days}-day mean flow at {index.gauge}{last}", system.units.flow
    if isinstance(index, kinds.SeriesIndex):
        series = system.series[index.series]
        unit = system.units.flow if series.is_flow else series.unit_in(system.units)
        return f"the forcing's column {index.series}{last}", unit or ""
    if not isinstance(index, kinds.StorageIndex):
        return f"its value{last}", ""
    unit = {"storage": system.units.volume, "elevation": system.units.length}.get(index.kind, "")
    ahead = f" projected for {index.projected_for}" if index.projected_for else ""
    return f"the {index.kind} of {' and '.join(index.reservoirs)}{ahead}{last}", unit


def _written_on(results: Results, day: np.datetime64) -> dict[str, Any]:
    contents = json.loads(results.attributes["system"])
    for change in json.loads(results.attributes["scenario"])["changes"]:
        start, until = (np.datetime64(change[key]) if key in change else None for key in ("start", "until"))
        if (start is None or start <= day) and (until is None or day < until):
            for dotted, part in change["set"].items():
                section, _, key = dotted.partition(".")
                (contents.setdefault(section, {}) if key else contents)[key or section] = part
    return contents


def _entry(tree: Any, dotted: str) -> Any:
    for key in dotted.split("."):
        tree = tree.get(key) if isinstance(tree, dict) else None
    return tree


def _schedules(entry: Any) -> Iterator[Any]:
    """It, or those in it."""
    if is_chosen(entry) or columns_of(entry):
        yield entry
    elif isinstance(entry, dict):
        for own in entry.values():
            yield from _schedules(own)
