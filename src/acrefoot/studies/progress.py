"""Progress, on standard error. Bars are drawn only where it is a terminal."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import Progress

from ..engine.simulation import Block, Simulation
from ..hydrology.water_year import Dates

_SECONDS_A_LINE = 30


def progress_bar() -> Progress:
    console = Console(stderr=True)
    # Quiet too, since in older versions of Rich a bar that is disabled still prints an empty line.
    console.quiet = not (console.is_terminal or console.is_jupyter)
    return Progress(console=console, transient=True, disable=console.quiet)


def tracked(simulation: Simulation) -> Iterator[tuple[Dates, Block]]:
    with progress_bar() as bar:
        task = bar.add_task("Simulating", total=simulation.days)
        for dates, block in simulation.years():
            bar.update(task, advance=len(dates), description=f"Simulating {dates[-1]}")
            yield dates, block


@contextmanager
def counter(what: str, done: int, total: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Counts long tasks, with the time that is left: as a bar, or now and then as a line for a log."""
    began = written = time.monotonic()
    bar, first = progress_bar(), done
    bar.disable |= not shown
    task = bar.add_task(f"{what} {done:,}/{total:,}", total=total, completed=done)

    def advance() -> None:
        nonlocal done, written
        done, now = done + 1, time.monotonic()
        bar.update(task, completed=done, description=f"{what} {done:,}/{total:,}")
        if shown and bar.disable and now - written >= _SECONDS_A_LINE:
            left = timedelta(seconds=round((now - began) * (total - done) / (done - first)))
            print(f"{what} {done:,}/{total:,}, about {left} left", file=sys.stderr, flush=True)
            written = now

    with bar:
        yield advance
