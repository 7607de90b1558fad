"""Fits the storms and the snow of synthetic hydrology."""

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import Ridge

from ...hydrology.conditioning import OFFSET, surges
from ...hydrology.synthetic import draw_storms, stormy, trend
from ...hydrology.water_year import Floats, month_weights
from .forecasts import Calendar

#: Share of the snow that has fallen when the melt is taken to begin.
_FALLEN = 0.9


def mixing_of(samples: Floats, shrinkage: float = 0.01) -> Floats:
    """A root of the columns' correlation, shrunk a little so that few rows still give one."""
    standard = samples / (np.sqrt((samples**2).sum(axis=0)) + 1e-300)
    correlation = (1 - shrinkage) * standard.T @ standard
    np.fill_diagonal(correlation, 1)
    return np.linalg.cholesky(correlation)


def fit_storms(
    calendar: Calendar, daily: Floats, monthly: Floats, whole: NDArray[np.bool_]
) -> dict[str, Floats]:
    """Three-day means leave out most of the noise of measuring, and wet months count for most."""
    normal, found, peaks = monthly.mean(axis=0), [], []
    for year, means in zip(calendar.years[0] + np.flatnonzero(whole), monthly, strict=True):
        days = calendar.years == year
        months = calendar.months[days]
        level = trend(means, month_weights(calendar.days[days], calendar.first_month))
        surge = np.nan_to_num(surges(daily[days], level, OFFSET * normal[months], months))
        found.append(_three_days(surge * np.sqrt(means / normal.mean(axis=0))[months]))
        peaks.append([_peak(np.exp(surge[months == month])) for month in range(12)])

    root = mixing_of(np.concatenate(found))
    correlation = root @ root.T
    shared = 0.99 * correlation.sum(axis=1) / np.sqrt(correlation.sum())
    mixing = np.column_stack([shared, np.linalg.cholesky(correlation - np.outer(shared, shared))])
    return {"storminess": _storminess(np.average(peaks, 0, monthly), mixing), "storm_mixing": mixing}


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
        highest = np.zeros((len(whole), 12))
        if values is not None:
            np.fmax.at(highest, (calendar.years - calendar.years[0], calendar.months), values)
        fallen = np.maximum.accumulate(highest[whole], axis=1)
        if not fallen.any():
            continue
        share = fallen.mean(axis=0) / fallen[:, -1].mean()
        melting[:, basin] = np.arange(12) > min(int((share >= _FALLEN).argmax()), 10)
        melt, falls = monthly[..., basin] @ melting[:, basin], np.diff(fallen, prepend=0)
        for month in np.flatnonzero(falls.any(axis=0)):
            known = np.column_stack([melt, monthly[:, month, basin], fallen[:, month] - falls[:, month]])
            fit = _fit_snowfall(known, falls[:, month])
            weights[:, month, basin], spread[month, basin], errors[:, month, basin] = fit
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
