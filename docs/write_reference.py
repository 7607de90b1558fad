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
from acrefoot.inputs.schema.key_units import Unit
from acrefoot.inputs.schema.schedule import Within
from acrefoot.inputs.schema.system import Change, System
from acrefoot.studies.calibration.scenario import inline

NOTICE = "<!-- Written by `make docs`. -->"
LEGEND = """\
| Unit | Meaning |
|---|---|
| *volume*, *flow*, *area*, *depth*, *currency* | The system's own, as set in [`units`](#units) |
| *length* | Feet if *depth* is in inches, and otherwise metres |
| *priced* | An acre-foot if *volume* is AF, TAF, MAF or MG, and otherwise a cubic metre |
| 0-1, ratio | A share from 0 to 1, and a share that may exceed 1 |
| weight | A number that matters only in proportion to others |
| as the index | That of the index's value, such as a *volume* or a share, which depends on its `kind` |"""


def _places(model: type[BaseModel], path: str = "") -> Iterator[tuple[type[BaseModel], str]]:
    """Each kind of table, with a dotted key at which it is written."""
    yield model, path
    for key, field in model.model_fields.items():
        entry = {dict: ".ID", list: ".N"}.get(typing.get_origin(field.annotation), "")
        for part in parts_in(field.annotation):
            yield from _places(part, f"{path}.{key}{entry}".lstrip("."))


def tables() -> dict[type[BaseModel], list[str]]:
    found: dict[type[BaseModel], list[str]] = {}
    for part, path in [*_places(System), (Change, "changes.N")]:
        found.setdefault(part, []).extend(filter(None, [path]))
    return found


def _marks(annotation: object) -> Iterator[Unit]:
    """From the innermost to the outermost."""
    if isinstance(annotation, Unit):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _marks(argument)


def unit_of(field: FieldInfo) -> Unit | None:
    marks = [mark for own in (field.annotation, *field.metadata) for mark in _marks(own)]
    return marks[-1] if marks else None


def _unit(unit: str) -> str:
    return unit.replace("{", "*").replace("}", "*")


def _choices(annotation: object) -> Iterator[str]:
    if typing.get_origin(annotation) is typing.Literal:
        yield from typing.get_args(annotation)
    for argument in typing.get_args(annotation):
        yield from _choices(argument)


def meanings(model: type[BaseModel]) -> dict[str, str]:
    """The string under each field. Pydantic could read them, but would do so at every start-up."""
    sources = [inspect.getsource(base) for base in reversed(model.__mro__) if issubclass(base, Part)]
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(text.value).split())
        for source in sources
        for field, text in pairwise(ast.parse(source).body[0].body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }


def _row(key: str, field: FieldInfo, meaning: str) -> str:
    notes = [meaning]
    if links := [f"[{part.__name__}](#{part.__name__.lower()})" for part in parts_in(field.annotation)]:
        notes.append(f"See {', '.join(links)}.")
    if choices := [f"`{choice}`" for choice in _choices(field.annotation)]:
        notes.append(f"{'One of' if choices[1:] else 'Always'} {', '.join(choices)}.")
    if any(isinstance(getattr(entry, "func", None), Within) for entry in field.metadata):
        notes.append("*Schedule.*")
    if PRACTICE in field.metadata:
        notes.append("*Habit.*")
    is_plain = isinstance(field.default, int | float | str) and field.default != ""
    default = "required" if field.is_required() else f"`{inline(field.default)}`" if is_plain else ""
    unit = _unit(mark.value) if (mark := unit_of(field)) else ""
    return f"| `{key}` | {unit} | {default} | {' '.join(notes).strip()} |"


def keys_page() -> str:
    lines = [
        NOTICE,
        "# Keys of system and scenario files\n",
        "Each section is one kind of table, and says where it is written. `ID` stands for an id that you",
        "choose, and `N` for a place in a list. A *schedule* may",
        "[vary by date and year type](../guides/rules.md#schedules). A *habit* may be",
        "[calibrated](../guides/calibration.md). A key that is not listed here is refused.\n",
        LEGEND,
    ]
    for part, paths in tables().items():
        where = ", ".join(f"`{path}`" for path in paths)
        lines += [
            f"\n## {part.__name__}\n",
            (f"{where}: " if where else "") + (inspect.getdoc(part) or ""),
            "\n| Key | Unit | Default | Meaning |",
            "|---|---|---|---|",
        ]
        described = meanings(part)
        lines += [_row(key, field, described.get(key, "")) for key, field in part.model_fields.items()]
    return "\n".join(lines) + "\n"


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
        "Another model can [set these](../guides/coupling.md#stepping) between steps.\n",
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
        (Path(__file__).with_name("reference") / name).write_text(page(), encoding="utf-8")
