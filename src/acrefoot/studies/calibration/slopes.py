"""The effect of each parameter on the errors, apart from the noise of the rules' thresholds.

Any small change can tip an announcement or a year type, after which banks and reservoirs differ for years.
That noise is measured by jittering all parameters a little. An effect on a series is kept only as far as it
stands out from that.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...hydrology.water_year import Floats
from .problem import Problem
from .workers import Evaluate

#: Widths of the step, as shares of a parameter's range, taken in turn.
_STEPS = (0.12, 0.08, 0.1, 0.06)
#: A parameter whose step changes the errors by less than that share is tried again with the wide step.
_IDLE, _WIDE_STEP = 1e-3, 0.35
#: The jitter, as a share of each range, and the number of opposite pairs of it.
_JITTER, _PAIRS = 0.005, 4
#: An effect whose square is less than this many times the noise's is taken to be none.
_LEAST_SIGNAL = 2


class Slopes(NamedTuple):
    #: Of all the errors, [error, parameter].
    values: Floats
    #: How much less the vector costs than those right beside it.
    luck: float


def measure_slopes(
    problem: Problem,
    evaluate: Evaluate,
    vector: Floats,
    number: int,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> Slopes:
    """In the round with that `number`.

    A habit has much the same effect in every run. So each round measures one run, in turn, and that stands
    for the others. Trials are still judged by them all.
    """
    run, count = number % len(problem.runs), len(vector)
    steps = _STEPS[number % len(_STEPS)] * random.choice([-1.0, 1.0], count)
    steps[np.abs(vector + steps - 0.5) > 0.5] *= -1
    jitters = np.minimum(_JITTER, np.minimum(vector, 1 - vector)) * random.choice([-1, 1], (_PAIRS, count))
    misfits = evaluate([vector, *(vector + jitters), *(vector - jitters), *(vector + np.diag(steps))], run)
    here = next(misfits)
    # The true effects of a pair cancel, which leaves its noise.
    pairs = np.array([next(misfits) for _ in range(2 * _PAIRS)]).reshape(2, _PAIRS, -1).mean(axis=0)
    typical, noise = pairs.mean(axis=0), 2 * pairs.var(axis=0, ddof=1)

    stepped = np.empty((count, len(here)))
    for column, misfit in enumerate(misfits):
        stepped[column] = misfit
        report(number + column / count)
    # A target that never binds has no slope, and may have one further off.
    idle = np.flatnonzero(np.linalg.norm(stepped - here, axis=1) <= _IDLE * np.linalg.norm(here))
    steps[idle] = np.where(vector[idle] < 0.5, _WIDE_STEP, -_WIDE_STEP)
    for column, misfit in zip(idle.tolist(), evaluate((vector + np.diag(steps))[idle], run), strict=True):
        stepped[column] = misfit

    effects = np.where(stepped == here, 0, stepped - typical)
    slopes = (above_noise(effects, noise, problem.first_rows()) / steps[:, None]).T
    luck = (typical @ typical + noise.sum() - here @ here) * sum(own.weight for own in problem.runs)
    return Slopes(problem.joined(np.eye(count), [slopes] * len(problem.runs)), max(float(luck), 0.0))


def above_noise(effects: Floats, noise: Floats, first_rows: list[int]) -> Floats:
    """Shrink each parameter's effect on each series, [parameter, error], by the noise's share of it."""
    signals, floors = np.add.reduceat(effects**2, first_rows, axis=1), np.add.reduceat(noise, first_rows)
    noisy = np.divide(_LEAST_SIGNAL * floors, signals, out=np.ones_like(signals), where=signals > 0)
    return effects * np.repeat(np.maximum(1 - noisy, 0), np.diff([*first_rows, len(noise)]), axis=1)
