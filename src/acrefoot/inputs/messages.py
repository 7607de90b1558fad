"""Turns the schema's complaints into one key and one plain cause."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from .patching import Keys
from .schema.schedule import is_chosen, is_column
from .text import suggestion

#: Steps in pydantic's path that name a branch of a union, and are not in the user's file.
_BRANCHES = (
    *("runoff", "storage", "fullness", "elevation", "allocation", "flow"),
    *("antecedent", "series", "last_month", "event", "two_year", "combined", "seasonal"),
)
#: For some keys that take one number, the key beside them that takes a schedule.
_SCHEDULED_TWINS = {"municipal": "demand", "capacity": "pool_limit"}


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
    if problem["type"].startswith("union_tag") and keys[0] == "indices":
        kind = str(problem["input"].get("kind", ""))
        cause = f"{kind[:60]} is not a kind of index" if kind else "is required"
        return (*keys, "kind"), f"{cause}{suggestion(kind, _BRANCHES)}"
    wanted = _wanted(model, keys, problem["type"], problem["input"])
    return (
        keys,
        f"found {repr(problem['input'])[:60]}; {wanted or problem['msg'][0].lower() + problem['msg'][1:]}",
    )


def _wanted(model: type[BaseModel], keys: Keys, problem: str, found: Any) -> str | None:
    """In the words of a file, where pydantic's are Python's."""
    if problem == "float_type" and (is_chosen(found) or is_column(found)):
        twin = _SCHEDULED_TWINS.get(keys[-1])
        other = f", but `{twin}` can" if twin in _keys_beside(model, keys) else ""
        return f"give one number, since it cannot follow an index or a column{other}"
    if problem == "list_type":
        return "give a list in square brackets" + f', as in ["{found}"]' * _is_word(found)
    if problem == "model_type":
        inner = _keys_beside(model, (*keys, ""))
        if keys[-1] in inner and keys[-2:-1] == ("balance",):
            return f"give the balance a name of its own, as in balance.even.{keys[-1]}"
        return f"give a table, with keys such as {', '.join(inner[:4])}"
    if problem == "string_type" and isinstance(found, date):
        return f'give text in quotes, such as "{found:%m-%d}" for a day of every year'
    return "give a date as YYYY-MM-DD" if problem.startswith("date_") else None


def _is_word(found: Any) -> bool:
    return isinstance(found, str) and bool(re.fullmatch(r"[\w-]{1,60}", found))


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
