"""Fits the climate from which synthetic runoff and snow are drawn."""

import numpy as np
from sklearn.linear_model import LinearRegression, Ridge

from ...hydrology.filters import exponential_mean
from ...hydrology.synthetic import MEMORY_RATE
from ...hydrology.water_year import Floats
from .forecasts import Calendar

#: Share of the snow that has fallen when the melt is taken to begin.
_FALLEN = 0.9


def fit_climate(calendar: Calendar, runoff: list[Floats], snow: list[Floats | None]) -> dict[str, Floats]:
    """The fields of a `Climate`, from series that are NaN on the days to leave out."""
    monthly = np.stack([calendar.monthly(values) for values in runoff], axis=-1)  # [year, month, basin]
    whole = np.asarray(~np.isnan(monthly).any(axis=(1, 2)))
    monthly = np.maximum(monthly[whole], 0)
    mean = monthly.mean(axis=0)
    offset = 0.05 * mean + 1e-12  # so that a dry month's log is not an outlier
    logs = np.log(monthly + offset)
    spread = logs.std(axis=0, ddof=1) + 1e-9

    anomalies = (logs - logs.mean(axis=0)) / spread
    fit = {"mean": mean, "spread": spread, "correlation": _correlation(anomalies, mean)}
    fit |= _fit_memory(anomalies)
    daily = [np.log(np.maximum(v, 0) + offset[calendar.months, b]) for b, v in enumerate(runoff)]
    variance = [calendar.monthly(v**2) - calendar.monthly(v) ** 2 for v in daily]
    fit["storminess"] = np.sqrt(np.maximum(np.stack(variance, axis=-1)[whole].mean(axis=0), 0))
    packs = [_fit_snow(calendar, values, whole, monthly[:, :, b]) for b, values in enumerate(snow)]
    return fit | {name: np.stack([pack[name] for pack in packs], axis=-1) for name in packs[0]}


def _fit_memory(anomalies: Floats) -> dict[str, Floats]:
    basins = anomalies.shape[2]
    now = anomalies.reshape(-1, basins)
    memory = exponential_mean(now, np.full(basins, MEMORY_RATE), np.zeros(basins))
    before = np.pad(np.stack([now, memory], axis=-1), ((1, 0), (0, 0), (0, 0)))[:-1]
    weights, shocks = np.zeros((12, basins, 2)), np.zeros_like(now)
    for month in range(12):
        for basin in range(basins):
            x, y = before[month::12, basin], now[month::12, basin]
            model = Ridge(alpha=0.5, fit_intercept=False).fit(x, y)
            weights[month, basin], shocks[month::12, basin] = model.coef_, y - model.predict(x)
    size = shocks.reshape(anomalies.shape).std(axis=0, ddof=1) + 1e-9
    return {"last_month": weights[..., 0], "memory": weights[..., 1], "shock": size}


def _correlation(anomalies: Floats, mean: Floats) -> Floats:
    """Basins with like memories keep the correlation of their shocks. Months count by their runoff."""
    weights = (mean.sum(axis=1) + 1e-12) / (mean.sum() + 12e-12)
    found = np.einsum("m,yma,ymb->ab", weights, anomalies, anomalies) / (len(anomalies) - 1)
    return 0.99 * found + 0.01 * np.eye(len(found))


def _fit_snow(
    calendar: Calendar, snow: Floats | None, whole: np.ndarray, runoff: Floats
) -> dict[str, Floats]:
    none = {
        "snowfall": np.zeros(12),
        "melt": np.zeros(12),
        "snow_base": np.array(0.0),
        "snow_error": np.array(0.0),
    }
    if snow is None:
        return none
    highest = np.zeros((len(whole), 12))
    np.fmax.at(highest, (calendar.years - calendar.years[0], calendar.months), snow)
    fallen = np.maximum.accumulate(highest[whole], axis=1)
    peaks = fallen[:, -1]
    if not peaks.any():
        return none
    share = fallen.mean(axis=0) / peaks.mean()
    melting = np.arange(12) > min(int((share >= _FALLEN).argmax()), 10)
    melt = runoff[:, melting].sum(axis=1, keepdims=True)
    model = LinearRegression().fit(melt, peaks)
    return {
        "snowfall": np.diff(share, prepend=0),
        "melt": melting * model.coef_[0],
        "snow_base": np.array(model.intercept_),
        "snow_error": np.array(np.std(peaks - model.predict(melt)) / np.sqrt(np.mean(peaks**2))),
    }
