"""What files and settings say about each part, and which of it is in force on each day."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import Any, ClassVar, get_origin

from ..errors import InputError
from .dotted_ids import check_ids
from .patching import Keys, PatchError, leaves, merged, reach_of
from .schema.system import System

_BY_ID = {name for name, info in System.model_fields.items() if get_origin(info.annotation) is dict}


@dataclass(frozen=True, eq=False)
class Edit:
    """What one file or setting says about one part, such as ("reservoirs", "SHA").

    Checkpoints store these fields by name.
    """

    address: Keys
    patch: dict[str, Any]  # with the address's last key as its one top-level key
    source: str
    start: date | None = None
    until: date | None = None
    may_replace: bool = True
    #: Whether a user wrote it.
    is_written: ClassVar[bool] = True

    @property
    def is_dated(self) -> bool:
        return bool(self.start or self.until)

    def values(self) -> Iterator[tuple[Keys, Any]]:
        return leaves(self.patch, self.address[:-1])

    def as_written(self, keys: Keys) -> Keys:
        """Some of its keys as the user spelt them, which differs where former keys have been migrated."""
        return keys

    def reach(self, keys: Keys) -> int:
        """How many of the leading keys it spells out."""
        above = self.address[:-1]
        return len(above) + reach_of(self.patch, keys[len(above) :]) if keys[: len(above)] == above else 0


#: The edits of each part, in the order in which they apply.
Groups = dict[Keys, tuple[Edit, ...]]


def edits_of(patch: Mapping[str, Any], source: str, **when: Any) -> Iterator[Edit]:
    """Split a patch by part."""
    check_ids(patch, source)
    for dotted, value in patch.items():
        section, _, rest = dotted.partition(".")
        if section in _BY_ID and (rest or isinstance(value, dict)):
            for key, entry in ({rest: value} if rest else value).items():
                yield Edit((section, key.partition(".")[0]), {key: entry}, source, **when)
        else:
            yield Edit((section,), {dotted: value}, source, **when)


def by_address(edits: Iterable[Edit]) -> Groups:
    groups = defaultdict(list)
    for edit in edits:
        groups[edit.address].append(edit)
    return {address: tuple(group) for address, group in groups.items()}


@lru_cache(4096)
def fold(edits: tuple[Edit, ...]) -> Any:
    """One part, as its edits leave it."""
    holder: dict[str, Any] = {}
    for number, edit in enumerate(edits):
        try:
            holder = merged(holder, edit.patch, edit.address[:-1], may_replace=edit.may_replace)
        except PatchError as error:
            earlier = [e.source for e in edits[:number] if e.reach(error.keys) == len(error.keys)]
            see = f" (see {earlier[-1]})" if earlier and earlier[-1] != edit.source else ""
            raise InputError(f"{edit.source}: {'.'.join(error.keys)}: {error}{see}") from None
    return holder.get(edits[0].address[-1], edits[-1].patch)


def nested(parts: Mapping[Keys, Any]) -> dict[str, Any]:
    system: dict[str, Any] = {}
    for address, part in parts.items():
        if len(address) == 1:
            system[address[0]] = part
        elif isinstance(system.setdefault(address[0], {}), dict):
            system[address[0]][address[1]] = part
    return system


def in_force(edits: Sequence[Edit], start: date, end: date) -> Iterator[tuple[date, Groups]]:
    """`start`, and each later day to `end` on which an edit begins or ends, with those that then count."""
    turns: dict[date, list[int]] = defaultdict(list, {start: []})
    for number, edit in enumerate(edits):
        if (edit.start or start) <= end and (edit.until is None or edit.until > start):
            turns[max(edit.start or start, start)].append(number)
            if edit.until and edit.until <= end:
                turns[edit.until].append(number)

    parts: dict[Keys, _Held] = defaultdict(lambda: _Held(edits))
    groups: Groups = {}
    for day in sorted(turns):
        for number in turns[day]:
            parts[edits[number].address].turn(number)
        for address in {edits[number].address for number in turns[day]}:
            groups[address] = parts[address].deciding()
        present = sorted((held.numbers[0], address) for address, held in parts.items() if held.numbers)
        yield day, {address: groups[address] for _, address in present}


class _Held:
    """The edits of one part that hold on a day, by their places among all edits.

    Of the dated ones that set a key, only the first and the last count: one gives it its place in its
    table, and the other its value. So a day's work does not grow with the changes that came before it.
    """

    def __init__(self, edits: Sequence[Edit]) -> None:
        self._edits = edits
        self.numbers: list[int] = []
        self._undated: list[int] = []
        self._by_key: dict[Keys, list[int]] = defaultdict(list)

    def turn(self, number: int) -> None:
        """Begin an edit, or end one that has begun."""
        edit = self._edits[number]
        lists = [self._by_key[keys] for keys in dict(edit.values())] if edit.is_dated else [self._undated]
        for numbers in (self.numbers, *lists):
            if numbers[(at := bisect_left(numbers, number)) : at + 1] == [number]:
                del numbers[at]
            else:
                insort(numbers, number)

    def deciding(self) -> tuple[Edit, ...]:
        ends = {numbers[end] for numbers in self._by_key.values() if numbers for end in (0, -1)}
        few = tuple(self._edits[number] for number in sorted({*self._undated, *ends}))
        if any(keys[:depth] in self._by_key for keys in self._by_key for depth in range(1, len(keys))):
            try:
                fold(few)
            except InputError:  # one of them reaches inside a value that another in between gave
                return tuple(self._edits[number] for number in self.numbers)
        return few
