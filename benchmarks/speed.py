"""Times California beside Pywr, and measures how time and memory scale.

Usage: python speed.py PYWR_PYTHON. The two sides of each ratio take turns, so that both meet the same
load on the machine. All hydrology is synthetic.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import numpy as np
from meter import Cost, metered
from wide_basin import write_wide_basin

from acrefoot.engine.simulation import Simulation
from acrefoot.inputs.forcing import RecordedForcing
from acrefoot.inputs.loading import DEFAULT_SYSTEM, Source, load_timeline
from acrefoot.studies.running import choose_forcing

YEARS, REPEATS, SCENARIOS = 20, 5, 16

Timer = Callable[[], float]


def prepared(
    system: Source = DEFAULT_SYSTEM, years: int = YEARS, seed: int = 0, scenarios: Iterable[str] = ()
) -> Simulation:
    """With its forcing already drawn, as Pywr's is."""
    timeline = load_timeline(system, scenarios)
    trace = choose_forcing(timeline, None, years=years, seed=seed)
    dates, values = map(np.concatenate, zip(*trace.years(), strict=True))
    names, none_filled = list(timeline.system.series), np.zeros(values.shape, np.int8)
    forcing = RecordedForcing(trace.source, names, dates, values, none_filled, timeline.system.first_month)
    return Simulation(timeline, forcing)


def loop(*simulations: Simulation, threads: int = 1) -> Timer:
    """The daily loop, with its balance checks and default recording."""

    def timer() -> float:
        began = time.perf_counter()
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(lambda simulation: sum(1 for _ in simulation.years()), simulations))
        return time.perf_counter() - began

    return timer


@contextmanager
def pywr(python: str, scenarios: int) -> Iterator[Timer]:
    command = [python, str(Path(__file__).with_name("pywr_peer.py")), str(scenarios)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:
        asks, answers = peer.stdin, peer.stdout
        if not (asks and answers and answers.readline().strip() == "ready"):
            sys.exit("Pywr did not start")

        def timer() -> float:
            print(file=asks, flush=True)
            return float(answers.readline())

        yield timer


def medians(*timers: Timer, repeats: int = REPEATS) -> list[float]:
    return list(map(median, zip(*([timer() for timer in timers] for _ in range(repeats)), strict=True)))


def whole_run(folder: Path, *options: str) -> Cost:
    return metered("run", "--out", str(folder / "run.h5"), *options)


def measure_command(folder: Path) -> None:
    seconds, _, peak = np.median([whole_run(folder) for _ in range(REPEATS)], axis=0)
    print(f"whole run of {YEARS} years: {seconds:.2f} s, {peak:.0f} MB")
    few = ["--variable", "reservoir_storage", "--variable", "district_delivery"]  # to spare the disk
    short, long = (whole_run(folder, "--years", years, *few).megabytes for years in ("100", "1000"))
    print(f"peak memory, streaming 100 years: {short:.0f} MB, 1,000 years: {long:.0f} MB")


def measure_scaling(folder: Path) -> None:
    pair = prepared(), prepared(seed=1)
    one, two = medians(loop(*pair), loop(*pair, threads=2), repeats=3 * REPEATS)
    print(f"two runs on one thread: {one:.2f} s, on two: {two:.2f} s, throughput x{one / two:.2f}")
    short, long = medians(loop(pair[0]), loop(prepared(years=10 * YEARS)))
    print(f"{YEARS} years: {short:.2f} s, {10 * YEARS} years: {long:.2f} s, time x{long / short:.1f}")
    narrow, wide = medians(*(loop(prepared(write_wide_basin(folder / str(n), n))) for n in (60, 600)))
    print(f"60 districts and their reaches: {narrow:.3f} s, 600: {wide:.3f} s, time x{wide / narrow:.1f}")


def compare(python: str, scenarios: int, repeats: int) -> float:
    with pywr(python, scenarios) as peer:
        ours, theirs = medians(loop(*(prepared(seed=n) for n in range(scenarios))), peer, repeats=repeats)
    each = 1000 / (YEARS * scenarios)
    print(
        f"{scenarios} x {YEARS} years, median of {repeats}: acrefoot {each * ours:.1f} ms a year, "
        f"Pywr {each * theirs:.0f} ms a year, ratio {theirs / ours:.1f}"
    )
    return theirs / ours


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        measure_command(Path(folder))
        measure_scaling(Path(folder))
    compare(sys.argv[1], SCENARIOS, repeats=1)  # which is 320 years, and takes Pywr minutes
    print(f"speedup_vs_pywr {compare(sys.argv[1], 1, REPEATS):.1f}")


if __name__ == "__main__":
    main()
