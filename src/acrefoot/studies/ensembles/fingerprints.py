"""Tells whether a user's function or class is the one with which an ensemble was begun."""

import dis
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

import numpy as np

_CONSTANTS = (int, float, complex, str, bytes, date, np.generic, type(None))
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def fingerprint(code: object) -> str:
    """Of its instructions, and of the constants and the user's own functions that it names.

    Lists and dicts that it reads from outside are left out, since a function may keep notes in them.
    Comments, line numbers and the names of files make no difference.
    """
    return hashlib.sha256("\0".join(_pieces(code, set())).encode(errors="replace")).hexdigest()


def _pieces(value: Any, seen: set[int], *, is_argument: bool = False) -> Iterator[str]:
    if isinstance(value, _CONSTANTS):
        yield repr(value)
    elif isinstance(value, frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, tuple):
        for own in value:
            yield from _pieces(own, seen, is_argument=is_argument)
    elif id(value) not in seen:
        seen.add(id(value))
        for own in _parts(value, is_argument):
            yield from _pieces(own, seen, is_argument=is_argument or isinstance(value, partial))


def _parts(value: Any, is_argument: bool) -> list[Any]:
    if isinstance(value, CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, property | staticmethod | classmethod):
        return [value.fget if isinstance(value, property) else value.__func__]
    if isinstance(value, np.ndarray):
        return [value.tobytes()] if value.dtype.kind != "O" else []
    if isinstance(value, list | dict):
        return list(value.items() if isinstance(value, dict) else value) * is_argument
    if not _is_the_users(value):
        return [getattr(value, "__qualname__", type(value).__qualname__)]
    if isinstance(value, FunctionType):
        defaults = value.__defaults__, tuple((value.__kwdefaults__ or {}).items())
        return [value.__code__, defaults, *_named_by(value)]
    attributes = [(name, own) for name, own in getattr(value, "__dict__", {}).items() if _counts(name, own)]
    return [*attributes, *(value.__bases__ if isinstance(value, type) else [type(value)])]


def _counts(name: str, value: object) -> bool:
    return not name.startswith("__") or isinstance(value, FunctionType)


def _is_the_users(value: Any) -> bool:
    name = str(getattr(value, "__module__", None) or "builtins")
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name.partition(".")[0] not in ("builtins", "acrefoot") and not file.startswith(_LIBRARIES)


def _named_by(function: FunctionType) -> Iterator[Any]:
    """The values that it reads from outside, but for those that it also sets, such as a count of calls."""
    steps = list(_instructions(function.__code__))
    written = {step.argval for step in steps if step.opname in ("STORE_GLOBAL", "STORE_DEREF")}
    for name in dict.fromkeys(step.argval for step in steps if step.opname == "LOAD_GLOBAL"):
        if name in function.__globals__ and name not in written:
            yield function.__globals__[name]
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the cell is empty
            if name not in written:
                yield cell.cell_contents


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in (own for own in code.co_consts if isinstance(own, CodeType)):
        yield from _instructions(inner)
