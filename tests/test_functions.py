"""Every command is a function with the same options, which `help` and an editor can describe."""

import ast
import inspect
import pydoc
from pathlib import Path

import pytest
import typer.main

import acrefoot
from acrefoot import mesa
from acrefoot.cli.app import application

COMMANDS = typer.main.get_command(application()).commands
#: An option's name in Python, where that differs. Those that can be repeated are plural there.
SPELT = {
    "set": ["settings"],
    "variable": ["variables"],
    "id": ["ids"],
    "key": ["keys"],
    "scenario": ["scenarios"],
}
#: A function returns what `--json` prints, and a command cannot be given code.
COMMAND_ONLY, FUNCTION_ONLY = {"json"}, {"progress", "metrics", "agents"}
PUBLIC = {name: own for name in acrefoot.__all__ if callable(own := getattr(acrefoot, name))}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_commands_function_has_its_options_and_their_defaults(name):
    arguments = dict(inspect.signature(PUBLIC[name.replace("-", "_")]).parameters)
    if name == "compare":  # which prints two tables
        arguments |= inspect.signature(acrefoot.stress_test).parameters
    for option in COMMANDS[name].params:
        word = option.opts[0].removeprefix("--").replace("-", "_").lower()
        if word in COMMAND_ONLY:
            continue
        spelling = next((own for own in (word, *SPELT.get(word, ())) if own in arguments), None)
        assert spelling, f"acrefoot.{name} lacks {word}"
        default = arguments.pop(spelling).default
        if isinstance(option.default, int | float | str):
            assert default == option.default, word
    assert set(arguments) <= FUNCTION_ONLY


def described():
    classes = {**PUBLIC, **{name: getattr(mesa, name) for name in mesa.__all__}}
    for name, own in classes.items():
        yield name, own
        members = vars(own).items() if isinstance(own, type) else ()
        yield from ((f"{name}.{key}", getattr(own, key)) for key, _ in members if not key.startswith("_"))


@pytest.mark.parametrize(("name", "public"), list(described()), ids=[name for name, _ in described()])
def test_a_public_name_has_a_docstring_and_types(name, public):
    assert public.__doc__
    assert public.__doc__.strip().splitlines()[0] in pydoc.render_doc(public, renderer=pydoc.plaintext)
    if inspect.isroutine(public):
        signature = inspect.signature(public)
        assert signature.return_annotation is not signature.empty
        assert all(
            own.annotation is not own.empty for key, own in signature.parameters.items() if key != "self"
        )


def test_an_editor_is_led_to_the_function_that_is_called():
    """The names are imported lazily, so editors read the imports under `TYPE_CHECKING`."""
    tree = ast.parse(Path(acrefoot.__file__).read_text())
    imports = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level]
    modules = {alias.name: f"acrefoot.{node.module}" for node in imports for alias in node.names}
    assert {name: modules.get(name) for name in PUBLIC} == {
        name: own.__module__ for name, own in PUBLIC.items()
    }
