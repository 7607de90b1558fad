"""Times runs with ten times as many dated changes, and fails if one takes over 12 times as long.

Usage: python changes.py. Each run reads its scenarios, simulates the example valley for 14 years of synthetic
hydrology, and describes the changes in its results.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

from speed import Timer, medians

import acrefoot
from acrefoot.inputs.memo import forget_all

VALLEY = Path(__file__).parents[1] / "examples" / "valley"
FEW, MANY, MOST_RATIO = 500, 5000, 12
FIRST, KEY = date(1996, 10, 2), "canals.main.nodes.town.reach"

#: The `start` and `until` of the change that falls on a day, in each of the scenarios that are stacked.
SHAPES: dict[str, list[Callable[[date], str]]] = {
    "each for good": [lambda day: f"start = {day}"],
    "each for a day": [lambda day: f"start = {day}\nuntil = {day + timedelta(1)}"],
    "each until its day": [lambda day: f"until = {day}"],
    "two scenarios stacked": [lambda day: f"start = {day}"] * 2,
}


def timer(folder: Path, spans: list[Callable[[date], str]], count: int) -> Timer:
    files = [folder / f"{count}-{number}.toml" for number in range(len(spans))]
    for file, span in zip(files, spans, strict=True):
        changes = (
            f"[[changes]]\n{span(FIRST + timedelta(n))}\nset.{KEY} = {10 + n / count}\n" for n in range(count)
        )
        file.write_text("".join(changes))

    def timed() -> float:
        """The short run is repeated, so that both sides take as long and meet the same load."""
        began = time.process_time()
        for _ in range(MANY // count):
            forget_all()
            acrefoot.run(VALLEY, files, years=14)
        return (time.process_time() - began) / (MANY // count)

    return timed


def measure() -> float:
    ratios = []
    for shape, spans in SHAPES.items():
        with tempfile.TemporaryDirectory() as scratch:
            few, many = medians(*(timer(Path(scratch), spans, count) for count in (FEW, MANY)), repeats=3)
        ratios.append(many / few)
        print(f"dated changes, {shape}: {FEW:,} in {few:.2f} s, {MANY:,} in {many:.2f} s, x{many / few:.1f}")
    return max(ratios)


if __name__ == "__main__":
    if measure() > MOST_RATIO:
        sys.exit(f"ten times the dated changes took over {MOST_RATIO} times as long")
