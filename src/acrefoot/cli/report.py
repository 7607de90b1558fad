"""`acrefoot report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..reporting import interface
from .options import End, ReadingSettings, Start, settings_of
from .printing import say


def report(
    results: Annotated[
        list[Path],
        Argument(
            metavar="RUN_OR_ENSEMBLE...",
            help="A results file or an ensemble's folder; or several to compare.",
        ),
    ],
    out: Annotated[Path, Option(metavar="FILE.html", help="The page to write.")] = Path("report.html"),
    observed: Annotated[
        Path | None, Option(metavar="DIR", help="Observations to draw beside a run, with its scores.")
    ] = None,
    ids: Annotated[
        list[str] | None,
        Option("--id", metavar="ID", help="A part to open the page at, by id or by name. Repeatable."),
    ] = None,
    start: Start = None,
    end: End = None,
    settings: ReadingSettings = None,
) -> None:
    """Write one interactive page of what happened, which works offline."""
    interface.report(
        results,
        out,
        observed=observed,
        start=start,
        end=end,
        ids=ids or (),
        settings=settings_of(settings),
        progress=True,
    )
    say(f"Report: {out}")
