"""Turns the schema's complaints into one key and one plain cause."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from .patching import Keys
from .text import suggestion

#: Steps in pydantic's path that name a branch of a union, and are not in the user's file.
_BRANCHES = {"runoff", "antecedent", "series", "two_year", "combined", "seasonal"}


def explain(error: ValidationError, model: type[BaseModel]) -> tuple[Keys, str]:
    """A misspelt key is reported ahead of the missing one that it was meant to be."""
    problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    steps = [str(step + 1) if isinstance(step, int) else step for step in problem["loc"]]
    if steps[:1] == ["indices"] and steps[2:3] and steps[2] in _BRANCHES:
        del steps[2]
    keys = tuple(step for step in steps if "[" not in step and not step.startswith("constrained-"))

    if problem["type"] == "extra_forbidden":
        return keys, f"is not a known key{suggestion(keys[-1], _keys_beside(model, keys))}"
    if problem["type"] == "missing":
        if len(keys) == 3:
            return keys, f"is required, since {keys[1]} is a new entry in {keys[0]}"
        return keys, "is required"
    if problem["type"] == "value_error":
        return keys, problem["msg"].removeprefix("Value error, ")
    return keys, f"found {repr(problem['input'])[:60]}; {problem['msg'][0].lower()}{problem['msg'][1:]}"


def parts_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The kinds of part that a field can hold."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from parts_in(argument)


def _keys_beside(model: type[BaseModel], keys: Keys) -> list[str]:
    models = [model]
    for key in keys[:-1]:
        fields = [m.model_fields[key] for m in models if key in m.model_fields]
        models = [part for info in fields for part in parts_in(info.annotation)] or models
    return [name for m in models for name in m.model_fields]
