"""What an `acrefoot` command costs."""

import subprocess
import sys
from typing import NamedTuple

#: A small process between us and the command, since a child's peak memory counts its parent's.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
print(time.perf_counter() - began, used.ru_utime + used.ru_stime, peak)
"""


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    #: Peak memory, where it was measured.
    megabytes: float = float("nan")


def metered(*arguments: str, python: str = sys.executable, env: dict[str, str] | None = None) -> Cost:
    return metered_python("-m", "acrefoot", *arguments, python=python, env=env)


def metered_python(*arguments: str, python: str = sys.executable, env: dict[str, str] | None = None) -> Cost:
    command = [python, *arguments]
    return Cost(*map(float, subprocess.check_output([python, "-c", _METER, *command], env=env).split()))
