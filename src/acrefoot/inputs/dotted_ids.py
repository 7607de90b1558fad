"""Tells an id with a dot in it, which cannot be used, from a dotted key."""

from collections.abc import Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from ..errors import InputError
from .patching import Keys, is_whole
from .schema.system import System
from .text import suggestion


def check_ids(patch: Mapping[str, Any], source: str, at: Keys = ()) -> None:
    for key, value in patch.items():
        if "." in key and (found := _dotted_id(at, key, value)):
            above, name = found
            raise InputError(
                f'{source}: {".".join(above)}."{name}": an id cannot have a dot, since dots separate keys; '
                f'write it as "{name.replace(". ", " ").rstrip(".").replace(".", "_")}" wherever it is used'
            )
        if not is_whole(value):
            check_ids(value, source, (*at, *key.split(".")))


def _dotted_id(at: Keys, key: str, value: Any) -> tuple[Keys, str] | None:
    """A key in a table of ids that leads nowhere if it is split; or an id that a longer key shows as one."""
    steps = key.split(".")
    for depth, step in enumerate(steps[:-1]):
        above = (*at, *steps[:depth])
        is_by_id = any(get_origin(kind) is dict for kind in _types_at(above))
        if not is_by_id or _can_hold(_types_at((*at, *steps)), value):
            continue
        fields = [name for own in _types_at((*above, step)) for name in getattr(own, "model_fields", ())]
        if (following := steps[depth + 1]) in fields or "did you mean" in suggestion(following, fields):
            continue
        if not depth:
            return above, key
        if following.startswith(" ") or step.startswith(('"', "'")):
            return above, f"{step}.{following}".strip("\"'")
    return None


def _can_hold(types: list[Any], value: Any) -> bool:
    def shape(kind: Any) -> type:
        origin = dict if hasattr(kind, "model_fields") else get_origin(kind)
        return dict if origin is dict else list if origin in (list, tuple) else object

    given = type(value) if isinstance(value, dict | list) else object
    return Any in types or given in map(shape, types)


def _types_at(keys: Keys) -> list[Any]:
    types: list[Any] = [System]
    for key in keys:
        types = [option for kind in types for inner in _inside(kind, key) for option in _options(inner)]
    return types


def _inside(kind: Any, key: str) -> tuple[Any, ...]:
    if kind is Any:
        return (Any,)
    if key in (fields := getattr(kind, "model_fields", {})):
        return (fields[key].annotation,)
    if get_origin(kind) is dict:
        return get_args(kind)[1:]
    return get_args(kind) if get_origin(kind) in (list, tuple) and key.isdecimal() else ()


def _options(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) is Annotated:
        yield from _options(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for option in get_args(annotation):
            yield from _options(option)
    elif annotation is not type(None):
        yield annotation
