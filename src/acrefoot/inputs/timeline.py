"""A system with its scenarios laid over it, which gives the system in force on any date."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, get_origin

from pydantic import ValidationError

from ..errors import InputError
from .coefficients import Coefficients
from .messages import explain
from .patching import Keys, PatchError, merged, reach_of, value_at
from .references import check_references
from .schema.system import FORMAT_VERSION, System

_BY_ID = {name for name, info in System.model_fields.items() if get_origin(info.annotation) is dict}
_LAID_OUT = ("nodes", "holders", "members", "basin", "crops")


@dataclass(frozen=True, eq=False)
class Edit:
    """What one file or setting says about one part, such as ("reservoirs", "SHA")."""

    address: Keys
    patch: dict[str, Any]  # with the address's last key as its one top-level key
    source: str
    start: date | None = None
    until: date | None = None
    may_replace: bool = True

    def holds_on(self, day: date) -> bool:
        return (self.start or date.min) <= day < (self.until or date.max)

    @property
    def is_dated(self) -> bool:
        return bool(self.start or self.until)


def edits_of(patch: Mapping[str, Any], source: str, **when: Any) -> Iterator[Edit]:
    """Split a patch by part."""
    for dotted, value in patch.items():
        section, _, rest = dotted.partition(".")
        if section in _BY_ID and (rest or isinstance(value, dict)):
            for key, entry in ({rest: value} if rest else value).items():
                yield Edit((section, key.partition(".")[0]), {key: entry}, source, **when)
        else:
            yield Edit((section,), {dotted: value}, source, **when)


@dataclass(frozen=True)
class Timeline:
    """Edits apply in order, so a later scenario or setting wins on every date."""

    edits: tuple[Edit, ...]
    folder: Path
    scenarios: tuple[str, ...]
    coefficients: Coefficients
    #: Parts already checked, by the edits that make them. A part that does not change is one object.
    _parts: dict[tuple[Edit, ...], Any] = field(default_factory=dict, repr=False)

    def with_habits(self, settings: Mapping[str, Any], source: str) -> "Timeline":
        """With other values in the system itself, where a scenario's dated changes still override them."""
        at = next((n for n, edit in enumerate(self.edits) if edit.is_dated), len(self.edits))
        edits = (*self.edits[:at], *edits_of(settings, source), *self.edits[at:])
        return replace(self, edits=edits, _parts=dict(self._parts))

    def with_settings(self, settings: Mapping[str, Any], source: str) -> "Timeline":
        """With other values on every date."""
        return replace(self, edits=(*self.edits, *edits_of(settings, source)), _parts=dict(self._parts))

    def with_coefficients(self, coefficients: Coefficients) -> "Timeline":
        return replace(self, coefficients=coefficients)

    @cached_property
    def system(self) -> System:
        """The system with every part that it has at any time."""
        lasting = [edit for edit in self.edits if not edit.is_dated]
        raw = _nested({address: _fold(edits) for address, edits in _by_address(lasting).items()})
        growing = {(e.source, e.start, e.until) for e in self.edits if e.is_dated and _adds(e, raw)}
        edits = [e for e in self.edits if not e.is_dated or (e.source, e.start, e.until) in growing]
        return self._build(edits, check=True)

    @property
    def undated(self) -> System:
        """The system with none of the dated changes."""
        return self._build([edit for edit in self.edits if not edit.is_dated], check=False)

    def periods(self, start: date, end: date, *, check: bool = True) -> list[tuple[date, System]]:
        """Each day from `start` to `end` on which the system changes, with the system from then on."""
        days = {day for edit in self.edits for day in (edit.start, edit.until) if day and start < day <= end}
        return [
            (day, self._build([edit for edit in self.edits if edit.holds_on(day)], check))
            for day in sorted({start, *days})
        ]

    def error(self, keys: Keys, cause: str, edits: list[Edit] | None = None) -> InputError:
        """An error that names the file from which the value at some keys came."""
        near = [e for e in reversed(edits or self.edits) if e.address == keys[: len(e.address)]]
        if not near:
            return InputError(f"{self.edits[0].source}: {'.'.join(keys)}: {cause}")
        edit = max(near, key=lambda e: reach_of(e.patch, keys[len(e.address) - 1 :]))
        when = f" (from {edit.start})" if edit.start else f" (until {edit.until})" if edit.until else ""
        return InputError(f"{edit.source}: {'.'.join(keys)}{when}: {cause}")

    def _build(self, edits: list[Edit], check: bool) -> System:
        groups = _by_address(edits)
        parts = {
            a: self._parts[group] if group in self._parts else _fold(group) for a, group in groups.items()
        }
        try:
            system = System.model_validate(_nested(parts))
            if check:
                check_references(system)
        except ValidationError as error:
            raise self.error(*explain(error, System), edits) from None
        except PatchError as error:
            raise self.error(error.keys, str(error), edits) from None
        for address, group in groups.items():
            if group not in self._parts:
                self._parts[group] = value_at(system, ".".join(address))
        return system

    def as_json(self) -> tuple[str, str]:
        """The system with all undated values resolved, and the scenario's dated changes to it."""
        lasting = _by_address([edit for edit in self.edits if not edit.is_dated])
        system = _nested({address: _fold(edits) for address, edits in lasting.items()})
        dated = {edit.address for edit in self.edits if edit.is_dated}
        changes = []
        for address, edits in _by_address([e for e in self.edits if e.address in dated]).items():
            days = sorted({date.min, date.max, *(day for e in edits for day in (e.start, e.until) if day)})
            for start, until in pairwise(days):
                held = tuple(edit for edit in edits if edit.holds_on(start))
                if any(edit.is_dated for edit in held):
                    span = {"start": start, "until": until}
                    span = {key: day for key, day in span.items() if day not in (date.min, date.max)}
                    changes.append({**span, "set": {".".join(address): _fold(held)}})
        version = {"format_version": FORMAT_VERSION}
        return json.dumps(version | system), json.dumps(version | {"changes": changes}, default=str)


def _by_address(edits: list[Edit]) -> dict[Keys, tuple[Edit, ...]]:
    groups: dict[Keys, tuple[Edit, ...]] = {}
    for edit in edits:
        groups[edit.address] = (*groups.get(edit.address, ()), edit)
    return groups


@lru_cache(4096)
def _fold(edits: tuple[Edit, ...]) -> Any:
    holder: dict[str, Any] = {}
    for edit in edits:
        try:
            holder = merged(holder, edit.patch, edit.address[:-1], may_replace=edit.may_replace)
        except PatchError as error:
            raise InputError(f"{edit.source}: {'.'.join(error.keys)}: {error}") from None
    return holder.get(edits[0].address[-1], edits[-1].patch)


def _nested(parts: dict[Keys, Any]) -> dict[str, Any]:
    system: dict[str, Any] = {}
    for address, part in parts.items():
        if len(address) == 1:
            system[address[0]] = part
        elif isinstance(system.setdefault(address[0], {}), dict):
            system[address[0]][address[1]] = part
    return system


def _adds(edit: Edit, raw: dict[str, Any]) -> bool:
    """Whether an edit brings a part, or something that the engine must lay out, which is not yet there."""
    if len(edit.address) == 1:
        return edit.address[0] not in raw
    section, key = edit.address
    if key not in raw.get(section, {}):
        return True
    old = raw[section][key]
    new = _fold((Edit(edit.address, {key: old}, ""), edit))
    if section == "wetlands":
        return any(
            _rotation_count(new, land) > _rotation_count(old, land) for land in ("cultivated", "scheme")
        )
    return any(_key_count(new, name) > _key_count(old, name) for name in _LAID_OUT)


def _rotation_count(wetland: Any, land: str) -> int:
    return _key_count(wetland.get(land) if isinstance(wetland, dict) else None, "rotations")


def _key_count(part: Any, name: str) -> int:
    entries = part.get(name) if isinstance(part, dict) else None
    if not isinstance(entries, dict):
        return 0
    return sum(
        1 + (len(entry) if name == "nodes" and isinstance(entry, dict) else 0) for entry in entries.values()
    )
