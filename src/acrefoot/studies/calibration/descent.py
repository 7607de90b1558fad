"""One round of bounded least squares, in the manner of Levenberg and Marquardt.

A round measures the effect of every parameter by one simulation, with a step wide enough to see past the
model's thresholds. It then follows those slopes in batches of trials, which can run at once. Broyden's rule
corrects the slopes after each trial. One threshold can spoil a step for all, so later trials move random
parts of the vector.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from ...hydrology.water_year import Floats
from .problem import Problem
from .workers import Evaluate

#: Widths of the step, as shares of a parameter's range, taken in turn.
_STEPS = (0.12, 0.08, 0.1, 0.06)
#: A parameter whose step changes the errors by less than that share is tried again with the wide step.
_IDLE, _WIDE_STEP = 1e-3, 0.35
#: The typical move of a parameter in each trial of a round's first batch, as a share of its range.
_REACHES = (0.02, 0.04, 0.08, 0.16)
_FEWEST_BATCHES = 4
_PARAMETERS_A_BATCH = 40


def measure_slopes(
    problem: Problem,
    evaluate: Evaluate,
    vector: Floats,
    number: int,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> Floats:
    """Of all the errors, [error, parameter], in the round with that `number`.

    A habit has much the same effect in every run. So each round measures one run, in turn, and that stands
    for the others. Trials are still judged by them all.
    """
    run = number % len(problem.runs)
    steps = _STEPS[number % len(_STEPS)] * random.choice([-1.0, 1.0], len(vector))
    steps[np.abs(vector + steps - 0.5) > 0.5] *= -1
    misfits = evaluate([vector, *(vector + np.diag(steps))], run)
    here = next(misfits)
    slopes = np.empty((len(here), len(vector)))
    for column, stepped in enumerate(misfits):
        slopes[:, column] = (stepped - here) / steps[column]
        report(number + column / len(vector))
    # A target that never binds has no slope, and may have one further off.
    idle = np.flatnonzero(np.linalg.norm(slopes * steps, axis=0) <= _IDLE * np.linalg.norm(here))
    steps = np.where(vector < 0.5, _WIDE_STEP, -_WIDE_STEP)
    for column, stepped in zip(idle.tolist(), evaluate((vector + np.diag(steps))[idle], run), strict=True):
        slopes[:, column] = (stepped - here) / steps[column]
    return problem.joined(np.eye(len(vector)), [slopes] * len(problem.runs))


def descend(
    evaluate: Evaluate, vector: Floats, errors: Floats, slopes: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The best vector that was tried, and its errors. `slopes` are corrected in place."""
    count = len(vector)
    trials, reach = [(np.ones(count, bool), own) for own in _REACHES], _REACHES[1]
    for _ in range(_FEWEST_BATCHES + count // _PARAMETERS_A_BATCH):
        curvature, gradient = slopes.T @ slopes, slopes.T @ errors
        tried = [_moved(vector, curvature, gradient, *trial) for trial in trials]
        found = np.array(list(evaluate(tried, None)))
        for best in np.argsort(-(found**2).sum(axis=1), kind="stable"):  # so that the best has the last word
            if (change := tried[best] - vector) @ change > 1e-6:
                slopes += np.outer(found[best] - errors - slopes @ change, change / (change @ change))
        if found[best] @ found[best] < errors @ errors:
            vector, errors, reach = tried[best], found[best], trials[best][1]
        else:
            reach /= 2
        trials = [
            (random.permutation(count) < count / parts, reach * 2 ** random.uniform(-1.2, 1))
            for parts in (1, 2, 3, 4)
        ]
    return vector, errors


def _moved(
    vector: Floats, curvature: Floats, gradient: Floats, some: NDArray[np.bool_], reach: float
) -> Floats:
    """Where the slopes put the least cost, if some parameters move by at most a typical `reach`."""
    some = some & ~((vector <= 0) & (gradient > 0)) & ~((vector >= 1) & (gradient < 0))
    if not gradient[some].any():
        return vector
    sizes, axes = np.linalg.eigh(curvature[np.ix_(some, some)])
    pull, radius = -axes.T @ gradient[some], reach * np.sqrt(some.sum())

    def excess(damping: float) -> float:
        return float(np.linalg.norm(pull / (sizes + damping)) - radius)

    least = 1e-9 * sizes[-1]
    damping = brentq(excess, least, least + 2 * np.linalg.norm(pull) / radius) if excess(least) > 0 else least
    moved = vector.copy()
    moved[some] += axes @ (pull / (sizes + damping))
    return np.clip(moved, 0, 1)
