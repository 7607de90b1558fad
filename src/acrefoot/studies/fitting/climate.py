"""Fits the climate from which synthetic years and months of runoff are drawn."""

from dataclasses import fields, replace

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import Ridge

from ...hydrology.climate import Climate, skew_for
from ...hydrology.water_year import DAYS, Floats
from .forecasts import Calendar
from .weather import fit_snow, fit_storms, mixing_of

# Assumptions, where a record of ordinary length says too little.
_LEAST = 0.5  # share of the driest year on record below which none falls
_DOUBT = 10  # years without persistence, added to the record so that one long spell does not set it
_SHRINKAGE = 2.0  # penalty, in years of evidence, on the tilt of the months


def fit_climate(
    calendar: Calendar, monthly: Floats, daily: Floats, snow: list[Floats | None]
) -> dict[str, Floats]:
    """The fields of a `Climate`, from mean runoff by [year, month, basin] and by [day, basin], and snow.

    Each is NaN where it is unknown or left out. The days and the snow may cover fewer years than the months.
    """
    whole = np.asarray(~np.isnan(monthly).any(axis=(1, 2)))
    follows = np.append(False, np.diff(np.flatnonzero(whole)) == 1)  # whether the year before is there too
    monthly = np.maximum(monthly[whole], 1e-12)
    yearly = (monthly * calendar.lengths[:, None]).sum(axis=1) / DAYS

    fit, wetness = _fit_years(yearly, follows)
    fit |= {"lengths": calendar.lengths.astype(float), "normal": monthly.mean(axis=0)}
    fit |= _fit_months(monthly / yearly[:, None], wetness, follows)
    fit |= fit_storms(calendar, daily, monthly, whole)
    fit |= fit_snow(calendar, snow, monthly, whole)
    climate = _unbiased(Climate(**fit))
    return {field.name: getattr(climate, field.name) for field in fields(climate)}


def _fit_years(yearly: Floats, follows: NDArray[np.bool_]) -> tuple[dict[str, Floats], Floats]:
    relative = yearly / yearly.mean(axis=0)
    variation, least = relative.std(axis=0, ddof=1), _LEAST * relative.min(axis=0)
    _, size = skew_for(variation / (1 - least))
    wetness = np.cbrt(size * (relative - least) / (1 - least))
    wetness = (wetness - wetness.mean(axis=0)) / (wetness.std(axis=0) + 1e-9)

    pairs = (wetness * np.roll(wetness, 1, axis=0))[follows]  # one figure is fitted to all basins
    persistence = np.clip(pairs.mean(axis=1).sum() / (len(pairs) + _DOUBT), 0, 1 - 1 / _DOUBT)
    fit = {"variation": variation, "least": least, "persistence": persistence}
    return fit | {"year_mixing": mixing_of(wetness)}, wetness


def _fit_months(shares: Floats, wetness: Floats, follows: NDArray[np.bool_]) -> dict[str, Floats]:
    logs = np.log(np.maximum(shares, 0.1 * shares.mean(axis=0)))
    tilt, errors = np.zeros((3, *logs.shape[1:])), np.zeros_like(logs)
    for basin, own in enumerate(wetness.T):
        known = np.column_stack([own, np.roll(own, 1) * follows])
        model = Ridge(alpha=_SHRINKAGE).fit(known, logs[..., basin])
        tilt[..., basin] = model.intercept_, *model.coef_.T
        errors[..., basin] = logs[..., basin] - model.predict(known)

    spread = errors.std(axis=0, ddof=min(2, len(errors) - 1)) + 1e-9
    now = errors / (errors.std(axis=0) + 1e-9)
    before = np.roll(now.reshape(-1, now.shape[2]), 1, axis=0).reshape(now.shape)
    before[~follows, 0] = 0
    memory = np.clip((now * before).mean(axis=(0, 2)), 0, 0.95)
    # Months count by the water that their errors move.
    weights = (shares.mean(axis=0) * spread).mean(axis=1, keepdims=True)
    shocks = (now - memory[:, None] * before) * weights
    mixing = mixing_of(shocks.reshape(-1, now.shape[2]))
    return {"tilt": tilt, "spread": spread, "memory": memory, "month_mixing": mixing}


def _unbiased(climate: Climate) -> Climate:
    """Holding the months to their year's volume moves their means, so find by trial what undoes that."""
    first, second = np.random.default_rng(0).standard_normal((2, 10_000, 13, len(climate.variation)))
    past = climate.usual_past(first)
    for _ in range(5):
        means = climate.next_year(past, second)[0].mean(axis=0)
        tilt = climate.tilt.copy()
        tilt[0] += np.log(climate.normal / means)
        climate = replace(climate, tilt=tilt)
    return climate
