"""Fits stand-ins for missing values, and the demand that follows an allocation."""

import numpy as np
from scipy.linalg import block_diag
from sklearn.linear_model import LinearRegression, Ridge

from ...hydrology.water_year import Floats, month_weights
from ...inputs.snowpack import snow_predictors
from .forecasts import Calendar
from .seasonal import by_season, least_squares, seasonal_penalty

#: Size of a month's own weights against those common to the year, and the penalty on all, in days.
_SEASONAL, _PENALTY = 0.3, 20.0
#: On the roughness and the size of the weights that tell snow from runoff, in days.
_SNOW_PENALTIES = 30.0, 30.0
_NORMAL_MAD = 1.4826  # standard deviations in a median absolute deviation


def fit_driver(calendar: Calendar, own: Floats, likes: list[Floats]) -> dict[str, Floats]:
    """Each month's mean, and its ratio to each like series on the days when both are known."""
    ratios = np.zeros((len(likes), 12))
    for row, like in enumerate(likes):
        both = ~np.isnan(own + like)
        mine, theirs = (np.bincount(calendar.months[both], values[both], 12) for values in (own, like))
        # A month with next to nothing leans on the ratio of the whole year.
        ratios[row] = (mine + 0.002 * mine.sum()) / np.maximum(theirs + 0.002 * theirs.sum(), 1e-12)
    return {"normal": np.nanmean(calendar.monthly(own), axis=0), "ratios": ratios}


def fit_snowpack(calendar: Calendar, snow: Floats, runoff: list[Floats]) -> dict[str, Floats]:
    """Snow, as a regression on the runoff so far. It is NaN on the days to leave out."""
    seen, season = ~np.isnan(snow), month_weights(calendar.days, calendar.first_month)
    monthly = [calendar.monthly(np.where(seen, np.maximum(own, 0), np.nan)) for own in runoff]
    normal = np.nanmean(monthly, axis=1).T
    normal = np.maximum(normal, 0.01 * normal.mean(axis=0))
    known = snow_predictors(np.column_stack(runoff), season @ normal, calendar.days)
    # Each month is fitted as a share of its usual snow, so that the penalties weigh the same in all.
    usual = np.nanmean(calendar.monthly(snow), axis=0)
    usual = np.maximum(usual, 0.02 * usual.max()) + 1e-300
    rows = np.column_stack([season, by_season((known - 1) * 3, season), snow / (season @ usual)])[seen]
    penalty = block_diag(np.zeros((12, 12)), seasonal_penalty(known.shape[1], *_SNOW_PENALTIES))
    found = least_squares(rows, penalty, np.ones(len(penalty), bool)).reshape(-1, 12).T * usual[:, None]
    slopes = 3 * found[:, 1:]
    return {"normal": normal, "weights": np.column_stack([found[:, 0] - slopes.sum(axis=1), slopes])}


def fit_response(calendar: Calendar, season: Floats, known: Floats, own: Floats) -> dict[str, Floats]:
    """A reading's `Regression`, by month."""
    seen = ~np.isnan(own)
    centre, scale = known[seen, 1:].mean(axis=0), known[seen, 1:].std(axis=0) + 1e-12
    x = (known[:, 1:] - centre) / scale
    design = np.hstack(
        [100 * season, x, _SEASONAL * (season[:, :, None] * x[:, None, :]).reshape(len(x), -1)]
    )
    model = Ridge(alpha=_PENALTY, fit_intercept=False).fit(design[seen], own[seen])
    constants, common, monthly = np.split(model.coef_, [12, 12 + x.shape[1]])
    slopes = (common + _SEASONAL * monthly.reshape(12, -1)) / scale

    errors = own - model.predict(design)
    months = [seen & (calendar.months == month) for month in range(12)]
    pairs = seen[1:] & seen[:-1]
    persistence = np.nansum((errors[1:] * errors[:-1])[pairs]) / (np.nansum(errors**2) + 1e-300)
    return {
        "weights": np.column_stack([100 * constants - slopes @ centre, slopes]),
        "low": np.array([np.quantile(own[days], 0.01) for days in months]),
        "high": np.array([own[days].max() for days in months]),
        "spread": np.array([_NORMAL_MAD * np.median(np.abs(errors[days])) for days in months]),
        "persistence": np.clip(persistence, 0, 0.98),
    }


def fit_demand(calendar: Calendar, demand: Floats, allocation: Floats) -> dict[str, Floats]:
    """Daily demand = base + slope x allocation, where both follow two harmonics of the year."""

    def harmonics(days: Floats) -> Floats:
        angles = np.outer(2 * np.pi * days / 365, [1, 2])
        return np.column_stack([np.ones(len(days)), np.cos(angles), np.sin(angles)])

    seen = ~np.isnan(demand + allocation)
    basis = harmonics(calendar.days[seen].astype(float))
    design = np.hstack([basis, basis * allocation[seen, None]])
    base, slope = np.split(LinearRegression(fit_intercept=False).fit(design, demand[seen]).coef_, 2)
    middles = harmonics(np.cumsum(calendar.lengths) - calendar.lengths / 2)
    return {"base": middles @ base, "slope": middles @ slope}
