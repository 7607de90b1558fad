"""Fits the stand-ins of gains and inflows, whose forms are in `hydrology.catchments`."""

import numpy as np
from scipy.linalg import block_diag

from ...hydrology.catchments import terms_of
from ...hydrology.water_year import Floats
from .forecasts import Calendar
from .seasonal import by_season, least_squares, seasonal_penalty

#: Penalties on the roughness and the size of weights, in days of evidence.
_LOCAL, _STORAGE, _TRANSFER = (1000.0, 30.0), (30.0, 0.1), 20.0
#: How much the errors of months and of years count beside those of days, so that volumes come out right.
_MONTHS, _YEARS = 2.0, 4.0
_TRANSFERS = 3  # the local terms that an inflow has
_WEEK = 7  # the local term that is the week's mean runoff
_CALM = 0.3  # of mean runoff, below which errors are taken to shrink no further
_SPELL = 30  # days over which the noise is made to add up as the errors do


class Catchment:
    """One flow on record, which is NaN where it is unknown or left out, with what it follows and is like."""

    def __init__(
        self, calendar: Calendar, season: Floats, own: Floats, runoff: list[Floats], likes: list[Floats]
    ) -> None:
        self._calendar, self._season, self._own, self._seen = calendar, season, own, ~np.isnan(own)
        self._runoff, self._likes = (np.reshape(given, (-1, len(own))).T for given in (runoff, likes))
        self._means = np.maximum(np.maximum(self._runoff[self._seen], 0).mean(axis=0), 1e-12)

    def gain(self, is_signed: bool) -> dict[str, Floats]:
        """Its rain is read from those of its rivers that tell it best, which are the least fed by snow."""
        shares = np.ones(len(self._means))
        if len(shares) > 1:
            alone = np.column_stack([self._gain(one, is_signed)[1] for one in np.eye(len(shares))])
            rows = self._rows(alone, self._terms(shares / self._means / len(shares))[1])
            found = least_squares(rows, np.zeros((len(shares),) * 2), np.zeros(len(shares), bool))
            shares = found if found.any() else shares
        return self._gain(shares / max(shares.sum(), 1e-300), is_signed)[0]

    def _gain(self, shares: Floats, is_signed: bool) -> tuple[dict[str, Floats], Floats]:
        """No weight of runoff is negative, so the gain falls as the runoff does."""
        scales, likes = shares / self._means, self._likes.shape[1]
        _, local, _, start = self._terms(scales)
        terms = np.hstack([local, self._likes])
        sizes = np.sqrt(np.mean((terms * self._weights(local)[:, None])[self._seen] ** 2, axis=0))
        sizes = np.where(sizes > 0, np.maximum(sizes, np.pad(np.full(local.shape[1], 0.1), (0, likes))), 1)
        design = np.hstack([self._season, by_season(terms / sizes, self._season)])
        penalty = block_diag(np.zeros((12, 12)), seasonal_penalty(terms.shape[1], *_LOCAL))
        signs = np.repeat([is_signed, *[False] * local.shape[1], *[True] * likes], 12)
        found = least_squares(self._rows(design, local), penalty, signs)
        weights = np.hsplit(found[12:].reshape(-1, 12).T / sizes, [local.shape[1]])
        fit = {"scales": scales, "start": start, "base": found[:12], "local": weights[0], "likes": weights[1]}
        return fit, design @ found

    def inflow(self) -> dict[str, Floats]:
        """Only the storage upstream changes with the season, so the season of runoff changes no volume."""
        scales, likes = np.full(len(self._means), 1 / self._means.sum()), self._likes.shape[1]
        runoff, local, storage, start = self._terms(scales)
        stored = by_season(storage, self._season)
        steady = np.column_stack([runoff, self._likes, local[:, :_TRANSFERS]])
        design = np.hstack([steady, -np.diff(stored, axis=0, prepend=stored[:1])])
        penalty = block_diag(
            np.diag([0.0] * (1 + likes) + [_TRANSFER] * _TRANSFERS),
            seasonal_penalty(storage.shape[1], *_STORAGE),
        )
        signs = np.repeat([False, True, False], [1, likes + _TRANSFERS, stored.shape[1]])
        found = least_squares(self._rows(design, local), penalty, signs)
        share, by_likes, transfers, held = np.split(found, np.cumsum([1, likes, _TRANSFERS]))
        return {
            "scales": scales,
            "start": start,
            "base": np.zeros(12),
            "local": np.tile(np.pad(transfers, (0, local.shape[1] - _TRANSFERS)), (12, 1)),
            "likes": np.tile(by_likes, (12, 1)),
            "share": share,
            "storage": held.reshape(-1, 12).T,
        }

    def noise(
        self, scales: Floats, modelled: Floats, can_be_negative: bool
    ) -> tuple[dict[str, Floats], Floats]:
        """Its coefficients, and each day's error in standard errors."""
        errors, seen, months = self._own - modelled, self._seen, self._calendar.months
        level = np.maximum(self._terms(scales)[1][:, _WEEK], 0.02) if len(scales) else np.ones(len(errors))

        def sized(growth: float) -> tuple[Floats, Floats]:
            size = (1 - growth) * np.sqrt(level) + growth * level
            found, usual = (np.bincount(months[seen], own[seen], 12) for own in (np.abs(errors), size))
            spread = np.sqrt(np.pi / 2) * found / usual
            return spread, size * spread[months] + 1e-300

        def misfit(growth: float) -> float:
            size = sized(growth)[1][seen]
            return float(np.sum(np.log(size) + np.sqrt(np.pi / 2) * np.abs(errors[seen]) / size))

        growth = min(np.linspace(0, 1, 5).tolist(), key=misfit)
        spread, size = sized(growth)
        standard = np.clip(np.nan_to_num(errors / size), -3, 3)
        lowest = [np.quantile(self._own[seen & (months == month)], 0.01) for month in range(12)]
        low = np.array(lowest) if can_be_negative else np.zeros(12)
        fit = {"low": low, "spread": spread, "growth": np.array([growth])}
        return fit | {"persistence": _persistence(standard[seen])}, standard

    def _terms(self, scales: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Runoff against its mean, its local and storage terms, and each month's usual slow means."""
        runoff, calendar = np.maximum(self._runoff @ scales, 0), self._calendar
        slow = terms_of(runoff, np.full(2, float(len(scales) > 0)))[2]
        start = np.column_stack(
            [np.nanmean(calendar.monthly(np.where(self._seen, own, np.nan)), 0) for own in slow.T]
        )
        local, storage, _ = terms_of(runoff, self._season[0] @ start)
        return runoff, local, storage, start

    def _weights(self, local: Floats) -> Floats:
        """Errors grow with the flow, and floods must not decide what a drought brings."""
        weights = 1 / np.sqrt(local[:, _WEEK] + _CALM)
        return weights / weights[self._seen].mean()

    def _rows(self, design: Floats, local: Floats) -> Floats:
        """The weighted days, months and years on record, each with its flow in the last column."""
        calendar, seen = self._calendar, self._seen
        days, weights = np.column_stack([design, self._own])[seen], self._weights(local)[seen]
        rows = [days * weights[:, None]]
        for periods, worth in ((12 * calendar.years + calendar.months, _MONTHS), (calendar.years, _YEARS)):
            _, firsts, counts = np.unique(periods[seen], return_index=True, return_counts=True)
            weight = np.add.reduceat(weights, firsts) / counts * np.sqrt(worth / counts)
            rows.append(np.add.reduceat(days, firsts) * weight[:, None])
        return np.vstack(rows)


def _persistence(errors: Floats) -> Floats:
    """From one day to the next, of noise whose monthly means vary as much as those of the errors."""
    means = np.convolve(errors, np.full(_SPELL, 1 / _SPELL), "valid")
    tried, lags = np.linspace(0, 0.98, 50), np.abs(np.subtract.outer(np.arange(_SPELL), np.arange(_SPELL)))
    shares = (tried[:, None] ** lags.ravel()).mean(axis=1)
    return np.array(np.interp(np.mean(means**2) / (np.mean(errors**2) + 1e-300), shares, tried))
