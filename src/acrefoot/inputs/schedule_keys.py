"""Finds the schedules of a system that follow an index or a column."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from .memo import by_identity
from .patching import Keys, value_at
from .schema.base import Part
from .schema.schedule import Within, columns_of
from .schema.system import System

_SECTIONS = (
    *("reservoirs", "gauges", "contracts", "delta", "aquifers", "rights"),
    *("districts", "banks", "canals", "powerhouses"),
)


class Scheduled(NamedTuple):
    keys: Keys
    schedule: Any
    #: The range and the measure of its numbers.
    rule: Within


def schedules_of(system: System) -> Iterator[Scheduled]:
    """All that are written as tables, which leaves out plain and monthly numbers."""
    for section in _SECTIONS:
        parts = getattr(system, section)
        for key, part in parts.items() if isinstance(parts, dict) else ():
            yield from _in_part(part, (section, key))
        if isinstance(parts, Part):
            yield from _in_part(parts, (section,))


def schedules_in(system: System, address: Keys) -> Iterator[Scheduled]:
    """Those of one part, or of one section."""
    if address[0] in _SECTIONS:
        yield from _within(value_at(system, ".".join(address)), address)


def columns_used(system: System) -> Iterator[tuple[dict[str, Any], Scheduled]]:
    return ((column, own) for own in schedules_of(system) for column in columns_of(own.schedule))


@by_identity
def _in_part(part: Part, at: Keys) -> tuple[Scheduled, ...]:
    return tuple(_within(part, at))


def _within(part: Any, at: Keys) -> Iterator[Scheduled]:
    rules = _rules(type(part)) if isinstance(part, Part) else {}
    for key, value in (vars(part) if isinstance(part, Part) else part or {}).items():
        if isinstance(value, Part) or (isinstance(value, dict) and value and key not in rules):
            yield from _within(value, (*at, key))
        elif isinstance(value, dict) and value:
            yield Scheduled((*at, key), value, rules[key])


@cache
def _rules(kind: type[Part]) -> dict[str, Within]:
    return {
        key: rule
        for key, field in kind.model_fields.items()
        for entry in field.metadata
        if isinstance(rule := getattr(entry, "func", None), Within)
    }
