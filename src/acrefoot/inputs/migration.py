"""Reads keys that only the planner once had as the keys of the network that replaced them.

Edits are rewritten one by one, so each keeps its file, its dates and its place among the others.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..errors import InputError
from .blame import blamed
from .edits import Edit, by_address, edits_of, fold, nested
from .patching import Keys, PatchError, leaves, merged
from .text import suggestion

#: Those of `plan.SECTION.ID`, by section. All but `on_river` now belong to `SECTION.ID` itself.
_FORMER = {
    "gauges": ("loss", "travel_days", "inflow_weight"),
    "districts": ("returns",),
    "reservoirs": ("on_river",),
}
#: Those of `plan.diversions.ID`, with the keys of the canal that it now is.
_DIVERSION = {"gauge": "intake", "districts": "nodes", "capacity": "capacity"}

Leaf = tuple[Keys, Any]


@dataclass(frozen=True, eq=False)
class _Moved(Edit):
    """One value, at the keys `now`, that was written at the keys `then`."""

    now: Keys = ()
    then: Keys = ()

    def as_written(self, keys: Keys) -> Keys:
        if keys[: len(self.now)] == self.now:
            return (*self.then, *keys[len(self.now) :])
        return self.then if self.now[: len(keys)] == keys else keys


class _Implied(Edit):
    """What a former key meant besides."""

    is_written = False


def migrated(edits: Sequence[Edit], *, rejoin: bool = True) -> tuple[Edit, ...]:
    """The same edits in today's keys. Those that need no change are the same objects.

    What has already been run keeps the rivers that it was run on, so it is read with `rejoin` off.
    """
    if not any(_is_former(keys) for edit in edits if edit.address == ("plan",) for keys, _ in edit.values()):
        return tuple(edits)
    renaming = _Renaming(edits)
    found = _in_order([own for edit in edits for own in _rewritten(edit, renaming.rewrite)])
    renaming.check_diversions()
    for name, (edit, is_on_river) in renaming.on_river.items() if rejoin else ():
        found = _on_river(found, name, edit) if is_on_river else _off_river(found, name)
    return (*found, *_unbacked(found), *_former_order(edits))


def migrated_system(contents: dict[str, Any]) -> dict[str, Any]:
    """A whole system, as results carry it."""
    if not any(_is_former(keys) for keys, _ in leaves({"plan": contents.get("plan", {})})):
        return contents
    edits = migrated(list(edits_of(contents, "its system")), rejoin=False)
    return nested({address: fold(group) for address, group in by_address(edits).items()})


def _is_former(keys: Keys) -> bool:
    if keys[0] != "plan" or len(keys) < 2:
        return False
    return keys[1] == "diversions" or (len(keys) > 3 and keys[3] in _FORMER.get(keys[1], ()))


def _rewritten(edit: Edit, rewrite: Callable[[Edit, Keys, Any], list[Leaf] | None]) -> list[Edit]:
    """`rewrite` gives what takes the place of one of its values, or None to keep that."""
    depth, kept, moved, is_changed = len(edit.address), {}, [], False
    for keys, value in edit.values():
        if len(keys) == depth or (instead := rewrite(edit, keys, value)) is None:
            kept[".".join(keys[depth - 1 :])] = value
        else:
            is_changed = True
            moved += [_moved(edit, now, own, edit.as_written(keys)) for now, own in instead]
    if not is_changed:
        return [edit]
    rest = kept or {edit.address[-1]: {}}
    return [Edit(edit.address, rest, edit.source, edit.start, edit.until, edit.may_replace), *moved]


def _in_order(edits: list[Edit]) -> list[Edit]:
    """A value that was moved waits for its part to be named, so that the parts keep their order."""
    firsts = {e.address: n for n, e in reversed(list(enumerate(edits))) if not isinstance(e, _Moved)}
    places = {edit: max(n, firsts.get(edit.address, 0)) for n, edit in enumerate(edits)}
    return sorted(edits, key=places.__getitem__)


def _moved(edit: Edit, now: Keys, value: Any, then: Keys) -> Edit:
    address = now[:1] if now[0] == "plan" else now[:2]
    patch = {".".join(now[len(address) - 1 :]): value}
    return _Moved(address, patch, edit.source, edit.start, edit.until, edit.may_replace, now, then)


def _refusal(edit: Edit, keys: Keys, cause: str) -> InputError:
    return InputError(blamed((keys, cause), [edit]))


def _parts(edits: Sequence[Edit], section: str) -> dict[str, dict[str, Any]]:
    """By id, with all that is ever written of each."""
    groups = by_address(edit for edit in edits if edit.address[0] == section and edit.address[1:])
    return {at[1]: own if isinstance(own := fold(group), dict) else {} for at, group in groups.items()}


def _unused(name: str, ending: str, taken: Collection[str]) -> str:
    while name in taken:
        name += ending
    return name


class _Renaming:
    """Takes the former keys in the order in which they apply."""

    def __init__(self, edits: Sequence[Edit]) -> None:
        sections = "gauges", "reservoirs", "districts", "banks", "canals"
        self._parts = {section: _parts(edits, section) for section in sections}
        canals, banks = self._parts["canals"], self._parts["banks"]
        #: Ids that a diversion's canal cannot have. A canal with an intake is the diversion itself.
        self._taken = {*self._parts["districts"], *self._parts["reservoirs"], *banks} | {
            name
            for name, own in canals.items()
            if "intake" not in own and ("reservoirs" in own or {*canals, *banks} & {*_nodes(own)})
        }
        #: Each diversion's canal, with the edit that first names it, and the keys that it has been given.
        self._canals: dict[str, tuple[str, Edit, set[str]]] = {}
        #: Each one's latest `districts`, and all that it has ever served.
        self._served: dict[str, tuple[list[str], dict[str, None]]] = {}
        self.on_river: dict[str, tuple[Edit, bool]] = {}

    def rewrite(self, edit: Edit, keys: Keys, value: Any) -> list[Leaf] | None:
        if not _is_former(keys):
            return None
        if keys[1] == "diversions":
            return self._diversion(edit, keys, value)
        if keys[2] not in self._parts[keys[1]]:
            section, name = keys[1:3]
            cause = f"{name} is not one of the {section}{suggestion(name, self._parts[section])}"
            raise _refusal(edit, keys[:2], cause)
        if keys[3] != "on_river":
            return [(keys[1:], value)]
        try:
            self.on_river[keys[2]] = edit, TypeAdapter(bool).validate_python({} if keys[4:] else value)
        except ValidationError:
            raise _refusal(edit, keys, f"found {value!r}; give true or false") from None
        return []

    def _diversion(self, edit: Edit, keys: Keys, value: Any) -> list[Leaf]:
        if len(keys) < 4 and value != {}:
            raise _refusal(edit, keys, f"found {value!r}; give a table")
        if len(keys) == 2:
            return []
        if (name := keys[2]) not in self._canals:
            canal = _unused(name, "_intake", self._taken)
            self._taken.add(canal)
            self._canals[name] = canal, edit, {*self._parts["canals"].get(canal, ())}
        canal, _, given = self._canals[name]
        if len(keys) == 3:
            return []
        if (key := _DIVERSION.get(keys[3])) is None:
            raise _refusal(edit, keys[:4], f"is not a known key{suggestion(keys[3], _DIVERSION)}")
        given.add(key)
        if key == "nodes":
            return list(self._turnouts(edit, canal, keys, value))
        return [(("canals", canal, key, *keys[4:]), value)]

    def _turnouts(self, edit: Edit, canal: str, keys: Keys, value: Any) -> Iterator[Leaf]:
        """A list replaces the one before it, while nodes add up. So one that is left out is shut."""
        nodes = list(_nodes(self._parts["canals"].get(canal, {})))
        last, ever = self._served.get(canal, (nodes, dict.fromkeys(nodes)))
        try:
            listed = merged({"districts": last}, {".".join(keys[3:]): value}, keys[:3])["districts"]
        except PatchError as error:
            raise _refusal(edit, error.keys, str(error)) from None
        if not (isinstance(listed, list) and all(isinstance(name, str) for name in listed)):
            raise _refusal(edit, keys[:4], f"found {listed!r}; give a list of districts")
        for name in (name for name in listed if name not in self._parts["districts"]):
            cause = f"{name} is not a district{suggestion(name, self._parts['districts'])}"
            raise _refusal(edit, keys[:4], cause)
        turnouts = {name: {"turnout": None if name in listed else 0} for name in ever}
        yield ("canals", canal, "nodes"), turnouts | {name: {} for name in listed if name not in ever}
        self._served[canal] = listed, ever | dict.fromkeys(listed)

    def check_diversions(self) -> None:
        for name, (_, edit, given) in self._canals.items():
            for key in (key for key in ("gauge", "districts") if _DIVERSION[key] not in given):
                cause = f"is required, since {name} is a new diversion"
                raise _refusal(edit, ("plan", "diversions", name, key), cause)


def _nodes(canal: dict[str, Any]) -> Collection[str]:
    return nodes if isinstance(nodes := canal.get("nodes"), dict) else ()


def _former_order(edits: Sequence[Edit]) -> Iterator[Edit]:
    """A plan that is written with former intakes or routing takes a reach's parts in the order it did."""
    written = {keys: edit for edit in edits if edit.address == ("plan",) for keys, _ in edit.values()}
    asking = [
        own for at, own in written.items() if _is_former(at) and at[3:] in (("gauge",), ("travel_days",))
    ]
    if asking and ("plan", "intakes_first") not in written:
        yield _Implied(("plan",), {"plan.intakes_first": True}, asking[0].source)


def _on_river(edits: list[Edit], name: str, asking: Edit) -> list[Edit]:
    """Put a reservoir in its gauge's reach. All that entered the reach goes to a new gauge above the dam."""
    gauges, then = _parts(edits, "gauges"), ("plan", "reservoirs", name, "on_river")
    if not isinstance(gauge := _parts(edits, "reservoirs")[name].get("river"), str) or gauge not in gauges:
        raise _refusal(asking, then, "needs the reservoir's `river` to be a gauge")
    above = _unused(f"{name}_inflow", "_", gauges)

    def rewrite(edit: Edit, keys: Keys, value: Any) -> list[Leaf] | None:
        if keys in (("gauges", gauge, "gains"), ("gauges", gauge, "loss")):
            return [(("gauges", above, keys[2]), value)]
        if keys[0] == "districts" and keys[2:] == ("returns", gauge):
            return [((*keys[:3], above), value)]
        joins = keys[2:] in (("river",), ("drains_to",)) and keys[:2] != ("reservoirs", name)
        return [(keys, above)] if joins and value == gauge else None

    found = [own for edit in edits for own in _rewritten(edit, rewrite)]
    if found == edits:
        return edits
    # The new gauge comes last, so that the others keep their places in results.
    found.sort(key=lambda edit: edit.address == ("gauges", above))
    undated = Edit(asking.address, {}, asking.source)
    return [*found, _moved(undated, ("gauges", above, "river"), f"reservoirs.{name}", then)]


def _off_river(edits: list[Edit], name: str) -> list[Edit]:
    """Lead past a reservoir whatever drains to it."""
    own_names = [f"reservoirs.{name}", *[name] * (name not in _parts(edits, "gauges"))]
    below = _parts(edits, "reservoirs")[name].get("river")

    def rewrite(edit: Edit, keys: Keys, value: Any) -> list[Leaf] | None:
        return [(keys, below)] if keys[2:] == ("river",) and value in own_names else None

    return [own for edit in edits for own in _rewritten(edit, rewrite)]


def _unbacked(edits: list[Edit]) -> Iterator[Edit]:
    """A diversion that is moved keeps the backing of only those reservoirs that are still above it."""
    moves = {e.address[1]: e for e in edits if isinstance(e, _Moved) and e.now[2:] == ("intake",)}
    parts = {section: _parts(edits, section) for section in ("gauges", "reservoirs", "canals")}

    def passes(reservoir: str, gauge: str) -> bool:
        passed = [("reservoirs", reservoir)]
        for section, name in passed:
            river = str(parts[section].get(name, {}).get("river"))
            is_gauge = river.removeprefix("gauges.") in parts["gauges"]
            below = "gauges" if is_gauge else "reservoirs", river.rpartition(".")[2]
            passed += [below] * (below not in passed)
        return ("gauges", gauge) in passed

    for name, right in _parts(edits, "rights").items():
        move, backers = moves.get(str(right.get("canal"))), right.get("backed_by")
        if move and move.may_replace and isinstance(backers, list):
            kept = [own for own in backers if passes(str(own), parts["canals"][right["canal"]]["intake"])]
            yield _moved(move, ("rights", name, "backed_by"), kept, move.then)
