"""A lake's shape belongs to its valley, so a change of capacity does not move what was said of full pool.

A head, or an evaporation when full, holds at the capacity that the dam had where it was written. Where a
dam's capacity is ever changed, an edit that says so as `full_pool` is put after each such value.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

from .edits import Edit
from .patching import Keys

#: The keys whose setting says which pool is meant.
_AT_FULL_POOL = {"reservoirs": {"evaporation_when_full"}, "powerhouses": {"head", "reservoirs"}}

#: Each capacity that a dam is given, with the number of the layer and the edit that give it.
Capacities = list[tuple[int, Edit, float]]


def with_full_pools(edits: Sequence[Edit]) -> tuple[Edit, ...]:
    listed = [edit for edit in edits if edit.address[0] in _AT_FULL_POOL]
    layers = dict(zip(listed, _layers(listed), strict=False))
    capacities: dict[str, Capacities] = defaultdict(list)
    for edit in listed:
        if edit.address[0] == "reservoirs" and isinstance(size := _set_by(edit).get("capacity"), int | float):
            capacities[edit.address[1]].append((layers[edit], edit, size))

    parts: dict[Keys, dict[str, Any]] = defaultdict(dict)
    found: list[Edit] = []
    for edit in edits:
        found.append(edit)
        if edit not in layers:
            continue
        (part := parts[edit.address]).update(_set_by(edit))
        if "full_pool" in part or _AT_FULL_POOL[edit.address[0]].isdisjoint(_set_by(edit)):
            continue
        dams = [capacities[name] for name in _dams_of(edit, part)]
        is_resized = any(len(own) > 1 for own in dams)
        if is_resized and (pool := sum(_capacity_for(edit, layers[edit], own) for own in dams if own)) > 0:
            found.append(_stating(edit, pool))
    return tuple(found)


def _layers(edits: list[Edit]) -> list[int]:
    """The system's files are one layer, as is each scenario's undated part, and each of its changes."""
    marks = [edit.may_replace and (edit.source, edit.start, edit.until) for edit in edits]
    return list(accumulate((before != after for before, after in pairwise(marks)), initial=0))


@lru_cache(4096)
def _set_by(edit: Edit) -> dict[str, Any]:
    """The keys of its part that it sets whole. They have yet to be checked."""
    return {keys[2]: value for keys, value in edit.values() if len(keys) == 3}


def _dams_of(edit: Edit, part: dict[str, Any]) -> set[str]:
    if edit.address[0] == "reservoirs":
        return {edit.address[1]}
    names = part.get("reservoirs") if "head" in part else None
    return set(map(str, names)) if isinstance(names, list) else set()


def _capacity_for(edit: Edit, layer: int, capacities: Capacities) -> float:
    """The last that is given up to its layer and holds on its first day, or else the first of any size."""
    day = edit.start or date.min
    held = [
        size
        for own_layer, own, size in capacities
        if own_layer <= layer
        and (own.start or date.min) <= day < (own.until or date.max)
        and (edit.is_dated or not own.is_dated)
    ]
    return next((size for size in (*reversed(held), *(own[2] for own in capacities)) if size > 0), 0.0)


@lru_cache(4096)
def _stating(edit: Edit, pool: float) -> Edit:
    """The same object each time, so that a part which has not changed is not built again."""
    return Edit(edit.address, {edit.address[1]: {"full_pool": pool}}, edit.source, edit.start, edit.until)
