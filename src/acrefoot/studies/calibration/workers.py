"""The processes that run a calibration's simulations, and that never outlive it."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager

from ...hydrology.water_year import Floats
from .problem import Problem

#: For each of some vectors, all its errors, or else the misfit of one run.
Evaluate = Callable[[Iterable[Floats], int | None], Iterator[Floats]]

_problem: Problem  # in a worker


@contextmanager
def evaluating(problem: Problem, workers: int) -> Iterator[Evaluate]:
    """Gives the errors of many vectors. On processes, because packing the tables holds the GIL."""
    if workers == 1:
        yield lambda vectors, run: (_errors_of(problem, vector, run) for vector in vectors)
        return
    pool = ProcessPoolExecutor(workers, initializer=_adopt, initargs=(problem,))

    def evaluate(vectors: Iterable[Floats], run: int | None) -> Iterator[Floats]:
        # Not `pool.map`, whose own cancelling clashes with the pool's when a signal ends the workers too.
        return (future.result() for future in [pool.submit(_errors, vector, run) for vector in vectors])

    try:
        yield evaluate
    except BrokenExecutor:
        raise OSError(
            "a worker was killed, perhaps for want of memory; run the command again to resume, with fewer "
            "`workers=` if need be"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _adopt(problem: Problem) -> None:
    global _problem
    _problem = problem
    # A forked worker has its parent's handlers, but nothing to tidy. Ctrl-C is for the parent to answer.
    for number in signal.Signals:
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore", UserWarning)  # the parent has run the same problem, and given them
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """Even one that was killed, and so could not say."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _errors(vector: Floats, run: int | None) -> Floats:
    return _errors_of(_problem, vector, run)


def _errors_of(problem: Problem, vector: Floats, run: int | None) -> Floats:
    return problem.errors(vector) if run is None else problem.misfit(vector, run)
