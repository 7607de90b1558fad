"""Says what set one part's release, export, delivery, diversion or flow on one day."""

import re
from dataclasses import dataclass

import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..inputs.text import suggestion
from .following import Followed, followed_by
from .naming import matching, node_name, parts_named
from .neighbours import Neighbour, neighbours_of
from .opening import Results

#: For each kind of part: what is explained, and then what else helps to follow it.
_SHOWN = {
    "reservoir": {
        "reservoir_release": "Release",
        "reservoir_river_release": "to the river",
        "reservoir_flood_delivery": "as flood water to districts",
        "reservoir_inflow": "Inflow",
        "reservoir_canal_inflow": "from canals",
        "reservoir_storage": "Storage at the end of the day",
        "reservoir_elevation": "Elevation then",
        "reservoir_pool": "Top of the conservation pool",
        "reservoir_available": "Available to the end of the water year",
        "reservoir_days_to_fill": "Days until it should fill",
    },
    "pump": {
        "pump_export": "Export",
        "delta_inflow": "Delta inflow",
        "delta_outflow": "Delta outflow",
        "delta_required_outflow": "Required outflow",
        "delta_reverse_flow": "Flow by the pumps",
        "delta_x2": "X2",
    },
    "district": {
        "district_delivery": "Delivery",
        "district_diversion": "of a river's own flow",
        "district_demand": "Demand",
        "district_unmet": "Further need that nothing met",
        "district_recovery": "Recovered from banks",
        "district_pumping": "Left to private wells",
        "district_recharge": "Put in basins and banks",
        "district_supply": "Supply for the rest of the water year",
    },
    "right": {"right_diversion": "Diversion"},
    "gauge": {
        "gauge_flow": "Flow",
        "gauge_loss": "Lost in the reach",
        "gauge_exchange": "Gained from return flows and aquifers",
        "gauge_diversion": "Taken by its intakes",
        "gauge_in_transit": "On its way at the end of the day",
    },
}
#: An id is looked for among each of these in turn, since a right often has that of its holder.
_KINDS = ("reservoir", "pump", "district"), ("right", "gauge", "powerhouse")
#: No rule sets a gauge's flow, so it has no variable of limits.
_AT_A_GAUGE = "river_flow", "What its reach brought and gained, less what it lost and what intakes took"


@dataclass(frozen=True)
class Explanation:
    kind: str
    id: str
    title: str
    date: str
    #: The name of what set it, as in the file, the gauge or link where that was, and both in words.
    limit: str
    at: str | None
    reason: str
    #: By variable, with the one that is explained first.
    values: dict[str, float]
    #: The indices and the columns of the forcing on which that rule depends.
    follows: list[Followed]
    #: The day's figures of the parts that it is joined to.
    neighbours: list[Neighbour]

    def headings(self) -> dict[str, str]:
        return {name: _SHOWN[self.kind][name] for name in self.values}


def explain(results: Results, label: str, day: np.datetime64) -> list[Explanation]:
    """One for each part with that id, in any case. A powerhouse has those of its gauge or its reservoirs."""
    if not results.dates[0] <= day <= results.dates[-1]:
        span = f"{results.dates[0]} to {results.dates[-1]}"
        raise InputError(f"{results.source}: runs from {span}, which leaves out {day}")
    row = int(np.searchsorted(results.dates, day))
    return [
        _explanation(results, *own, row) for part in _named(results, label) for own in _of(results, *part)
    ]


def _named(results: Results, label: str) -> list[tuple[str, str]]:
    """An id, which may be written with its section as `rights.ID`, or else a name or a piece of one."""
    groups = [[(kind, own) for kind in kinds for own in results.labels.get(kind, ())] for kinds in _KINDS]
    for spelt in (str, str.lower):
        for parts in groups:
            if found := [p for p in parts if spelt(label) in (spelt(p[1]), spelt(f"{p[0]}s.{p[1]}"))]:
                return found
    for kinds in _KINDS:
        if matching(results.system, results.labels, label, kinds):
            return list(parts_named(results.system, results.labels, label, kinds, results.source))
    hint = suggestion(label, dict.fromkeys(own for parts in groups for _, own in parts))
    raise InputError(
        f"{results.source}: has no reservoir, pump or district {label}, nor such a right, gauge or "
        f"powerhouse{hint}"
    )


def _of(results: Results, kind: str, label: str) -> list[tuple[str, str]]:
    if kind != "powerhouse":
        return [(kind, label)]
    house = results.system.powerhouses[label]
    return [("gauge", house.gauge)] if house.gauge else [("reservoir", name) for name in house.reservoirs]


def _explanation(results: Results, kind: str, label: str, row: int) -> Explanation:
    column = results.position(kind, label)
    values = {
        name: float(results.values[name][(row, column) if VARIABLES[name].dimension else row])
        for name in _SHOWN[kind]
        if name in results.values
    }
    if kind == "gauge":
        results.need("gauge_flow")
        at, (limit, reason) = None, _AT_A_GAUGE
    else:
        limit, at, reason = _limit(results, kind, row, column)
    return Explanation(
        kind,
        label,
        results.title(kind, label),
        str(results.dates[row]),
        limit,
        at,
        reason,
        {name: value for name, value in values.items() if not np.isnan(value)},  # a lake with no curve
        followed_by(results, kind, limit, label, at, row),
        neighbours_of(results, kind, label, row),
    )


def _limit(results: Results, kind: str, row: int, column: int) -> tuple[str, str | None, str]:
    """Its name, its place, and both in words."""
    name, at = f"{kind}_limit", None
    results.need(name)
    limit, place = (
        results.flags[name][int(results.values[name][row, column])],
        "a place that was not recorded",
    )
    if f"{name}_at" in results.values and (position := int(results.values[f"{name}_at"][row, column])) >= 0:
        dimension = VARIABLES[f"{name}_at"].points_to or ""
        at = results.labels[dimension][position]
        place = _link_in_words(results, at) if dimension == "link" else results.title(dimension, at)
    return limit, at, dict(VARIABLES[name].limits).get(limit, limit).format(at=place)


def _link_in_words(results: Results, key: str) -> str:
    if match := re.fullmatch(r"canals\.([^.]+)\.capacity", key):
        return f"the head of {results.title('canal', match[1])}"
    if not (match := re.fullmatch(r"canals\.([^.]+)\.nodes\.([^.]+)\.(reach|turnout)", key)):
        return key
    canal, node, kind = match.groups()
    return f"the {kind} to {node_name(results.system, node)} on {results.title('canal', canal)}"
