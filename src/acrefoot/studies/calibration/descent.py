"""One round of bounded least squares, in the manner of Levenberg and Marquardt.

It follows the measured slopes in batches of trials, which can run at once. Broyden's rule corrects the slopes
after each trial. One threshold can spoil a step for all, so later trials move random parts of the vector.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from ...hydrology.water_year import Floats
from .slopes import Slopes
from .workers import Evaluate

#: The typical move of a parameter in each trial of a round's first batch, as a share of its range.
_REACHES = (0.02, 0.04, 0.08, 0.16)
_FEWEST_BATCHES = 4
_PARAMETERS_A_BATCH = 40


def descend(
    evaluate: Evaluate, vector: Floats, errors: Floats, measured: Slopes, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The best vector that was tried, and its errors. The first gets no credit for its luck."""
    count, slopes, cost = len(vector), measured.values.copy(), errors @ errors + measured.luck
    trials, reach = [(np.ones(count, bool), own) for own in _REACHES], _REACHES[1]
    for _ in range(_FEWEST_BATCHES + count // _PARAMETERS_A_BATCH):
        curvature, gradient = slopes.T @ slopes, slopes.T @ errors
        tried = [_moved(vector, curvature, gradient, *trial) for trial in trials]
        found = np.array(list(evaluate(tried, None)))
        for best in np.argsort(-(found**2).sum(axis=1), kind="stable"):  # so that the best has the last word
            if (change := tried[best] - vector) @ change > 1e-6:
                slopes += np.outer(found[best] - errors - slopes @ change, change / (change @ change))
        if found[best] @ found[best] < cost:
            vector, errors, reach = tried[best], found[best], trials[best][1]
            cost = errors @ errors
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
