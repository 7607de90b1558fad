"""Bounded least squares, in rounds.

Each round measures the effect of every parameter by one simulation, with a step wide enough to see
past the model's thresholds. SciPy's trust-region solver then follows those slopes, which Broyden's
rule corrects after each of its trials. One threshold can spoil a step for all, so the solver is
then started again on random parts of the vector.
"""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.guard import unguarded
from ...inputs.text import read_text
from ...results.output import write_text
from ...version import RULES_EDITION
from .problem import Problem
from .workers import evaluating

FORMAT_VERSION = 1
#: Widths of the step, as shares of a parameter's range, taken in turn.
_STEPS = (0.12, 0.08, 0.05)
_TRIALS, _LATER_TRIALS = 12, 6  # of the solver, on its first start and on each later one
_REACH = 0.08  # of its first trial, as the typical move of a parameter
_PARAMETERS_A_RESTART = 20

Columns = NDArray[np.int64]


@dataclass
class Search:
    """All that is needed to go on from the end of a round."""

    fingerprint: str
    seed: int
    vector: list[float]
    costs: list[float]  # at the start, and after each round
    format_version: int = FORMAT_VERSION
    rules: int = RULES_EDITION


def search(
    problem: Problem,
    rounds: int,
    seed: int = 0,
    workers: int = 1,
    checkpoint: Path | None = None,
    report: Callable[[Search, float], None] = lambda *_: None,
) -> Search:
    """The result depends on the seed, and not on the workers or on stopping and resuming.

    `report` is told the state and the number of rounds done, after every simulation.
    """
    start = problem.parameters.start
    state = Search(problem.fingerprint(), seed, start.tolist(), [float(np.sum(problem.errors(start) ** 2))])
    if checkpoint and checkpoint.exists():
        state = _resumed(checkpoint, state, problem)
    with evaluating(problem, workers) as evaluate:
        for done in range(len(state.costs) - 1, rounds):
            vector, random = np.array(state.vector), np.random.default_rng([seed, done])
            errors = problem.errors(vector)
            steps = _STEPS[done % len(_STEPS)] * random.choice([-1.0, 1.0], len(vector))
            steps[np.abs(vector + steps - 0.5) > 0.5] *= -1
            slopes = np.empty((len(errors), len(vector)))
            for column, stepped in enumerate(evaluate(vector + np.diag(steps))):
                slopes[:, column] = (stepped - errors) / steps[column]
                report(state, done + column / len(vector))
            vector, errors = _descend(
                problem, vector, errors, slopes, np.arange(len(vector)), _REACH, _TRIALS
            )
            for _ in range(len(vector) // _PARAMETERS_A_RESTART):
                some = random.choice(len(vector), len(vector) // random.choice([1, 2, 4]), replace=False)
                reach = _REACH * random.uniform(0.25, 1)
                vector, errors = _descend(problem, vector, errors, slopes, some, reach, _LATER_TRIALS)
            state.vector, state.costs = vector.tolist(), [*state.costs, float(errors @ errors)]
            if checkpoint:
                write_text(checkpoint, json.dumps(asdict(state)))
            report(state, done + 1)
    return state


def _descend(
    problem: Problem, vector: Floats, errors: Floats, slopes: Floats, some: Columns, reach: float, trials: int
) -> tuple[Floats, Floats]:
    """Move some of the parameters. Return the best vector that was tried, and its errors."""
    best, slopes = [vector, errors], slopes[:, some]

    def trial(move: Floats) -> Floats:
        if not move.any():
            return errors
        tried = vector.copy()
        tried[some] = np.clip(vector[some] + move, 0, 1)
        found, change = problem.errors(tried), (tried - best[0])[some]
        if change @ change > 1e-6:
            slopes[:] += np.outer(found - best[1] - slopes @ change, change / (change @ change))
        if found @ found < best[1] @ best[1]:
            best[:] = tried, found
        return found

    # The solver's first reach is one `x_scale`, and it starts just inside the bounds.
    bounds = -vector[some] - 1e-6, 1 - vector[some] + 1e-6
    scale = reach * np.sqrt(len(some))
    least_squares(trial, np.zeros(len(some)), lambda _: slopes.copy(), bounds, x_scale=scale, max_nfev=trials)
    return best[0], best[1]


def _resumed(checkpoint: Path, fresh: Search, problem: Problem) -> Search:
    with unguarded():
        text = read_text(checkpoint)
    try:
        state = Search(**{"rules": 1} | json.loads(text))
    except (ValueError, TypeError):
        raise InputError(f"{checkpoint}: is not a checkpoint of a calibration; move it away") from None
    is_same = state.fingerprint == fresh.fingerprint or _has_the_same_costs(state, fresh, problem)
    is_earlier = state.rules in range(1, RULES_EDITION) and _fits(state, fresh)
    if not (is_same or is_earlier) or (state.format_version, state.seed) != (FORMAT_VERSION, fresh.seed):
        raise InputError(
            f"{checkpoint}: is of a calibration with other inputs or another seed; delete it to start afresh"
        )
    if not is_same:
        warnings.warn(
            f"{checkpoint}: was begun under rules that have since been corrected, so its inputs cannot be "
            "checked; the search goes on from its values, with its first and last costs measured again",
            stacklevel=2,
        )
        state.costs[0], state.costs[-1] = fresh.costs[0], _cost(problem, state)
    return replace(state, fingerprint=fresh.fingerprint, rules=RULES_EDITION)


def _cost(problem: Problem, state: Search) -> float:
    return float(np.sum(problem.errors(np.array(state.vector, float)) ** 2))


def _fits(state: Search, fresh: Search) -> bool:
    """Whether it has costs, and a value in range for each parameter."""
    try:
        vector, costs = np.array(state.vector, float), np.array(state.costs, float)
    except (ValueError, TypeError):
        return False
    is_shaped = vector.shape == (len(fresh.vector),) and costs.ndim == 1 and costs.size > 0
    return is_shaped and bool(((vector >= 0) & (vector <= 1)).all())


def _has_the_same_costs(state: Search, fresh: Search, problem: Problem) -> bool:
    """Another processor or release may round differently, which changes the fingerprint."""
    return _fits(state, fresh) and np.allclose(
        [fresh.costs[0], _cost(problem, state)], [state.costs[0], state.costs[-1]], rtol=1e-9, atol=0
    )
