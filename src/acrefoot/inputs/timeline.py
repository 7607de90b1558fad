"""A system with its scenarios laid over it, which gives the system in force on any date."""

import json
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from ..errors import InputError
from .blame import Fault, blamed, narrowed
from .coefficients import Coefficients
from .doubts import absurd_numbers, absurdly, doubts_of
from .edits import Edit, Groups, by_address, edits_of, fold, in_force, nested
from .full_pools import with_full_pools
from .messages import explain
from .migration import migrated
from .patching import Keys, PatchError, entries, value_at
from .references import check_references
from .schedule_keys import Scheduled, columns_used
from .schema.base import Part
from .schema.rivers import ROUTING_KEYS
from .schema.system import FORMAT_VERSION, System
from .schema.users import LAND_KEYS

_LAKE_KEYS = ("curve", "evaporation_depth_series", "rain_depth_series")
_LAID_OUT = (
    *("nodes", "holders", "members", "basin", "crops", "capacity", "backed_by"),
    *("bank_storage", "leave_at", "net_of"),  # which bring variables
    *(*_LAKE_KEYS, *LAND_KEYS, *ROUTING_KEYS),
)
#: Shared by all periods, where pydantic would copy them for each.
_DEFAULTS = {name: own.default for name, own in System.model_fields.items() if isinstance(own.default, Part)}


@dataclass(frozen=True)
class Timeline:
    """Edits apply in order, so a later scenario or setting wins on every date."""

    #: The edits as they were written, perhaps with former keys.
    given: tuple[Edit, ...]
    folder: Path
    scenarios: tuple[str, ...]
    coefficients: Coefficients
    #: Parts already checked, by the edits that make them. A part that does not change is one object.
    _parts: dict[tuple[Edit, ...], Any] = field(default_factory=dict, repr=False)

    @cached_property
    def edits(self) -> tuple[Edit, ...]:
        return migrated(self.given)

    def with_habits(self, edits: Iterable[Edit]) -> "Timeline":
        """With other values in the system itself, where a scenario's dated changes still override them.

        It adds to the parts that this one keeps, for the next to find.
        """
        at = next((n for n, edit in enumerate(self.given) if edit.is_dated), len(self.given))
        return replace(self, given=(*self.given[:at], *edits, *self.given[at:]))

    def with_settings(self, settings: Mapping[str, Any], source: str) -> "Timeline":
        """With other values on every date."""
        return replace(self, given=(*self.given, *edits_of(settings, source)), _parts=dict(self._parts))

    def with_coefficients(self, coefficients: Coefficients) -> "Timeline":
        return replace(self, coefficients=coefficients)

    @cached_property
    def _completed(self) -> tuple[Edit, ...]:
        """Its edits, with those that they imply."""
        return with_full_pools(self.edits)

    @cached_property
    def written(self) -> dict[str, Any]:
        """Its undated values as they were given, unchecked."""
        return _undated_values(self.edits)

    @property
    def resolved(self) -> dict[str, Any]:
        """Those, with the values that they imply."""
        return _undated_values(self._completed)

    @cached_property
    def system(self) -> System:
        """The system with every part that it has at any time."""
        raw = self.written
        growing = {(e.source, e.start, e.until) for e in self.edits if e.is_dated and _adds(e, raw)}
        edits = [e for e in self._completed if not e.is_dated or (e.source, e.start, e.until) in growing]
        return self._build(by_address(edits), check=True)

    @property
    def undated(self) -> System:
        """The system with none of the dated changes."""
        return self._build(self._lasting(), check=False)

    def periods(self, start: date, end: date, *, check: bool = True) -> list[tuple[date, System]]:
        """Each day from `start` to `end` on which the system changes, with the system from then on."""
        return [(day, self._build(groups, check)) for day, groups in in_force(self._completed, start, end)]

    @cached_property
    def dated_columns(self) -> list[tuple[date, date, dict[str, Any], Scheduled]]:
        """If any dated change names a column: the columns of each period, with its start and its end."""
        if not any(edit.is_dated and names_a_column(edit) for edit in self.edits):
            return []
        periods = self.periods(date.min, date.max, check=False)
        ends = [*(day for day, _ in periods[1:]), date.max]
        return [
            (start, end, *used)
            for (start, system), end in zip(periods, ends, strict=True)
            for used in columns_used(system)
        ]

    def check(self) -> None:
        """Refuse what is wrong on any date, and warn of what is doubtful."""
        for message in self._doubts:
            warnings.warn(message, stacklevel=3)

    @property
    def is_beyond_doubt(self) -> bool:
        """Whether it has been checked, and nothing in it was doubtful."""
        return vars(self).get("_doubts") == []

    @cached_property
    def _doubts(self) -> list[str]:
        whole, is_dated = self.system, any(edit.is_dated for edit in self.edits)
        examined: set[tuple[Edit, ...]] = set()
        doubts: dict[object, str | None] = {}
        for _, groups in in_force(self._completed, date.min, date.max):
            system = self._build(groups, check=True) if is_dated else whole
            for group in (group for group in groups.values() if group not in examined):
                examined.add(group)
                for about, doubt in doubts_of(system, group[0].address, fold(group)):
                    if about not in doubts:
                        doubts[about] = doubt and blamed(doubt, group)
        return list(filter(None, doubts.values()))

    def error(self, keys: Keys, cause: str, edits: list[Edit] | None = None) -> InputError:
        """An error that names the file from which the value at some keys came."""
        return InputError(blamed((keys, cause), edits or self.edits))

    @contextmanager
    def computing(self) -> Iterator[None]:
        """Where arithmetic fails and some number is absurd, that number is refused by its key.

        It is not refused beforehand, since 1e30 is a fair way to say that a capacity has no limit.
        """
        try:
            with np.errstate(over="ignore", invalid="ignore"):
                yield
        except (ArithmeticError, RuntimeError) as error:  # such as an imbalance, or a solver's failure
            if not self.absurdity:
                raise
            raise InputError(self.absurdity) from error

    @cached_property
    def absurdity(self) -> str | None:
        """The refusal of its most absurd number, if it has any."""
        days = in_force(self.edits, date.min, date.max)
        groups = dict.fromkeys(group for _, groups in days for group in groups.values())
        found = [(*own, group) for group in groups for own in absurd_numbers(group[0].address, fold(group))]
        if not found:
            return None
        keys, number, group = max(found, key=lambda own: abs(math.log10(abs(own[1]))))
        return blamed((keys, f"{absurdly(number)} to compute with"), group)

    def as_json(self, *, as_written: bool = False) -> tuple[str, str]:
        """The system with all undated values resolved, and the scenario's dated changes to it.

        An ensemble knows its system by a hash of this `as_written`, without the values that are only
        implied. So that must keep its form, and hold no defaults.
        """
        return _as_json(self.edits) if as_written else self._json

    @cached_property
    def _json(self) -> tuple[str, str]:
        return _as_json(self._completed)

    def _lasting(self) -> Groups:
        return by_address(edit for edit in self._completed if not edit.is_dated)

    def _build(self, groups: Groups, check: bool) -> System:
        system = self._attempt(groups, check)
        if not isinstance(system, System):
            held = {edit for group in groups.values() for edit in group}
            edits = [edit for edit in self.edits if edit in held]
            raise InputError(blamed(system, *narrowed(system, edits, self._fault_of)))
        for address, group in groups.items():
            if group not in self._parts:
                self._parts[group] = value_at(system, ".".join(address))
        return system

    def _attempt(self, groups: Groups, check: bool) -> System | Fault:
        parts = {a: self._parts[own] if own in self._parts else fold(own) for a, own in groups.items()}
        try:
            whole: dict[str, Any] = _DEFAULTS | nested(parts)
            is_checked = all(own in self._parts for own in groups.values()) and ("name",) in groups
            system = System.model_construct(**whole) if is_checked else System.model_validate(whole)
            if check:
                check_references(system)
        except ValidationError as error:
            return explain(error, System)
        except PatchError as error:
            return error.keys, str(error)
        return system

    def _fault_of(self, edits: list[Edit]) -> Fault | None:
        try:
            found = self._attempt(by_address(edits), check=True)
        except InputError as error:
            return (), str(error)
        return None if isinstance(found, System) else found


def _as_json(listed: tuple[Edit, ...]) -> tuple[str, str]:
    dated = {edit.address for edit in listed if edit.is_dated}
    changes = []
    for address, edits in by_address(e for e in listed if e.address in dated).items():
        spans = [*in_force(edits, date.min, date.max), (date.max, {})]
        for (start, groups), (until, _) in pairwise(spans):
            if start < until and any(edit.is_dated for edit in groups.get(address, ())):
                span = {"start": start, "until": until}
                span = {key: day for key, day in span.items() if day not in (date.min, date.max)}
                changes.append({**span, "set": {".".join(address): fold(groups[address])}})
    version = {"format_version": FORMAT_VERSION}
    return (
        json.dumps(version | _undated_values(listed), default=str),
        json.dumps(version | {"changes": changes}, default=str),
    )


def names_a_column(edit: Edit) -> bool:
    """Whether it may give a schedule a column, or scale one."""
    return any(keys and keys[-1].endswith(("series", "times")) for keys, _ in entries(edit.patch, ()))


def _undated_values(edits: tuple[Edit, ...]) -> dict[str, Any]:
    lasting = by_address(edit for edit in edits if not edit.is_dated)
    return nested({address: fold(own) for address, own in lasting.items()})


def _adds(edit: Edit, raw: dict[str, Any]) -> bool:
    """Whether an edit brings a part, or something that the engine must lay out, which is not yet there."""
    if len(edit.address) == 1:
        old = raw.get(edit.address[0])
        is_salt = any(keys[:2] == ("delta", "salinity") for keys, _ in edit.values())
        return old is None or (is_salt and not _key_count(old, "salinity"))
    section, key = edit.address
    if key not in raw.get(section, {}):
        return True
    old = raw[section][key]
    new = fold((Edit(edit.address, {key: old}, ""), edit))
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
        return int(entries is not None)
    return sum(
        1 + (len(entry) if name == "nodes" and isinstance(entry, dict) else 0) for entry in entries.values()
    )
