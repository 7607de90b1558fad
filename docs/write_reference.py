"""Writes the reference pages from the schema and the registry of variables. Run it with `make docs`."""

import ast
import inspect
import typing
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from acrefoot.coupling.settable import DAILY, LASTING
from acrefoot.engine.variables import PLANNED, VARIABLES
from acrefoot.inputs.messages import parts_in
from acrefoot.inputs.schema.base import PRACTICE, Part
from acrefoot.inputs.schema.schedule import Within
from acrefoot.inputs.schema.system import Change, System
from acrefoot.studies.calibration.scenario import inline

NOTICE = "<!-- Written by `make docs`. -->"


def _parts(model: type[BaseModel]) -> Iterator[type[BaseModel]]:
    yield model
    for field in model.model_fields.values():
        for part in parts_in(field.annotation):
            yield from _parts(part)


def _choices(annotation: object) -> Iterator[str]:
    if typing.get_origin(annotation) is typing.Literal:
        yield from typing.get_args(annotation)
    for argument in typing.get_args(annotation):
        yield from _choices(argument)


def _meanings(model: type[BaseModel]) -> dict[str, str]:
    """The string under each field. Pydantic could read them, but would do so at every start-up."""
    sources = [inspect.getsource(base) for base in reversed(model.__mro__) if issubclass(base, Part)]
    return {
        ast.unparse(field.target): ast.literal_eval(text.value)
        for source in sources
        for field, text in pairwise(ast.parse(source).body[0].body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def _row(key: str, field: FieldInfo, meaning: str) -> str:
    notes = [meaning]
    if links := [f"[{part.__name__}](#{part.__name__.lower()})" for part in parts_in(field.annotation)]:
        by_id = typing.get_origin(field.annotation) is dict
        notes.append(f"{'By id; see' if by_id else 'See'} {', '.join(links)}.")
    if choices := [f"`{choice}`" for choice in _choices(field.annotation)]:
        notes.append(f"{'One of ' if choices[1:] else ''}{', '.join(choices)}.")
    if any(isinstance(getattr(entry, "func", None), Within) for entry in field.metadata):
        notes.append("*Schedule.*")
    if PRACTICE in field.metadata:
        notes.append("*Habit.*")
    is_plain = isinstance(field.default, int | float | str) and field.default != ""
    default = "required" if field.is_required() else f"`{inline(field.default)}`" if is_plain else ""
    return f"| `{key}` | {default} | {' '.join(notes).strip()} |"


def keys_page() -> str:
    lines = [
        NOTICE,
        "# Keys of system and scenario files\n",
        "Volumes, flows, areas and depths are in the system's [units](#units). A *schedule* may",
        "[vary by date and year type](rules.md#schedules). A *habit* may be",
        "[calibrated](calibration.md). Any other key is refused.",
    ]
    for part in dict.fromkeys([*_parts(System), Change]):
        lines += [
            f"\n## {part.__name__}\n",
            inspect.getdoc(part) or "",
            "\n| Key | Default | Meaning |",
            "|---|---|---|",
        ]
        meanings = _meanings(part)
        lines += [_row(key, field, meanings.get(key, "")) for key, field in part.model_fields.items()]
    return "\n".join(lines) + "\n"


def _unit(unit: str) -> str:
    return unit.replace("{", "*").replace("}", "*")


def variables_page() -> str:
    lines = [
        NOTICE,
        "# Variables of the results\n",
        "Each has `time` as its first dimension. *volume* is the system's unit, TAF for California.",
        "A run has only those that its system gives a meaning. Water is *priced* by the acre-foot or m3.",
    ]
    recorded = [variable for variable in VARIABLES.values() if variable not in PLANNED]
    groups = {
        "Recorded by default": [variable for variable in recorded if variable.by_default],
        "Recorded with `--variable`": [variable for variable in recorded if not variable.by_default],
        "Recorded by a plan alone": PLANNED,
    }
    for heading, variables in groups.items():
        lines += [f"\n## {heading}\n", "| Variable | Dimension | Unit | Meaning |", "|---|---|---|---|"]
        lines += [f"| `{v.name}` | {v.dimension or ''} | {_unit(v.unit)} | {v.meaning} |" for v in variables]
    lines += [
        "\n## Inputs\n",
        "Another model can [set these](coupling.md#stepping) between steps.\n",
        "| Input | Dimension | Unit | Holds | Meaning |",
        "|---|---|---|---|---|",
    ]
    inputs = [(name, VARIABLES[name], "For a day", words) for name, words in DAILY.items()]
    inputs += [(name, own, "Until set again", own.meaning) for name, own in LASTING.items()]
    lines += [
        f"| `{name}` | {v.dimension} | {_unit(v.unit)} | {holds} | {words} |"
        for name, v, holds, words in inputs
    ]
    lines += ["\n## Limits\n", "| Variable | Flag | Set by |", "|---|---|---|"]
    lines += [
        f"| `{v.name}` | `{flag}` | {words.format(at=f'the place in `{v.name}_at`')} |"
        for v in VARIABLES.values()
        for flag, words in v.limits
    ]
    return "\n".join(lines) + "\n"


PAGES = {"keys.md": keys_page, "variables.md": variables_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name(name).write_text(page(), encoding="utf-8")
