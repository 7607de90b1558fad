"""Progress bars, on standard error and only where it is a terminal."""

from collections.abc import Iterator

from rich.console import Console
from rich.progress import Progress

from ..engine.simulation import Block, Simulation
from ..hydrology.water_year import Dates


def progress_bar() -> Progress:
    console = Console(stderr=True)
    return Progress(console=console, transient=True, disable=not (console.is_terminal or console.is_jupyter))


def tracked(simulation: Simulation) -> Iterator[tuple[Dates, Block]]:
    with progress_bar() as bar:
        task = bar.add_task("Simulating", total=simulation.days)
        for dates, block in simulation.years():
            bar.update(task, advance=len(dates), description=f"Simulating {dates[-1]}")
            yield dates, block
