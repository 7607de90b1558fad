"""`acrefoot export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError
from ..results import exporting
from ..results.exporting import Step, UnitSystem
from ..results.figures import counted
from ..results.opening import opened
from ..results.output import check_output
from ..studies.running import day_named
from .options import End, Ids, RunArgument, Start
from .printing import say


def export(
    run: RunArgument,
    out: Annotated[Path, Option(metavar="FILE.csv", help="The table to write.")],
    step: Annotated[
        Step, Option(help="Flows are added up over it, and all else is as on its last day.")
    ] = Step.DAY,
    units: Annotated[
        UnitSystem | None,
        Option(case_sensitive=False, help="TAF and cfs, or Mm3 and m3/s. By default, the run's."),
    ] = None,
    variables: Annotated[
        list[str] | None, Option("--variable", metavar="NAME", help="Only these. Repeatable.")
    ] = None,
    ids: Ids = None,
    start: Start = None,
    end: End = None,
    names: Annotated[
        str | None, Option(metavar="PROGRAM", help="Name the columns as another program does: calfews.")
    ] = None,
) -> None:
    """Write a run as CSV."""
    check_output(out, [run])
    if out.suffix.lower() in (".xlsx", ".xls", ".gz", ".nc", ".h5"):
        raise InputError(f"{out}: the table is written as CSV; give a name that ends in .csv")
    if names and units:
        raise InputError("--units: cannot be given with --names, since those names say nothing of units")
    with opened(run) as results:
        period = results.between(day_named("start", start), day_named("end", end))
        rows, columns = exporting.export(period, out, step, units, variables or (), ids or (), names)
    if results.attributes["hydrology"] == "synthetic":
        say("Hydrology: synthetic. These are not the real flows of those years.")
    say(f"{counted(rows, 'row')} and {counted(columns, 'column')}: {out}")
