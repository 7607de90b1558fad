"""Times acrefoot beside the last release. Both read that release's own California files.

Usage: python release.py RELEASE_PYTHON [loop] [repeated] [command] [ensemble], by default all four. Each
side is a process of its own, and they take turns. A ratio is the median over the turns, with its quartiles.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from meter import Cost, metered

MEMBERS, YEARS = 24, 30
#: Runs each line that it reads, and prints what that cost.
_SERVER = """
import sys, time, warnings
import acrefoot
from speed import prepared
warnings.simplefilter("ignore")
system = sys.argv[1]
for line in sys.stdin:
    began = time.perf_counter(), time.process_time()
    exec(line)
    print(time.perf_counter() - began[0], time.process_time() - began[1], flush=True)
"""
_FIND_SYSTEM = "from acrefoot.inputs.loading import BUNDLED; print(BUNDLED / 'california')"

Side = Callable[[str], Cost]


class Bench:
    def __init__(self, release: Path, folder: Path) -> None:
        # With our source on its path, the release would be timed on that.
        apart = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        self.pythons = [(sys.executable, dict(os.environ)), (str(release), apart)]
        self.system = subprocess.check_output([release, "-c", _FIND_SYSTEM], env=apart, text=True).strip()
        self.folder = folder

    @contextmanager
    def sides(self) -> Iterator[list[Side]]:
        """Ours and the release's."""
        with _served(*self.pythons[0], self.system) as ours, _served(*self.pythons[1], self.system) as theirs:
            yield [ours, theirs]

    def loop(self) -> None:
        with self.sides() as sides:
            for side in sides:
                side("simulation = prepared(system)")
            costs = [[side("sum(1 for _ in simulation.years())") for side in sides] for _ in range(21)]
        _show("The loop for 20 years", costs)

    def repeated(self) -> None:
        forcing, (python, env) = str(self.folder / "forcing.csv"), self.pythons[1]
        metered("generate", "--years", "20", "--out", forcing, python=python, env=env)
        options = {"": "", ", historical": "'historical',", ", on a forcing file": f"forcing={forcing!r},"}
        with self.sides() as sides:
            for name, option in options.items():
                call = f"acrefoot.run(system, {option} years=1)"
                _, *later = [[side(call) for side in sides] for _ in range(22)]
                _show(f"A repeated run of one year{name}", later)

    def command(self) -> None:
        run = "run", "--system", self.system, "--out", str(self.folder / "run.h5")
        _, *later = [[metered(*run, python=own, env=env) for own, env in self.pythons] for _ in range(12)]
        _show("A whole `acrefoot run`", later)
        ours, theirs = (max(cost.megabytes for cost in side) for side in zip(*later, strict=True))
        print(f"  peak memory {ours:.0f} MB, against {theirs:.0f} MB")

    def ensemble(self) -> None:
        call = "acrefoot.ensemble(system, members={}, years={}, workers={})"
        with self.sides() as sides:
            for side in sides:  # which imports what it needs
                side(call.format(1, 1, 1))
            costs = [
                [[side(call.format(MEMBERS, YEARS, workers)) for side in sides] for workers in (1, 2)]
                for _ in range(3)
            ]
        one, two = zip(*costs, strict=True)
        _show(f"An ensemble of {MEMBERS} x {YEARS} years, one worker", list(one))
        _show("The same, two workers", list(two))
        gains = np.array(one)[..., 0] / np.array(two)[..., 0]
        print(f"  throughput of two workers over one {_spread(gains[:, 0])}, against {_spread(gains[:, 1])}")


@contextmanager
def _served(python: str, env: dict[str, str], system: str) -> Iterator[Side]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parent}
    with subprocess.Popen([python, "-c", _SERVER, system], env=env, text=True, **pipes) as server:

        def side(statement: str) -> Cost:
            print(statement, file=server.stdin, flush=True)
            if not (answer := server.stdout.readline()):
                sys.exit(f"{python} failed at {statement}")
            return Cost(*map(float, answer.split()))

        yield side


def _show(name: str, turns: list[list[Cost]]) -> None:
    print(name)
    for at, clock in enumerate(("elapsed time", "processor time")):
        ours, theirs = np.array(turns)[..., at].T
        times = f"{np.median(ours):.3f} s against the release's {np.median(theirs):.3f} s"
        print(f"  {clock} {times}, ratio {_spread(ours / theirs)}", flush=True)


def _spread(ratios: np.ndarray) -> str:
    low, middle, high = np.quantile(ratios, [0.25, 0.5, 0.75])
    return f"{middle:.3f} ({low:.3f} to {high:.3f})"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(sys.argv[1]).absolute(), Path(scratch))
        for measure in sys.argv[2:] or ("loop", "repeated", "command", "ensemble"):
            getattr(bench, measure)()
