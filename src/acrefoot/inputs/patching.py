"""Patches: nested tables laid over one another, with dotted keys to reach inside a value."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime, time
from typing import Any

import numpy as np

from .schema.schedule import is_column
from .text import suggestion

Keys = tuple[str, ...]

_DAY = re.compile(r"\d\d-\d\d")


class PatchError(Exception):
    def __init__(self, keys: Keys, cause: str) -> None:
        super().__init__(cause)
        self.keys = keys


def plain(value: Any) -> Any:
    """A copy with the types that TOML has, in place of NumPy's, pandas's and paths."""
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[s]").item()
    if isinstance(value, datetime):
        return value.date() if value == value and value.time() == time() else value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic):
        return value.item()
    if hasattr(value, "tolist"):  # an array, or a pandas Series
        labels = getattr(value, "index", ())
        is_named = len(labels) and all(isinstance(label, str) for label in labels)
        return plain(dict(value) if is_named else value.tolist())
    return [plain(entry) for entry in value] if isinstance(value, list | tuple | range) else value


def is_whole(value: Any) -> bool:
    """Whether a value replaces what was there. Only a table that is not a schedule is merged."""
    if not isinstance(value, dict):
        return True
    dated = "-" in "".join(value) and any(map(_DAY.fullmatch, value))  # the first test is much the quicker
    return dated or "by" in value or isinstance(value.get("steps"), dict)


def merged(old: Any, patch: Any, at: Keys = (), *, may_replace: bool = True) -> Any:
    """`old` with a patch laid over it. Neither is changed."""
    if is_whole(patch) or not isinstance(old, dict | None) or (old and is_whole(old) and is_column(patch)):
        if old is not None and not may_replace:
            raise PatchError(at, "is also set in another of the system's files")
        return patch
    result = dict(old or {})
    for dotted, value in patch.items():
        if "." in dotted or dotted in result or isinstance(value, dict):
            _reach(result, tuple(dotted.split(".")), value, at, may_replace)
        else:  # as most are
            result[dotted] = value
    return result


def _reach(holder: Any, keys: Keys, value: Any, at: Keys, may_replace: bool) -> None:
    """Patch one entry of a table or list that has already been copied."""
    slot, at = _slot(holder, keys[0], at), (*at, keys[0])
    old = holder[slot] if isinstance(holder, list) else holder.get(slot)
    if len(keys) == 1:
        holder[slot] = merged(old, value, at, may_replace=may_replace)
    elif isinstance(old, list | dict | None):
        holder[slot] = {} if old is None else old.copy()
        _reach(holder[slot], keys[1:], value, at, may_replace)
    else:
        raise PatchError(at, f"is the single value {old!r}, so it has no entry {keys[1]}")


def _slot(holder: Any, key: str, at: Keys) -> Any:
    if not isinstance(holder, list):
        return key
    if not (key.isdecimal() and 1 <= int(key) <= len(holder)):
        raise PatchError(at, f"is a list, so its entries are 1 to {len(holder)} and not {key}")
    return int(key) - 1


def value_at(tree: Any, dotted: str) -> Any:
    """The entry of nested tables, parts and lists (which count from 1) at a dotted key."""
    keys = tuple(dotted.split("."))
    for depth, key in enumerate(keys):
        entries = tree if isinstance(tree, (dict, list)) else getattr(tree, "__dict__", {})
        slot = _slot(entries, key, keys[:depth])
        if isinstance(entries, dict) and slot not in entries:
            raise PatchError(keys[: depth + 1], f"does not exist{suggestion(key, entries)}")
        tree = entries[slot]
    return tree


def leaves(patch: Mapping[str, Any], at: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """Each value that a patch sets whole, and each empty table."""
    for dotted, value in patch.items():
        keys = (*at, *dotted.split("."))
        if is_whole(value) or not value:
            yield keys, value
        else:
            yield from leaves(value, keys)


def entries(tree: Any, at: Keys) -> Iterator[tuple[Keys, Any]]:
    """Nested tables and lists, and all that is in them."""
    yield at, tree
    if isinstance(tree, dict | list):
        for key, entry in tree.items() if isinstance(tree, dict) else enumerate(tree, 1):
            if isinstance(entry, (dict, list)):
                yield from entries(entry, (*at, str(key)))
            else:  # most are, and a generator for each would double the time
                yield (*at, str(key)), entry


def reach_of(patch: Any, keys: Keys) -> int:
    """How many of the leading keys a patch spells out, to tell which file a value came from."""
    best = 0
    for dotted, value in patch.items() if isinstance(patch, dict) else ():
        parts = tuple(dotted.split("."))
        if parts[: len(keys)] == keys[: len(parts)]:
            best = max(best, min(len(parts), len(keys)) + reach_of(value, keys[len(parts) :]) if keys else 0)
    return best


def need(at: Keys, names: str | Iterable[str] | None, known: Collection[str], what: str) -> None:
    for name in [names] if isinstance(names, str) else names or ():
        if name not in known:
            raise PatchError(at, f"{name} is not {what}{suggestion(name, known)}")


def shares_fit(at: Keys, shares: Iterable[float], least: float = 0.0) -> None:
    total = sum(shares)
    if not least - 1e-6 <= total <= 1 + 1e-6:
        raise PatchError(at, f"the shares add up to {total:g}; they must {'be' if least else 'not exceed'} 1")
