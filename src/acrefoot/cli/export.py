"""`acrefoot export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..results.exporting import Step, UnitSystem
from ..results.figures import counted
from ..studies.reading_results import exported
from .options import End, Ids, Start
from .printing import say


def export(
    run: Annotated[Path, Argument(metavar="RUN", help="A results file, or an ensemble's folder.")],
    out: Annotated[Path, Option(metavar="FILE.csv", help="The table to write.")],
    step: Annotated[
        Step | None,
        Option(show_default="day", help="Flows are added up over it, and all else is as on its last day."),
    ] = None,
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
    """Write a run as CSV, or an ensemble as a tidy table."""
    with exported(run, out, step, units, variables, ids, start, end, names) as (table, is_synthetic):
        rows = table.write(out)
    if is_synthetic:
        say("Hydrology: synthetic. These are not the real flows of those years.")
    say(f"{counted(rows, 'row')} and {counted(len(table.header), 'column')}: {out}")
