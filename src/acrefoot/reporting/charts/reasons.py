"""The rule that set each day's release, export, delivery or diversion, in words."""

import re

import numpy as np

from ...engine.variables import VARIABLES
from ...hydrology.water_year import Floats
from ...results.naming import node_name
from ...results.opening import Results
from ..subject import Subject
from .chart import Reasons

#: What a limit sets, for each kind of part that has one.
LIMITED = {"reservoir": "release", "pump": "export", "district": "delivery", "right": "diversion"}


def limits_of(subject: Subject, run: Results, dimension: str, label: str) -> Reasons | None:
    """None if they were not recorded."""
    if (name := f"{dimension}_limit") not in run.values:
        return None
    limits, places = subject.series(name, label, run).astype(int), -1
    if f"{name}_at" in run.values:
        places = subject.series(f"{name}_at", label, run).astype(int)  # type: ignore[assignment]
    pairs, codes = np.unique((limits << 32) + places + 1, return_inverse=True)
    meanings, sentences = dict(VARIABLES[name].limits), []
    for limit, place in (divmod(pair, 1 << 32) for pair in pairs.tolist()):
        key = run.flags[name][limit]
        where = _place(subject, run, VARIABLES[f"{name}_at"].points_to, place - 1) if place else "a place"
        sentences.append(meanings.get(key, key.replace("_", " ")).format(at=where))
    return Reasons(codes, sentences)


def reasons_for(subject: Subject, run: Results, dimension: str, label: str) -> Reasons | None:
    """As whole sentences, to stand beside the day's values."""
    if not (found := limits_of(subject, run, dimension, label)):
        return None
    return Reasons(found.codes, [f"What set the {LIMITED[dimension]}: {own}" for own in found.sentences])


def _place(subject: Subject, run: Results, dimension: str | None, position: int) -> str:
    labels = run.labels.get(dimension or "", [])
    if position >= len(labels):
        return "a place"
    if dimension != "link":
        return subject.name(dimension or "", labels[position])
    if match := re.fullmatch(r"canals\.(.+)\.nodes\.(.+)\.(reach|turnout)", labels[position]):
        return f"the {match[3]} to {node_name(run.system, match[2])} on {subject.name('canal', match[1])}"
    if match := re.fullmatch(r"canals\.(.+)\.capacity", labels[position]):
        return f"the head of {subject.name('canal', match[1])}"
    return labels[position]


def is_full(flow: Floats, capacity: Floats) -> np.ndarray:
    return (np.abs(flow) >= 0.999 * capacity) & (capacity > 0)


def reach_reasons(flow: Floats, capacity: Floats) -> Reasons:
    sentences = [
        "It has room: the flow is what was ordered and could reach it",
        "It is full: its capacity set the flow",
        "It carries recovered water in reverse, and has room",
        "It carries recovered water in reverse, and is full",
    ]
    return Reasons(is_full(flow, capacity) + 2 * (flow < 0), sentences)
