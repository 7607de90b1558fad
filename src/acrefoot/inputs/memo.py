"""Keeps recent work in memory, so that a call which repeats another need not repeat its reading and packing.

A key holds all that the work depends on: a file's contents, and never its name or its date alone, or else
the identity of something that was made from them. So nothing has to be told when a file changes.
What is kept is shared by later calls and by threads, and so is never changed in place.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache, wraps
from itertools import accumulate, count
from pathlib import Path
from typing import Any, Generic, TypeVar
from weakref import WeakSet

from .limits import TEXT_BYTES
from .text import read_bytes

Value = TypeVar("Value")

_clock = count()
_memos: "WeakSet[Memo[Any]]" = WeakSet()


class Same:
    """Compares by identity, and keeps its object alive so that the identity stays its own."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and self.value is other.value


@dataclass
class _Entry(Generic[Value]):
    value: Value
    size: int
    last_used: int


class Memo(Generic[Value]):
    """The values that were last used, within a number of entries and of bytes.

    It has no lock for a forked process to inherit. Its table is replaced whole, so that two threads which
    race can at worst both do the work, or lose an entry.
    """

    def __init__(self, most_entries: int, most_bytes: int = 0) -> None:
        self._most_entries, self._most_bytes = most_entries, most_bytes
        self._entries: dict[Hashable, _Entry[Value]] = {}
        _memos.add(self)

    def get(
        self, key: Hashable, make: Callable[[], Value], size: Callable[[Value], int] = lambda _: 0
    ) -> Value:
        """If `make` fails nothing is kept, so it fails again on the next call."""
        if (entry := self._entries.get(key)) is None:
            value = make()
            entry = _Entry(value, size(value), next(_clock))
            if entry.size <= self._most_bytes:
                self._keep(self._entries | {key: entry})
        entry.last_used = next(_clock)
        return entry.value

    def forget(self) -> None:
        self._entries = {}

    def _keep(self, entries: dict[Hashable, _Entry[Value]]) -> None:
        latest = sorted(entries.items(), key=lambda pair: -pair[1].last_used)[: self._most_entries]
        fitting = sum(total <= self._most_bytes for total in accumulate(own.size for _, own in latest))
        self._entries = dict(latest[:fitting])


def by_identity(function: Callable[..., Value]) -> Callable[..., Value]:
    """Cache a function of one part, which is never changed in place, and of hashable values."""
    cached = lru_cache(4096)(lambda part, *rest: function(part.value, *rest))
    return wraps(function)(lambda part, *rest: cached(Same(part), *rest))


def forget_all() -> None:
    """For timing or testing a first call."""
    for memo in _memos:
        memo.forget()


def by_contents(parse: Callable[[Path, bytes], Value]) -> Callable[[Path], Value]:
    """Turns a parser of a text file's bytes into a reader, which parses only what it has not lately seen."""
    memo = Memo[Value](most_entries=128, most_bytes=2 * 10**6)

    def read(path: Path) -> Value:
        data = read_bytes(path, TEXT_BYTES)
        # The path is part of the key, since messages name it.
        return memo.get((str(path), data), lambda: parse(path, data), lambda _: len(data))

    return read
