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
    metric: Annotated[
        str | None, Option(metavar="NAME", help="What a stress test shows, if not the water obtained.")
    ] = None,
    threshold: Annotated[
        float | None, Option(metavar="VALUE", help="Of that metric's mean, beyond which a future fails.")
    ] = None,
    keys: Annotated[
        list[str] | None, Option("--key", metavar="KEY", help="An axis of its surface. Give one or two.")
    ] = None,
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
        metric=metric,
        threshold=threshold,
        keys=keys or (),
        progress=True,
    )
    say(f"Report: {out}")
