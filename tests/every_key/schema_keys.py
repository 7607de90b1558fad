"""The keys of the schema, where they stand in a system, and other values for them."""

import re
from datetime import date
from functools import partial
from typing import Literal, NamedTuple, get_args, get_origin

from acrefoot.inputs.schema.base import Part
from acrefoot.inputs.schema.schedule import Within
from acrefoot.inputs.schema.system import System

_DAYS = ["05-15", "12-15"]


class Key(NamedTuple):
    """Ids are `*`. The kinds of index share a path, so the class is part of it."""

    path: tuple[str, ...]
    owner: str

    def __repr__(self):
        return f"{'.'.join(self.path)} ({self.owner})"


class Entry(NamedTuple):
    """A key as it stands in one system."""

    key: Key
    dotted: str
    annotation: object
    value: object


def _tables_in(annotation, path=()):
    if isinstance(annotation, type) and issubclass(annotation, Part):
        yield path, annotation
    for inner in get_args(annotation):
        yield from _tables_in(inner, (*path, "*") if get_origin(annotation) in (dict, list) else path)


def _choices(annotation):
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _fields(table):
    """An index's `kind` has no other value: it says which class the table is."""
    fields = table.model_fields.items()
    return {name: own.annotation for name, own in fields if len(_choices(own.annotation)) != 1}


def schema_keys(table=System, path=()):
    for name, annotation in _fields(table).items():
        if not (inner := list(_tables_in(annotation))):
            yield Key((*path, name), table.__name__)
        for ids, own in inner:
            yield from schema_keys(own, (*path, name, *ids))


def schedule_keys(table=System, path=()):
    """Each key that takes a schedule, with the range and measure of its numbers."""
    for name, field in table.model_fields.items():
        for rule in (getattr(own, "func", None) for own in field.metadata):
            if isinstance(rule, Within):
                yield Key((*path, name), table.__name__), rule
        for ids, own in _tables_in(field.annotation):
            yield from schedule_keys(own, (*path, name, *ids))


def entries(part, path=(), at=()):
    """Every key of every table that a system has, whether it was written or not."""
    for name, annotation in _fields(type(part)).items():
        value = getattr(part, name)
        if not any(_tables_in(annotation)):
            yield Entry(Key((*path, name), type(part).__name__), ".".join((*at, name)), annotation, value)
        elif isinstance(value, Part):
            yield from entries(value, (*path, name), (*at, name))
        elif value:
            for key, own in value.items() if isinstance(value, dict) else enumerate(value, 1):
                yield from entries(own, (*path, name, "*"), (*at, name, str(key)))


def other_values(entry, system):
    """Values of the key's type, the likeliest to matter first. The schema may refuse some."""
    value, kind = entry.value, str(entry.annotation)
    if isinstance(value, bool):
        found = [not value]
    elif choices := _choices(entry.annotation) if not isinstance(value, list) else []:
        found = choices
    elif isinstance(value, int) and entry.annotation is int:
        found = [value + 1, value - 1, value + 3, 1]
    elif _has_numbers(value):
        found = [_scaled(value, 0.5), _scaled(value, 1.5), _scaled(value, 0.1), _scaled(value, 1.05)]
        found += [_with_first(value, partial(_scaled, factor=factor)) for factor in (0.5, 1.05)]
    elif isinstance(value, list) and value:
        found = [value[:-1], value[1:], value[::-1]]
        found += [[other, *value[1:]] for other in _siblings(value[0], system)]
    elif isinstance(value, dict) and value:
        siblings = _siblings(next(iter(value.values())), system)
        found = [_with_first(value, lambda _, other=other: other) for other in siblings]
    elif isinstance(value, str | tuple):
        found = _siblings(value, system)
    elif value is None and "datetime.date" in kind:
        found = [date(2001, 4, 1), date(2003, 10, 1)]  # within a water year, and before a leap day
    elif value is None and "_day" in kind:
        found = _DAYS
    elif not value and not re.search(r"str|list|dict|tuple", kind):
        found = [0.3, 30.0, -0.3]
    else:
        found = []
    return [own for own in found if own != value]


def _has_numbers(value):
    if isinstance(value, dict | list | tuple):
        return any(map(_has_numbers, value.values() if isinstance(value, dict) else value))
    return isinstance(value, int | float) and value != 0


def _scaled(value, factor):
    if isinstance(value, dict):
        return {key: _scaled(own, factor) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_scaled(own, factor) for own in value]
    if isinstance(value, int) and abs(value) > 1:  # such as a month
        return round(value * factor)
    return value if isinstance(value, str) else value * factor


def _with_first(value, change):
    if isinstance(value, dict):
        first = next(iter(value))
        return value | {first: change(value[first])}
    return [change(value[0]), *value[1:]] if isinstance(value, list | tuple) else change(value)


def _siblings(value, system):
    """Other days of the year, or the other ids of any section that has this one."""
    if isinstance(value, tuple):
        return [[other, *value[1:]] for other in _siblings(value[0], system)]
    if not isinstance(value, str):
        return []
    if re.fullmatch(r"\d\d-\d\d", value):
        return _DAYS
    sections = [own for own in (*vars(system).values(), system.land.water_use) if isinstance(own, dict)]
    return [other for ids in sections if value in ids for other in ids if other != value]
