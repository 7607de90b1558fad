"""Lays out samples as a grid or a Latin hypercube."""

import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product
from math import isfinite, prod
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...inputs.loading import parse_setting
from ...inputs.patching import PatchError, plain, value_at
from ...inputs.schema.base import Part
from ...inputs.schema.system import System

GRID, HYPERCUBE = "grid", "hypercube"
_MOST_SAMPLES = 1_000_000
_EXAMPLES = (
    f'"{GRID} climate.volume=0.7:1.1:5 climate.earlier_melt=0,20,40" or '
    f'"{HYPERCUBE}=50 climate.volume=0.7:1.1 climate.earlier_melt=0:40"'
)


class _Range(NamedTuple):
    low: float
    high: float
    #: Of evenly spaced values, or None for any value in between.
    levels: int | None = None


def laid_out(layout: str | Mapping[str, Any], system: System, seed: int) -> list[dict[str, Any]]:
    """From text, or from each key's values. With a number under `hypercube`, two numbers are a range."""
    count, given = _from_text(layout) if isinstance(layout, str) else _from_table(layout)
    if not given:
        raise InputError(f"samples: names no key; give the like of {_EXAMPLES}")
    for key, own in given.items():
        if isinstance(own, _Range) and not own.low < own.high:
            raise InputError(f"samples: {key}: runs from {own.low:g} to {own.high:g}; give the lower first")
    if count is None:
        return _grid(given, system)
    random = np.random.default_rng(seed)
    columns = []
    for key, own in given.items():
        shares = (random.permutation(count) + random.random(count)) / count
        if isinstance(own, _Range) and own.levels is None:
            columns.append(_within(own, shares, _is_whole(system, key)))
        else:
            levels = _levels(key, own, system)
            columns.append([levels[int(share * len(levels))] for share in shares])
    return [dict(zip(given, row, strict=True)) for row in zip(*columns, strict=True)]


def _grid(given: Mapping[str, _Range | list[Any]], system: System) -> list[dict[str, Any]]:
    columns = [_levels(key, own, system) for key, own in given.items()]
    _counted(GRID, prod(map(len, columns)), least=1)
    return [dict(zip(given, row, strict=True)) for row in product(*columns)]


def _levels(key: str, given: _Range | list[Any], system: System) -> list[Any]:
    if isinstance(given, _Range):
        if given.levels is None:
            raise InputError(f"samples: {key}: a {GRID} needs the number of values too, as in LOW:HIGH:5")
        values = np.linspace(*given[:2], given.levels)
        return list(dict.fromkeys(map(round if _is_whole(system, key) else _tidy, values.tolist())))
    if not given or any(value in given[:number] for number, value in enumerate(given)):
        raise InputError(f"samples: {key}: found {given}; give some values, each once")
    return given


def _within(span: _Range, shares: np.ndarray, is_whole: bool) -> list[Any]:
    if is_whole:
        low, high = int(np.ceil(span.low)), int(np.floor(span.high))
        return [low + int(share * (high - low + 1)) for share in shares]
    return [_tidy(span.low + share * (span.high - span.low)) for share in shares.tolist()]


def _tidy(value: float) -> float:
    """So that a sample is selected by 0.8, and not by 0.7999999999999999."""
    return float(f"{value:.12g}")


def _is_whole(system: System, dotted: str) -> bool:
    above, _, key = dotted.rpartition(".")
    with suppress(PatchError):
        table = value_at(system, above) if above else system
        if isinstance(table, Part) and key in type(table).model_fields:
            return type(table).model_fields[key].annotation in (int, int | None)
    return False


def _counted(at: str, count: Any, least: int = 2) -> int:
    if not (_is_number(count) and count % 1 == 0 and least <= count <= _MOST_SAMPLES):
        raise InputError(f"samples: {at}: asks for {count!r} values; give from {least} to {_MOST_SAMPLES:,}")
    return int(count)


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and isfinite(value)


def _from_table(layout: Mapping[str, Any]) -> tuple[int | None, dict[str, _Range | list[Any]]]:
    count = _counted(HYPERCUBE, plain(layout[HYPERCUBE])) if HYPERCUBE in layout else None
    given: dict[str, _Range | list[Any]] = {}
    for key, own in ((key, own) for key, own in layout.items() if key != HYPERCUBE):
        if isinstance(own, str | Mapping) or not isinstance(own, Iterable):
            raise InputError(f"samples: {key}: found {own!r}; give a list of values for each dotted key")
        values = plain(list(own))
        is_range = count and len(values) == 2 and all(map(_is_number, values))
        given[key] = _Range(*values) if is_range else values
    return count, given


def _from_text(text: str) -> tuple[int | None, dict[str, _Range | list[Any]]]:
    try:
        kind, *words = shlex.split(text) or [""]
    except ValueError:
        raise InputError(f'samples: found "{text}", in which a quotation is not closed') from None
    if kind != GRID and not kind.startswith(f"{HYPERCUBE}="):
        raise InputError(f'samples: found "{text}", which is no file; give one, or the like of {_EXAMPLES}')
    count = None if kind == GRID else _counted(HYPERCUBE, _value(kind.partition("=")[2]))
    given: dict[str, _Range | list[Any]] = {}
    for word in words:
        key, _, values = word.rstrip(",;").partition("=")
        pieces = values.split(":" if ":" in values else ",")
        if not (key and all(pieces)) or key in given:
            raise InputError(f'samples: found "{word}"; give each key once, as in {_EXAMPLES}')
        listed = list(map(_value, pieces))
        if ":" not in values:
            given[key] = listed
        elif len(listed) <= 3 and all(map(_is_number, listed)):
            given[key] = _Range(listed[0], listed[1], _counted(key, listed[2]) if listed[2:] else None)
        else:
            raise InputError(f'samples: {key}: found "{values}"; give numbers, as LOW:HIGH or LOW:HIGH:COUNT')
    return count, given


def _value(text: str) -> Any:
    """As a setting is read, but a number may also begin with its point."""
    value = parse_setting(f"key={text}")[1] if text.strip() else text
    with suppress(ValueError):
        return float(value) if value == text else value
    return value
