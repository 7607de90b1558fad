"""The full names of a system's parts, and the parts that a name or a piece of one stands for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..inputs.schema.system import System
from ..inputs.text import suggestion
from .figures import legible

_MOST_LISTED = 8
_PLANTS = "powerhouse", "pumping_plant"
_JOINING = "reach", "account", "link"


class Named(NamedTuple):
    dimension: str
    id: str


def full_name(system: System, dimension: str, label: str) -> str:
    """Or else its id. A reach is named for its canal, and for the part at which it arrives."""
    if dimension == "reach":
        canal, node = split_reach(system, label)
        ends = full_name(system, "canal", canal), node_name(system, node)
        return " to ".join(map(without_aside, ends)) if canal else label
    sections: dict[str, Sequence[Mapping[str, Any]]] = {
        "district": (system.districts, system.private_users),
        "pump": (system.delta.projects if system.delta else {},),
        "community": (system.communities,),
    }
    for parts in sections.get(dimension) or (getattr(system, f"{dimension}s", {}),):
        if label in parts:
            return getattr(parts[label], "name", "") or label
    return label


def name_coordinates(
    system: System, labels: Mapping[str, Iterable[str]]
) -> dict[str, tuple[str, NDArray[np.object_], dict[str, str]]]:
    """Such as `reservoir_name`, as xarray takes them, for each dimension whose parts can have names."""
    return {
        f"{dimension}_name": (
            dimension,
            np.array([legible(full_name(system, dimension, label)) for label in own], object),
            {"long_name": "Full name"},
        )
        for dimension, own in labels.items()
        if dimension in ("reach", "pump", "community") or f"{dimension}s" in System.model_fields
    }


def labels_as_text(labels: Any) -> list[str]:
    return (labels.astype("datetime64[D]") if labels.dtype.kind == "M" else labels).astype(str).tolist()


def without_aside(name: str) -> str:
    """Without any remark in brackets at its end."""
    return re.sub(r"(?<=\S) \([^()]*\)$", "", name)


def short_title(system: System, dimension: str, label: str) -> str:
    """Its name and its id, for a row of a table."""
    return titled(full_name(system, dimension, label), label)


def titled(name: str, label: str) -> str:
    name = name if name == label else without_aside(name)
    return label if name == label else f"{name} ({label})"


def split_reach(system: System, label: str) -> tuple[str, str]:
    """Its canal and its node, either of whose ids may hold a colon."""
    pieces = ((label[:at], label[at + 1 :]) for at, letter in enumerate(label) if letter == ":")
    known = (own for own in pieces if own[0] in system.canals and own[1] in system.canals[own[0]].nodes)
    return next(known, ("", label))


def node_kind(system: System, node: str) -> str:
    """What is found at a canal's node. A bank that has its host's id is reached through that district."""
    kinds = {"canal": system.canals.keys(), "district": system.districts.keys(), "bank": system.banks.keys()}
    return next((kind for kind, parts in kinds.items() if node in parts), "reservoir")


def node_name(system: System, node: str) -> str:
    return full_name(system, node_kind(system, node), node)


def matching(
    system: System, labels: Mapping[str, Iterable[str]], text: str, dimensions: Sequence[str]
) -> list[Named]:
    """The parts that some text names best: by id, then by full name, then by whole words, then by any piece.

    An id may be written with its section, as `banks.ID`. Case matters only between ids that differ by it.
    A plant is often called after its reservoir, and a reach or an account after the parts that it joins. So
    short of its exact id, such a part counts only if no other fits as well.
    """
    parts = [Named(kind, own) for kind in dimensions for own in labels.get(kind, ())]
    if found := [part for part in parts if text in _spellings(part)]:
        return found
    wanted, ranked = _words(text), defaultdict(list)
    for part in parts:
        name = _words(full_name(system, *part))
        ways = (
            text.casefold() in map(str.casefold, _spellings(part)),
            wanted and wanted in (name, f"{name} {_words(part.id)}"),
            wanted and f" {wanted} " in f" {name} ",
            wanted and wanted in name,
        )
        if any(ways):
            way = next(at for at, fits in enumerate(ways) if fits)
            is_piece = way == len(ways) - 1
            ranked[part.dimension in _JOINING, is_piece, part.dimension in _PLANTS, way].append(part)
    return ranked[min(ranked)] if ranked else []


def parts_named(
    system: System, labels: Mapping[str, Iterable[str]], text: str, dimensions: Sequence[str], at: str
) -> list[Named]:
    """The one part that an id, a name or an unambiguous piece of one means, or all that share that id.

    `at` begins the message of the error that is raised otherwise.
    """
    if not (found := matching(system, labels, text, dimensions)):
        kinds = [kind for kind in dimensions if labels.get(kind)] or list(dimensions)
        ids = [own for kind in kinds for own in labels.get(kind, ())]
        names = [full_name(system, kind, own) for kind in kinds for own in labels.get(kind, ())]
        hint = suggestion(text, ids)
        if "did you mean" not in hint and "did you mean" in (by_name := suggestion(text, names)):
            hint = by_name
        raise InputError(f"{at}: has no {kinds[0] if len(kinds) == 1 else 'part'} {text}{hint}")
    if len({part.id for part in found}) > 1:
        listed = [f"{full_name(system, *part)} ({part.id})" for part in found[:_MOST_LISTED]]
        listed += [f"{len(found) - _MOST_LISTED} more"] * (len(found) > _MOST_LISTED)
        raise InputError(f"{at}: {text} could be {'; '.join(listed)}. Give an id, or more of the name")
    return found


def _spellings(part: Named) -> tuple[str, str]:
    return part.id, f"{_section(part)}.{part.id}"


def _section(part: Named) -> str:
    return {"reach": "reaches", "community": "communities", "index": "indices"}.get(
        part.dimension, f"{part.dimension}s"
    )


def _words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.casefold()))
