"""Fits the storms and the snow of synthetic hydrology."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import Ridge

from ...hydrology.conditioning import OFFSET, by_month, surges
from ...hydrology.months import spread_over_days
from ...hydrology.synthetic import by_wetness, draw_storms, stormy, trend
from ...hydrology.water_year import Floats, month_weights
from .forecasts import Calendar

#: Share of the snow that has fallen when the melt is taken to begin.
_FALLEN = 0.9
_MOST_DAYS = 0.8  # share of a month's or a year's days that must be known, for it to count
_TRIALS = 300  # years of storms that are drawn, to size the floods
_STRETCHES = np.linspace(0.5, 1.75, 6)  # the multipliers of storminess that are tried


def mixing_of(samples: Floats, shrinkage: float = 0.01) -> Floats:
    """A root of the columns' correlation, shrunk a little so that few rows still give one."""
    standard = samples / (np.sqrt((samples**2).sum(axis=0)) + 1e-300)
    correlation = (1 - shrinkage) * standard.T @ standard
    np.fill_diagonal(correlation, 1)
    return np.linalg.cholesky(correlation)


class _Year(NamedTuple):
    """A water year with runoff by day."""

    months: NDArray[np.int64]
    season: Floats
    daily: Floats  # [day, basin], with NaN
    means: Floats  # [month, basin]


def fit_storms(
    calendar: Calendar, daily: Floats, monthly: Floats, whole: NDArray[np.bool_]
) -> dict[str, Floats]:
    """Three-day means leave out most of the noise of measuring, and wet months count for most."""
    normal, found, peaks, weights, years = monthly.mean(axis=0), [], [], [], []
    for year, means in zip(calendar.years[0] + np.flatnonzero(whole), monthly, strict=True):
        days = calendar.years == year
        if np.isnan(daily[days]).all():
            continue
        months, season = calendar.months[days], month_weights(calendar.days[days], calendar.first_month)
        years.append(_Year(months, season, daily[days], means))
        surge = surges(daily[days], trend(means, season), OFFSET * normal[months], months)
        weights.append(
            means * (by_month(~np.isnan(surge) * 1.0, months) >= _MOST_DAYS * np.bincount(months)[:, None])
        )
        if (~np.isnan(surge)).any(axis=0).all():
            found.append(_three_days(np.nan_to_num(surge) * np.sqrt(means / normal.mean(axis=0))[months]))
        peaks.append([_peak(np.exp(np.nan_to_num(surge[months == month]))) for month in range(12)])

    if not years:  # only months are known, and so nothing of storms
        return {
            "storminess": np.zeros_like(normal),
            "storm_mixing": np.eye(len(normal.T), len(normal.T) + 1, 1),
        }
    root = mixing_of(np.concatenate([np.zeros((1, daily.shape[1])), *found]))
    correlation = root @ root.T
    shared = 0.99 * correlation.sum(axis=1) / np.sqrt(correlation.sum())
    mixing = np.column_stack([shared, np.linalg.cholesky(correlation - np.outer(shared, shared))])
    means, worth = np.array([year.means for year in years]), np.add(weights, 1e-300)
    growth = _growth(np.array(peaks), means / normal, worth / normal.mean(axis=0))
    storminess = _storminess(np.average(peaks, 0, worth), mixing)
    storminess /= np.average(by_wetness(means, normal, growth), 0, worth)
    spreads = [storminess * by_wetness(year.means, normal, growth) for year in years]
    storminess *= _stretch_for_floods(years, spreads, mixing)
    return {"storminess": storminess, "storm_mixing": mixing, "storm_growth": growth}


def _growth(peaks: Floats, wetness: Floats, weights: Floats) -> Floats:
    """Each month's slope of log storminess on log wetness, in all basins. All are [year, month, basin]."""
    logs = np.log(by_wetness(wetness, np.ones(1), np.ones(12))), np.log(np.maximum(np.log(peaks), 0.02))
    x, y = (own - np.average(own, 0, weights) for own in logs)
    sums = [(weights * x * own).sum(axis=(0, 2)) for own in (y, x)]
    # Its neighbours count half as much as a month itself, and a little evidence is added that there is none.
    rise, run = (own + (np.roll(own, 1) + np.roll(own, -1)) / 2 for own in sums)
    return np.clip(rise / (run + 1), 0, 1)


def _stretch_for_floods(years: list[_Year], spreads: list[Floats], mixing: Floats) -> Floats:
    """By trial, the multiplier at which each year's own months give a highest day as high as on record."""
    random, misses = np.random.default_rng(0), np.zeros((len(_STRETCHES), len(mixing)))
    for (months, season, daily, means), storminess in [*zip(years, spreads, strict=True)] * -(
        -_TRIALS // len(years)
    ):
        flood = np.nan_to_num(daily).max(axis=0)
        counts = (np.mean(~np.isnan(daily), axis=0) >= _MOST_DAYS) & (flood > 0)
        surge = draw_storms(random, len(months), mixing, np.zeros(len(mixing)))[1]
        volumes, level, usual = (
            means * np.bincount(months)[:, None],
            trend(means, season),
            season @ storminess,
        )
        for miss, stretch in zip(misses, _STRETCHES, strict=True):
            drawn = spread_over_days(volumes, level * stormy(surge, stretch * usual), months)
            miss[counts] += np.log(drawn.max(axis=0)[counts] / flood[counts])
    return np.array([np.interp(0, own, _STRETCHES) if own[-1] > own[0] else 1.0 for own in misses.T])


def _three_days(values: Floats) -> Floats:
    return (values[:-2] + values[1:-1] + values[2:]) / 3


def _peak(values: Floats) -> Floats:
    return _three_days(values).max(axis=0) / values.mean(axis=0)


def _storminess(peaks: Floats, mixing: Floats) -> Floats:
    """By trial, the spread at which a month's highest days stand as far above its mean as on record."""
    _, surge = draw_storms(np.random.default_rng(0), 30 * 1000, mixing, np.zeros(len(mixing)))
    months, spreads = surge.reshape(-1, 30, len(mixing)).swapaxes(0, 1), np.linspace(0, 2, 21)
    tried = np.array([_peak(stormy(months, spread)).mean(axis=0) for spread in spreads])
    return np.column_stack([np.interp(aim, own, spreads) for aim, own in zip(peaks.T, tried.T, strict=True)])


def fit_snow(
    calendar: Calendar, snow: list[Floats | None], monthly: Floats, whole: NDArray[np.bool_]
) -> dict[str, Floats]:
    """A regression for each month keeps what the snow so far says of the melt, and no more."""
    weights, errors = np.zeros((4, *monthly.shape[1:])), np.zeros_like(monthly)
    melting, spread = np.zeros((2, *monthly.shape[1:]))
    for basin, values in enumerate(snow):
        highest = np.full((len(whole), 12), np.nan)
        if values is not None:
            np.fmax.at(highest, (calendar.years - calendar.years[0], calendar.months), values)
        seen = np.asarray(~np.isnan(highest[whole]).any(axis=1))
        fallen, runoff = (
            np.maximum.accumulate(np.maximum(highest[whole][seen], 0), axis=1),
            monthly[seen, :, basin],
        )
        if not fallen.any():
            continue
        share = fallen.mean(axis=0) / fallen[:, -1].mean()
        melting[:, basin] = np.arange(12) > min(int((share >= _FALLEN).argmax()), 10)
        melt, falls = runoff @ melting[:, basin], np.diff(fallen, prepend=0)
        for month in np.flatnonzero(falls.any(axis=0)):
            known = np.column_stack([melt, runoff[:, month], fallen[:, month] - falls[:, month]])
            fit = _fit_snowfall(known, falls[:, month])
            weights[:, month, basin], spread[month, basin], errors[seen, month, basin] = fit
    fit_of_all = {"melting": melting, "snowfall": weights, "snowfall_spread": spread}
    return fit_of_all | {"snow_mixing": mixing_of(errors.reshape(-1, len(snow)))}


def _fit_snowfall(known: Floats, falls: Floats) -> tuple[Floats, float, Floats]:
    """Weights, the spread of log errors, and the errors."""
    scale = known.std(axis=0) + 1e-9 * np.abs(known).max() + 1e-300
    model = Ridge(alpha=0.5).fit(known / scale, falls)
    expected = np.maximum(model.predict(known / scale), 0)
    size = falls.mean() / expected.mean()  # since none is negative
    errors = falls - size * expected
    variance = errors @ errors / max(len(falls) - 4, 1) / np.mean((size * expected) ** 2)
    return size * np.array([model.intercept_, *(model.coef_ / scale)]), np.sqrt(np.log1p(variance)), errors
