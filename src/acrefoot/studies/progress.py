"""Progress, on standard error. Bars are drawn only on a terminal or in a notebook."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from ..engine.simulation import Block, Simulation
from ..hydrology.water_year import Dates

_SECONDS_A_LINE, _SECONDS_A_REDRAW = 30, 0.2
_BAR = 30  # characters


@contextmanager
def progress_bar(description: str, total: int, done: int = 0) -> Iterator[Callable[[str, float], None]]:
    """Gives what moves the bar to a description and an amount done."""
    if _is_notebook():
        with _rewritten_line(total) as show:
            show(description, done)
            yield show
        return
    if not _has_screen():
        yield lambda description, done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=total, completed=done)
        yield lambda description, done: bar.update(task, description=description, completed=done)


def _is_notebook() -> bool:
    return "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel")


@contextmanager
def _rewritten_line(total: int) -> Iterator[Callable[[str, float], None]]:
    """Plain text, since Rich's bar needs widgets there. Standard error would look like a warning."""
    shown, width = -math.inf, 0

    def show(description: str, done: float) -> None:
        nonlocal shown, width
        if (now := time.monotonic()) - shown >= _SECONDS_A_REDRAW:
            share = done / max(total, 1)
            line = f"{description} [{'#' * round(_BAR * share):.<{_BAR}}] {share:.0%}"
            shown, width = now, max(width, len(line))
            print(f"\r{line:{width}}", end="", flush=True)

    try:
        yield show
    finally:
        print(f"\r{'':{width}}\r", end="", flush=True)


def _has_screen() -> bool:
    """Rich is asked only where it may say yes, so that a script does not wait for its import."""
    if _is_notebook():
        return True
    if not ((sys.stderr and sys.stderr.isatty()) or os.environ.keys() & {"FORCE_COLOR", "TTY_COMPATIBLE"}):
        return False
    from rich.console import Console

    return Console(stderr=True).is_terminal


def tracked(simulation: Simulation) -> Iterator[tuple[Dates, Block]]:
    with progress_bar("Simulating", simulation.days) as show:
        done = 0
        for dates, block in simulation.years():
            show(f"Simulating {dates[-1]}", done := done + len(dates))
            yield dates, block


@contextmanager
def counter(what: str, done: int, total: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Counts long tasks, with the time that is left: as a bar, or now and then as a line for a log."""
    if not shown:
        yield lambda: None
        return
    began = written = time.monotonic()
    first, is_log = done, not _has_screen()

    def advance() -> None:
        nonlocal done, written
        done, now = done + 1, time.monotonic()
        show(f"{what} {done:,}/{total:,}", done)
        if is_log and now - written >= _SECONDS_A_LINE:
            left = timedelta(seconds=round((now - began) * (total - done) / (done - first)))
            print(f"{what} {done:,}/{total:,}, about {left} left", file=sys.stderr, flush=True)
            written = now

    with progress_bar(f"{what} {done:,}/{total:,}", total, done) as show:
        yield advance
