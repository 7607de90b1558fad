"""Finds the keys that have no effect, from what each command reads and what each key needs."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from ..edits import Edit
from ..patching import Keys, PatchError, value_at
from ..schema.base import Part
from ..schema.system import System
from ..timeline import Timeline
from .commands import AT_THE_START, LEFT_OUT, Command
from .finance_needs import FINANCE_NEEDS
from .land_needs import LAND_NEEDS, PLAN_NEEDS
from .patterns import Patterns
from .setting import Need, Place, Setting
from .water_needs import WATER_NEEDS

#: A key is told of the first that it lacks.
NEEDS = [*PLAN_NEEDS, *FINANCE_NEEDS, *WATER_NEEDS, *LAND_NEEDS]
_TOO_LATE = "has no effect on a run that starts before then, since it is read on the first day"
_RELEASES = Patterns("reservoirs.*.{yearly_release, balance}")
_NOT_REMOVED = (
    "has no effect, since an empty table removes nothing; set a `volume` or a balance's `most` to 0"
)


class Unused(NamedTuple):
    edit: Edit
    keys: Keys
    value: Any
    #: That of the table which lists it.
    pattern: Keys
    #: With none, the command does not read it.
    cause: str | None
    #: Whether the user had a choice: the schema does not require it, and its value is not the default.
    is_chosen: bool


def unused_keys(
    timeline: Timeline, edits: Sequence[Edit], command: Command, first_day: date | None
) -> Iterator[Unused]:
    """Those among some edits that have no effect on any day."""
    search = _Search(timeline, command, first_day)
    written = [(edit, keys, value) for edit in edits for keys, value in edit.values()]
    latest = {(keys, edit.start, edit.until): edit for edit, keys, _ in written}
    for edit, keys, value in written:
        if latest[keys, edit.start, edit.until] is edit and (found := search.judge(edit, keys, value)):
            yield Unused(edit, keys, value, *found, _is_chosen(timeline.system, keys, found[0], value))


class _Covering(NamedTuple):
    """The patterns that cover some keys."""

    left_out: Keys | None
    at_the_start: Keys | None
    needs: list[tuple[Need, Keys]]


class _Search:
    def __init__(self, timeline: Timeline, command: Command, first_day: date | None) -> None:
        self._timeline, self._command, self._first_day = timeline, command, first_day
        self._needs = [need for need in NEEDS if command in need.commands or not need.commands]
        tables = LEFT_OUT[command], AT_THE_START, *(need.keys for need in self._needs)
        self._named = {key: key for table in tables for pattern in table.listed for key in pattern}
        self._found: dict[tuple[str | None, ...], _Covering] = {}

    def _covering(self, keys: Keys) -> _Covering:
        """It is the same for keys that differ only in ids which no pattern names."""
        alike = tuple(map(self._named.get, keys))
        if alike not in self._found:
            needs = [(need, own) for need in self._needs if (own := need.keys.covering(keys))]
            left_out, at_the_start = LEFT_OUT[self._command].covering(keys), AT_THE_START.covering(keys)
            self._found[alike] = _Covering(left_out, at_the_start, needs)
        return self._found[alike]

    def judge(self, edit: Edit, keys: Keys, value: Any) -> tuple[Keys, str | None] | None:
        left_out, at_the_start, needs = self._covering(keys)
        if left_out:
            return left_out, None
        if at_the_start and self._comes_late(edit, keys, value):
            return at_the_start, _TOO_LATE
        if value == {} and edit.may_replace and (pattern := _RELEASES.covering(keys)):
            return pattern, _NOT_REMOVED
        for need, pattern in needs:
            if not self._is_met(need, edit, keys[: len(pattern)]):
                return pattern, need.cause
        return None

    def _comes_late(self, edit: Edit, keys: Keys, value: Any) -> bool:
        """A part that is added on a date, or first given a capacity, opens with its initial values."""
        if not edit.start or (self._first_day and edit.start <= self._first_day):
            return False
        eve = max(edit.start, date.min + timedelta(1)) - timedelta(1)
        before = self._timeline.periods(eve, eve, check=False)[0][1]
        try:
            if keys[0] == "indices" and value_at(before, f"indices.{keys[1]}.kind") == "antecedent":
                return False  # which starts from it in every year
            if keys[0] == "reservoirs" and not value_at(before, f"reservoirs.{keys[1]}.capacity"):
                return bool(value and value_at(self._timeline.undated, f"reservoirs.{keys[1]}.capacity"))
            return bool(value != value_at(before, ".".join(keys)))
        except PatchError:
            return False

    def _is_met(self, need: Need, edit: Edit, keys: Keys) -> bool:
        """On any day on which the edit holds."""
        start, until = edit.start or date.min, edit.until or date.max
        return any(_meets(own, need, keys) for a, b, own in self._periods if a < until and start < b)

    @cached_property
    def _periods(self) -> list[tuple[date, date, Setting]]:
        periods = [(date.min, self._timeline.system)]
        if any(edit.is_dated for edit in self._timeline.edits):
            periods = self._timeline.periods(date.min, date.max, check=False)
        ends = [*(day for day, _ in periods[1:]), date.max]
        return [
            (start, end, Setting(system, self._timeline.coefficients, self._command))
            for (start, system), end in zip(periods, ends, strict=True)
        ]


def _meets(setting: Setting, need: Need, keys: Keys) -> bool:
    try:
        value_at(setting.system, ".".join(keys))
    except PatchError:  # a dated change has yet to bring it
        return False
    return bool(need.is_met(Place(setting, keys)))


def _is_chosen(system: System, keys: Keys, pattern: Keys, value: Any) -> bool:
    """A key that is required was still chosen if the whole table around it is unused."""
    try:
        table = value_at(system, ".".join(keys[:-1])) if keys[1:] else system
    except PatchError:
        return True
    if not (field := type(table).model_fields.get(keys[-1]) if isinstance(table, Part) else None):
        return True
    return len(pattern) < len(keys) if field.is_required() else field.default != value
