"""Times California's daily loop beside the last release's.

Usage: python release.py RELEASE_PYTHON. Each side is a process of its own, and they take turns.
"""

import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from statistics import median

TURNS = 21
#: Prints the processor time of a run for each line that it reads.
_SIDE = """
import sys, time
from speed import prepared
simulation = prepared()
for _ in sys.stdin:
    began = time.process_time()
    sum(1 for _ in simulation.years())
    print(time.process_time() - began, flush=True)
"""


def main(release: str) -> None:
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": Path(__file__).parent}
        sides = [
            stack.enter_context(subprocess.Popen([python, "-c", _SIDE], text=True, **pipes))
            for python in (sys.executable, Path(release).absolute())
        ]
        ratios = []
        for _ in range(TURNS):
            times = []
            for side in sides:
                print(file=side.stdin, flush=True)
                times.append(float(side.stdout.readline()))
            ratios.append(times[0] / times[1])
    low, *_, high = sorted(ratios)[TURNS // 4 : -TURNS // 4]
    print(f"California's loop, against the release's: {median(ratios):.3f} times ({low:.3f} to {high:.3f})")


if __name__ == "__main__":
    main(sys.argv[1])
