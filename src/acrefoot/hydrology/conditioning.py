"""Bends a synthetic year to the runoff that is known of it, in any basins and at any steps."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .climate import Climate, Past
from .water_year import Floats

Months = NDArray[np.int64]
Mask = NDArray[np.bool_]

#: Logs are taken of runoff plus this share of its mean, so that a dry day or month is no outlier.
OFFSET = 0.02
_TOLERANCE = 0.03  # of log volumes, so that those which repeat or contradict each other can be fitted
_NOISE = 0.5  # variance that measuring adds to a standardised surge
_FEWEST_DAYS = 10  # that say anything of their month
_TURNS = 50
_GAP_DAYS = 10  # over which the days beside a gap lose their hold on it


@dataclass(frozen=True)
class Known:
    """What is known of one water year."""

    daily: Floats  # [day, basin], with NaN
    #: Volumes, each with the [month, basin] cells that it covers.
    volumes: list[tuple[float, Mask]]
    #: In a changed climate, each [month, basin]'s usual share of the year against the fitted one.
    shift: Floats | float = 1.0


def likeliest_shocks(climate: Climate, past: Past, drawn: Floats, known: Known, months: Months) -> Floats:
    """The shocks nearest to those drawn that give the known volumes, by Gauss-Newton steps.

    Basins and months that are not known then follow those that are, and keep their own scatter.
    """
    totals, days = _evidence(known, months)
    if not len(totals):
        return drawn
    offset = OFFSET * np.einsum("vmb,mb->v", days, climate.normal) + 1e-300
    wanted, shocks = np.log(np.maximum(totals, 0) + offset), drawn.ravel()
    nudges = 1e-4 * np.eye(drawn.size + 1, drawn.size, -1)
    with _threads().limit(limits=1):
        for _ in range(8):
            monthly, _ = climate.next_year(past, (shocks + nudges).reshape(-1, *drawn.shape))
            logs = np.log(monthly.reshape(len(nudges), -1) @ days.reshape(len(days), -1).T + offset)
            slopes = (logs[1:] - logs[0]).T / 1e-4
            misses = wanted - logs[0] + slopes @ (shocks - drawn.ravel())
            weights = np.linalg.solve(slopes @ slopes.T + _TOLERANCE**2 * np.eye(len(totals)), misses)
            step = drawn.ravel() + slopes.T @ weights - shocks
            shocks = shocks + step / max(np.abs(step).max() / 2, 1)
    return shocks.reshape(drawn.shape)


@cache
def _threads() -> Any:
    """On a busy machine, the linear algebra's threads make these small solves a hundred times slower."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _evidence(known: Known, months: Months) -> tuple[Floats, Floats]:
    """Each known volume, and the days of each month and basin in it."""
    lengths = np.bincount(months)[:, None]
    rows = [(total, 1.0 * cells * lengths) for total, cells in known.volumes]
    counts, sums = (
        by_month(~np.isnan(known.daily) * 1.0, months),
        by_month(np.nan_to_num(known.daily), months),
    )
    for month, basin in np.argwhere(counts >= _FEWEST_DAYS):
        days = np.zeros_like(counts)
        days[month, basin] = counts[month, basin]
        rows.append((sums[month, basin], days))
    return np.array([total for total, _ in rows]), np.array([days for _, days in rows], float)


def by_month(daily: Floats, months: Months) -> Floats:
    return np.add.reduceat(daily, np.searchsorted(months, np.arange(12)))


def surges(daily: Floats, trend: Floats, offset: Floats, months: Months) -> Floats:
    """Log runoff less its trend, about each month's mean of that. It is NaN where runoff is."""
    logs = np.log(np.maximum(daily, 0) + offset) - np.log(trend + offset)
    counts = np.maximum(by_month(~np.isnan(logs) * 1.0, months), 1)
    return logs - (by_month(np.nan_to_num(logs), months) / counts)[months]


def with_known_storms(drawn: Floats, seen: Floats, mixing: Floats) -> Floats:
    """Standardised surges in which basins without a record share the storms of those with one."""
    surge, covariance = drawn.copy(), mixing @ mixing.T + _NOISE * np.eye(len(mixing))
    patterns, which = np.unique(~np.isnan(seen), axis=0, return_inverse=True)
    for number, has in enumerate(patterns):
        if has.any():
            days = which.ravel() == number
            weights = np.linalg.solve(covariance[np.ix_(has, has)], covariance[has])
            surge[days] += (np.clip(seen, -2.5, None) - drawn)[days][:, has] @ weights
    return surge


def with_known_volumes(runoff: Floats, known: Known, months: Months) -> Floats:
    """Put in the known days, and then scale the others to each volume, from the finest to the coarsest."""
    free, runoff = np.isnan(known.daily), _bridged(runoff, known.daily)
    volumes = [(total, cells[months], cells.sum()) for total, cells in known.volumes]
    sums = [(total, inside) for total, inside, size in sorted(volumes, key=lambda v: v[2]) if size > 1]
    for total, inside, size in volumes:
        if size == 1:
            free = _scale(runoff, free, total, inside)
    # Sums that overlap in part, such as a river's year and a valley's spring, are met by turns.
    for total, inside in _TURNS * [entry for entry in sums if (entry[1] & free).any()]:
        if total > runoff[inside & ~free].sum():
            _scale(runoff, free, total, inside)
    for total, inside in sums:
        free = _scale(runoff, free, total, inside)
    return runoff


def _scale(runoff: Floats, free: Mask, total: float, inside: Mask) -> Mask:
    """Give the free days inside a volume what is left of it, and return the days that are still free."""
    if (scaled := inside & free).any():
        left = total - runoff[inside & ~free].sum()
        runoff[scaled] *= max(left, min(total, 0)) / runoff[scaled].sum()
    return free & ~inside


def _bridged(runoff: Floats, daily: Floats) -> Floats:
    """Each gap in the known days begins and ends at their level."""
    runoff, days = np.maximum(runoff, 1e-30), np.arange(len(runoff))
    for modelled, seen in zip(runoff.T, daily.T, strict=True):
        if (has := seen > 0).any():
            before = np.maximum.accumulate(np.where(has, days, -2 * len(days)))
            after = np.minimum.accumulate(np.where(has, days, 3 * len(days))[::-1])[::-1]
            distance = np.minimum(days - before, after - days)
            miss = np.interp(days, days[has], np.clip(np.log(seen[has] / modelled[has]), -3, 3))
            modelled *= np.exp(miss * np.exp(-distance / _GAP_DAYS))
    return np.where(np.isnan(daily), runoff, daily)
