"""How an outcome depends on the keys that were sampled: their shares of its variance, and its surface."""

from itertools import combinations
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np

from ...hydrology.water_year import Floats

if TYPE_CHECKING:
    import pandas

#: Points along a key whose samples are scattered.
_POINTS = 9


def is_numeric(values: "pandas.Series[Any]") -> bool:
    return values.dtype.kind in "if"


def is_grid(samples: "pandas.DataFrame") -> bool:
    """Whether every combination of the keys' values is there, equally often."""
    counts = samples.value_counts()
    return len(counts) == prod(samples.nunique().tolist()) and counts.nunique() == 1


def levels_of(values: "pandas.Series[Any]", on_grid: bool) -> list[Any]:
    """The values of a key at which a surface is given."""
    own = values.unique().tolist()
    if not is_numeric(values):
        return own
    return (
        sorted(own) if on_grid or len(own) <= _POINTS else np.linspace(min(own), max(own), _POINTS).tolist()
    )


class GridSurface:
    """The outcomes themselves. A key's share is its main effect in an analysis of variance."""

    fit = np.nan

    def __init__(self, samples: "pandas.DataFrame", outcomes: "pandas.Series[float]") -> None:
        self._samples, self._outcomes = samples, outcomes
        whole = float(np.var(outcomes)) if np.ptp(outcomes.to_numpy()) else np.nan
        self.shares = [float(np.var(outcomes.groupby(samples[key]).mean())) / whole for key in samples]

    def over(self, levels: dict[str, list[Any]]) -> Floats:
        """At each combination of some keys' values, and averaged over the other keys."""
        import pandas as pd

        means = self._outcomes.groupby([self._samples[key] for key in levels]).mean()
        first, *others = levels.values()
        wanted = pd.MultiIndex.from_product([first, *others]) if others else pd.Index(first)
        return np.asarray(means.reindex(wanted), float).reshape([len(own) for own in levels.values()])


class _Basis:
    """Functions of one key that are orthonormal over its samples: a line and a parabola, or contrasts."""

    def __init__(self, values: "pandas.Series[Any]") -> None:
        self._levels, self.is_numeric = values.unique().tolist(), is_numeric(values)
        self._weights = np.linalg.inv(np.linalg.qr(self._raw(values.tolist()) / np.sqrt(len(values)), "r"))

    def _raw(self, values: list[Any]) -> Floats:
        if not self.is_numeric:
            return np.array([[1, *(own == level for level in self._levels[1:])] for own in values], float)
        low, high = min(self._levels), max(self._levels)
        return np.vander((np.array(values) - low) / (high - low), min(3, len(self._levels)), increasing=True)

    def __call__(self, values: list[Any]) -> Floats:
        return (self._raw(values) @ self._weights)[:, 1:]


#: A product of functions, each given by its key and its place in that key's basis.
_Term = tuple[tuple[str, int], ...]


class FittedSurface:
    """A least-squares polynomial, whose terms give the shares of variance (Sobol's first-order indices).

    It is linear, or has squares, or products of two keys as well: whichever best predicts each sample when
    that one is left out. `fit` is the share of the variance that those predictions explain.
    """

    def __init__(self, samples: "pandas.DataFrame", outcomes: "pandas.Series[float]") -> None:
        self._bases = {key: _Basis(samples[key]) for key in samples.columns}
        at = {key: basis(samples[key].tolist()) for key, basis in self._bases.items()}
        mains = [(key, place) for key, own in at.items() for place in range(own.shape[1])]
        lines = [own for own in mains if not (own[1] and self._bases[own[0]].is_numeric)]
        products: list[_Term] = [pair for pair in combinations(lines, 2) if pair[0][0] != pair[1][0]]
        linear: list[_Term] = [(), *((own,) for own in lines)]
        curved: list[_Term] = [(), *((own,) for own in mains)]

        y, best = outcomes.to_numpy(), np.inf
        self._terms: dict[_Term, float] = {(): np.nan}
        self.shares, self.fit = [np.nan] * len(at), np.nan
        for terms in (
            own for own in (linear, curved, linear + products, curved + products) if len(own) < len(y)
        ):
            x = np.column_stack([prod((at[k][:, n] for k, n in own), start=np.ones(len(y))) for own in terms])
            inverse = np.linalg.pinv(x)
            weights, leverage = inverse @ y, np.einsum("ij,ji->i", x, inverse)
            misses = y - x @ weights
            if (error := np.mean((misses / np.maximum(1 - leverage, 1e-9)) ** 2)) >= best:
                continue
            best, self._terms = error, dict(zip(terms, weights.tolist(), strict=True))
            if np.ptp(y):
                whole = np.sum(weights[1:] ** 2) + np.sum(misses**2) / (len(y) - len(terms))
                self.shares = [self._variance_from(key) / whole for key in at]
                self.fit = float(1 - error / np.var(y))

    def _variance_from(self, key: str) -> float:
        return sum(weight**2 for term, weight in self._terms.items() if [own for own, _ in term] == [key])

    def over(self, levels: dict[str, list[Any]]) -> Floats:
        """At each combination of some keys' values. A term with any other key averages to nothing."""
        places = np.indices([len(own) for own in levels.values()])
        at = {
            key: self._bases[key](own)[place]
            for (key, own), place in zip(levels.items(), places, strict=True)
        }
        surface = np.zeros(places.shape[1:])
        for term, weight in self._terms.items():
            if all(key in at for key, _ in term):
                surface += weight * prod(at[key][..., place] for key, place in term)
        return surface


def crossings(levels: list[float], outcomes: Floats, threshold: float) -> list[float]:
    """Where straight lines between the outcomes at some levels of a key meet a threshold."""
    gaps = (outcomes - threshold).tolist()
    found = [level for level, gap in zip(levels, gaps, strict=True) if gap == 0]
    for low, high, before, after in zip(levels, levels[1:], gaps, gaps[1:], strict=False):
        if before * after < 0:
            found.append(low + (high - low) * before / (before - after))
    return sorted(found)
