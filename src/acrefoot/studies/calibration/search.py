"""A search in rounds, which can be stopped and resumed."""

import json
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from ...errors import InputError
from ...inputs.guard import unguarded
from ...inputs.text import read_text
from ...results.output import write_text
from ...version import RULES_EDITION
from .descent import descend
from .problem import Problem
from .slopes import measure_slopes
from .workers import evaluating

FORMAT_VERSION = 1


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
    errors = problem.errors(start)
    state = Search(problem.fingerprint(errors), seed, start.tolist(), [float(np.sum(errors**2))])
    if checkpoint and checkpoint.exists():
        state = _resumed(checkpoint, state, problem)
    remaining, vector = range(len(state.costs) - 1, rounds), np.array(state.vector, float)
    if remaining and not np.array_equal(vector, start):
        errors = problem.errors(vector)
    # Sums on several threads round differently, and those threads would take the workers' cores.
    with evaluating(problem, workers) as evaluate, threadpool_limits(1):
        for done in remaining:
            random = np.random.default_rng([seed, done])
            slopes = measure_slopes(problem, evaluate, vector, done, random, partial(report, state))
            vector, errors = descend(evaluate, vector, errors, slopes, random)
            state.vector, state.costs = vector.tolist(), [*state.costs, float(errors @ errors)]
            if checkpoint:
                write_text(checkpoint, json.dumps(asdict(state)))
            report(state, done + 1)
    return state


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
