"""Says what set one part's release, export or delivery on one day."""

import re
from dataclasses import dataclass

import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..inputs.text import suggestion
from .following import Followed, followed_by
from .opening import Results

#: For each kind of part: what is explained, and then what else helps to follow it.
_SHOWN = {
    "reservoir": {
        "reservoir_release": "Release",
        "reservoir_river_release": "to the river",
        "reservoir_flood_delivery": "as flood water to districts",
        "reservoir_inflow": "Inflow",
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
        "district_demand": "Demand",
        "district_recovery": "Recovered from banks",
        "district_pumping": "Left to private wells",
        "district_recharge": "Put in basins and banks",
        "district_supply": "Supply for the rest of the water year",
    },
}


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

    def headings(self) -> dict[str, str]:
        return {name: _SHOWN[self.kind][name] for name in self.values}


def explain(results: Results, label: str, day: np.datetime64) -> list[Explanation]:
    """One for each reservoir, pump or district with that id, in any case."""
    if not results.dates[0] <= day <= results.dates[-1]:
        span = f"{results.dates[0]} to {results.dates[-1]}"
        raise InputError(f"{results.source}: runs from {span}, which leaves out {day}")
    parts = [(kind, own) for kind in _SHOWN for own in results.labels.get(kind, ())]
    found = [part for part in parts if part[1] == label] or [
        p for p in parts if p[1].lower() == label.lower()
    ]
    if not found:
        hint = suggestion(label, [own for _, own in parts])
        raise InputError(f"{results.source}: has no reservoir, pump or district {label}{hint}")
    return [_explanation(results, *part, int(np.searchsorted(results.dates, day))) for part in found]


def _explanation(results: Results, kind: str, label: str, row: int) -> Explanation:
    def value(name: str) -> float:
        return float(results.values[name][(row, column) if VARIABLES[name].dimension else row])

    name, column, at = f"{kind}_limit", results.position(kind, label), None
    results.need(name)
    limit, place = results.flags[name][int(value(name))], "a place that was not recorded"
    if f"{name}_at" in results.values and (position := int(value(f"{name}_at"))) >= 0:
        dimension = VARIABLES[f"{name}_at"].points_to or ""
        at = results.labels[dimension][position]
        place = _link_in_words(results, at) if dimension == "link" else results.title(dimension, at)
    return Explanation(
        kind,
        label,
        results.title(kind, label),
        str(results.dates[row]),
        limit,
        at,
        dict(VARIABLES[name].limits).get(limit, limit).format(at=place),
        {shown: value(shown) for shown in _SHOWN[kind] if shown in results.values},
        followed_by(results, limit, label, at, row),
    )


def _link_in_words(results: Results, key: str) -> str:
    if not (match := re.fullmatch(r"canals\.([^.]+)\.nodes\.([^.]+)\.(reach|turnout)", key)):
        return key
    canal, node, kind = match.groups()
    return f"the {kind} to {node} on {results.title('canal', canal)}"
