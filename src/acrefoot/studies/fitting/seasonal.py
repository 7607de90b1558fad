"""Least squares for weights that change smoothly through the year, and that may be held at zero or above."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import nnls

from ...hydrology.water_year import Floats

_STEPS = np.eye(12) - np.roll(np.eye(12), 1, axis=0)


def by_season(terms: Floats, season: Floats) -> Floats:
    """A column for each term in each month: [day, term] becomes [day, term and month]."""
    return (terms[:, :, None] * season[:, None, :]).reshape(len(terms), -1)


def seasonal_penalty(terms: int, roughness: float, size: float) -> Floats:
    """On the steps of `by_season`'s weights from month to month and on their size, in days of evidence."""
    return block_diag(*[roughness * _STEPS.T @ _STEPS + size * np.eye(12)] * terms)


def least_squares(rows: Floats, penalty: Floats, is_signed: NDArray[np.bool_]) -> Floats:
    """The weights of all columns but the last, which is the target."""
    products = rows.T @ rows
    normal = products[:-1, :-1] + penalty
    root = np.linalg.cholesky(normal + np.diag(1e-9 * np.diag(normal) + 1e-9)).T
    target = solve_triangular(root, products[:-1, -1], trans="T")
    if is_signed.all():
        return solve_triangular(root, target)
    # A weight of either sign is the difference of two that are not negative.
    both = nnls(np.hstack([root, -root[:, is_signed]]), target, maxiter=100 * len(root))[0]
    weights = both[: len(root)]
    weights[is_signed] -= both[len(root) :]
    return weights
