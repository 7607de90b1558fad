"""The `acrefoot` command. Exit status: 0 done, 2 bad input, 128 + N stopped by signal N, 1 anything else."""

import io
import sys
from typing import Annotated

import typer

from ..errors import BalanceError, InputError, SolverError
from ..inputs.guard import guarded
from ..version import VERSION
from .calibrate import calibrate, cross_validate
from .check import check
from .compare import compare
from .ensemble import ensemble
from .explain import explain
from .export import export
from .fetch import fetch
from .fit import fit
from .init import init
from .outlook import outlook
from .plan import plan
from .printing import plain_warnings
from .recharge import recharge
from .report import report
from .run import run
from .stopping import stopping_cleanly
from .traces import expand, generate
from .validate import validate

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
_COMMANDS = (
    *(run, plan, recharge, check, init, fetch),
    *(report, explain, export, validate),
    *(ensemble, compare, outlook, generate, expand),
    *(fit, calibrate, cross_validate),
)
for command in _COMMANDS:
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"acrefoot {VERSION}")
        raise typer.Exit


@app.callback()
def acrefoot(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """An agent-based, state-aware simulator of managed water systems."""


def main(arguments: list[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal cannot show
    try:
        with stopping_cleanly(), plain_warnings(), guarded():
            app(arguments, prog_name="acrefoot")
    except (InputError, BalanceError, SolverError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
