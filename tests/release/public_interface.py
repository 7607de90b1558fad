"""Describes the public interface as plain data, for a release to keep and for today's code to be held to."""

import inspect
import re
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

import acrefoot
from acrefoot.bmi import AcrefootBmi

# The public interface cannot list the keys with their defaults, so this one import is internal.
from acrefoot.inputs.schema.system import Change, System

MODULES = ["acrefoot", "acrefoot.mesa", "acrefoot.bmi"]
#: Bundled systems whose ids and variables are those of their plans.
PLANNED = ["jucar", "salt-lake"]
#: Inputs that can be read back, and not recorded.
_LASTING = ["field_area", "reservoir_capacity", "reach_capacity", "pump_capacity"]


def arguments_of(function):
    """Each as [name, kind] or [name, kind, default], in order."""
    return [
        [own.name, own.kind.name.lower(), *([] if own.default is own.empty else [repr(own.default)])]
        for own in inspect.signature(function).parameters.values()
    ]


def names():
    """By dotted name: a function's arguments, a class's bases, or None for any other attribute."""
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            key, value = f"{module.__name__}.{name}", getattr(module, name)
            if inspect.isclass(value):
                found[key] = {"bases": [base.__name__ for base in value.__mro__ if base.__name__[0] != "_"]}
                found |= {f"{key}.{member}": own for member, own in _members(value).items()}
            else:
                found[key] = {"arguments": arguments_of(value)} if callable(value) else None
    return found


def _members(kind):
    """Those that acrefoot defines, and not those of Mesa or of Python."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("acrefoot")]
    members = [name for base in ours for name in vars(base) if name[0] != "_" or name == "__init__"]
    return {
        name: {"arguments": arguments_of(own)} if inspect.isroutine(own := getattr(kind, name)) else None
        for name in members
    }


def commands(command):
    """By name, as `--help` tells of them, with "" for `acrefoot` itself."""
    listed = re.findall(r"^  ([a-z-]+)", command("--help").partition("\nCommands:")[2], re.MULTILINE)
    return {name: _command(command(f"{name} --help")) for name in ["", *listed]}


def _command(text):
    sections = dict(re.findall(r"^(\w+):\n((?: .*\n)+)", text + "\n", re.MULTILINE))
    arguments, options = (
        re.split(r"(?m)^  (?=\S)", sections.get(s, ""))[1:] for s in ("Arguments", "Options")
    )
    return {
        "arguments": ["required" if "[required]" in entry else "optional" for entry in arguments],
        "options": {entry.split()[0]: _option(entry) for entry in options},
    }


def _option(entry):
    _, *value = re.split(r"  |\n", entry)[0].split()
    default = re.search(r"\[default: ([^\];]*)", " ".join(entry.split()))
    choices = re.fullmatch(r"[<\[]([a-z|-]+\|[a-z-]+)[>\]]", "".join(value))
    return {
        "takes_value": bool(value),
        "required": "required]" in entry,
        "default": default and default[1].strip("()"),
        "choices": choices[1].split("|") if choices else [],
    }


def keys():
    """By dotted key, in which `*` is an id or a place in a list, and `(kind)` the kind of an index."""
    return dict(_keys(System, "")) | dict(_keys(Change, "changes.*."))


def _keys(model, prefix):
    for name, field in model.model_fields.items():
        inner = list(_within(field.annotation))
        about = {"required": True} if field.is_required() else {}
        if not (field.is_required() or isinstance(field.default, BaseModel)):
            about["default"] = to_jsonable_python(field.get_default(call_default_factory=True))
        if choices := [own for _, own in inner if isinstance(own, str)]:
            about["choices"] = choices
        yield prefix + name, about
        parts = [(stars, own) for stars, own in inner if inspect.isclass(own)]
        for stars, part in parts:
            kind = f"({get_args(part.model_fields['kind'].annotation)[0]})" if parts[1:] else ""
            yield from _keys(part, f"{prefix}{name}{stars}{kind}.")


def _within(annotation, stars=""):
    """The parts and the words that a field can hold."""
    origin = get_origin(annotation)
    if origin is Literal:
        yield from ((stars, word) for word in get_args(annotation))
    elif origin is None and inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        yield stars, annotation
    else:
        for argument in get_args(annotation):
            yield from _within(argument, stars + ".*" * (origin in (dict, list)))


def _coupled(system, scenario):
    with tempfile.TemporaryDirectory() as folder:
        configuration = Path(folder, "bmi.toml")
        configuration.write_text(f'system = "{system}"\nscenario = "{scenario}"\nyears = 1\nvariables = []\n')
        bmi = AcrefootBmi()
        bmi.initialize(str(configuration))
    return bmi


def contents(system, scenario):
    """The ids along each dimension, and each variable with its dimensions and the limits that it can name."""
    if system in PLANNED:
        results = acrefoot.plan(system, scenario, years=1)
        ids = {name: results[name].values.tolist() for name in results.dims if name != "time"}
    else:
        bmi = _coupled(system, scenario)
        ids, day = bmi.model.labels, bmi.model.date
        names = [name for name in bmi.get_output_var_names() if name not in _LASTING]
        results = acrefoot.run(system, scenario, end=day, variables=names)
        usual = acrefoot.run(system, scenario, end=day)
    return ids, {
        name: {
            "dimensions": list(own.dims),
            **({"by_default": True} if system in PLANNED or name in usual else {}),
            **({"choices": own.attrs["flag_meanings"].split()} if "flag_meanings" in own.attrs else {}),
        }
        for name, own in results.data_vars.items()
    }


def metrics():
    """Each variable of an ensemble's summary, with its dimensions."""
    found = {}
    for system, scenario in (("california", "groundwater"), ("ga-mampa", "present")):
        summary = acrefoot.ensemble(system, scenario, members=1, years=1, workers=1)
        found |= {name: list(own.dims) for name, own in summary.data_vars.items()}
    return found


def inputs():
    """What another model can set."""
    return list(_coupled("california", "present").get_input_var_names())
