"""The `acrefoot` command. Exit status: 0 done, 2 bad input, 128 + N stopped by signal N, 1 anything else."""

import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from ..errors import BalanceError, InputError, SolverError
from ..inputs.guard import guarded
from ..version import VERSION
from .printing import plain_warnings, reworded
from .stopping import stopping_cleanly

#: The module of each command, in the order of the help.
_MODULES = {
    **{name: name for name in ("run", "plan", "recharge", "check", "init", "fetch")},
    **{name: name for name in ("report", "explain", "export", "validate", "ensemble", "compare", "outlook")},
    "finances": "finances",
    **{"generate": "traces", "expand": "traces"},
    **{"fit": "fit", "calibrate": "calibrate", "cross-validate": "calibrate"},
}


def application(arguments: Sequence[str] = ()) -> typer.Typer:
    """With the one command that some arguments name, which then waits for no other's imports, or all."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(acrefoot)
    for name in [name for name in arguments[:1] if name in _MODULES] or _MODULES:
        app.command()(getattr(import_module(f".{_MODULES[name]}", __package__), name.replace("-", "_")))
    return app


def _show_version(asked: bool) -> None:
    if asked:
        print(f"acrefoot {VERSION}")
        raise typer.Exit


def acrefoot(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """An agent-based, state-aware simulator of managed water systems."""


def _spread(arguments: list[str]) -> list[str]:
    """An ensemble's `--forcing a b`, which a shell makes of a pattern, as `--forcing a --forcing b`."""
    if arguments[:1] != ["ensemble"]:
        return arguments
    spread: list[str] = []
    for word in arguments:
        if spread[-2:-1] == ["--forcing"] and not word.startswith("-"):
            spread.append("--forcing")
        spread += word.split("=", 1) if word.startswith("--forcing=") else [word]
    return spread


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal cannot show
    arguments = _spread(sys.argv[1:] if arguments is None else arguments)
    app = application(arguments)
    try:
        with stopping_cleanly(), plain_warnings(), guarded():
            app(arguments, prog_name="acrefoot")
    except (InputError, BalanceError, SolverError, OSError) as error:
        print(f"error: {reworded(str(error))}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
