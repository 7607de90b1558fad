"""Corrects a climate model's runoff by its own historical run, and keeps the change that it projects."""

import numpy as np

from .climate import Climate
from .water_year import DAYS, Floats

#: Largest multiplier of a month's runoff. What the model lacks beyond that is added as base flow.
_MOST_RATIO = 3.0


def correction(climate: Climate, baseline: Floats, projected: Floats) -> tuple[Floats, Floats]:
    """The factor on `projected` runoff, and the flow to add. All are [year, month, basin].

    The baseline itself would come out with the climate's monthly means and yearly variation. The
    projection's mean, over as many years as the baseline has, stays in the same ratio to the baseline's.
    """
    days = climate.lengths[:, None] / DAYS
    usual = (baseline * days).sum(axis=1).mean(axis=0)
    scale = climate.mean / usual
    means = baseline.mean(axis=0)
    # A model whose rivers run too low in their driest month lacks that base flow all year round.
    lacking = np.maximum(climate.normal.min(axis=0) - scale * means.min(axis=0), 0)
    ratio = np.minimum((climate.normal - lacking) / np.maximum(means, 1e-300), _MOST_RATIO * scale)
    base_flow = np.maximum(climate.normal - ratio * means, 0)
    power = _power_for((baseline * days).sum(axis=1) / usual, climate.variation)

    def corrected(runoff: Floats, season: Floats) -> tuple[Floats, Floats]:
        wetness = np.maximum((runoff * days).sum(axis=1, keepdims=True) / usual, 1e-9)
        usual_now, raised = (_about(values, len(baseline)) for values in (wetness, wetness**power))
        yearly = climate.mean * usual_now * wetness**power / raised
        shape = season * (ratio * runoff + base_flow * wetness)
        size = season * yearly / (shape * days).sum(axis=1, keepdims=True)
        return size * ratio, size * base_flow * wetness

    season = np.ones_like(ratio)
    for _ in range(20):  # since holding the years to their volumes moves the months
        factor, added = corrected(baseline, season)
        season *= (climate.normal + 1e-300) / ((factor * baseline + added).mean(axis=0) + 1e-300)
    return corrected(projected, season)


def seasonal_shift(climate: Climate, monthly: Floats, years: int) -> Floats:
    """Each month's share of runoff in the `years` about each one, against its fitted share."""
    means = _about(monthly, years)
    shares = means / ((means * climate.lengths[:, None]).sum(axis=1, keepdims=True) / DAYS + 1e-300)
    return np.clip(shares * climate.mean / climate.normal, 0.05, 20)


def _about(values: Floats, years: int) -> Floats:
    """For each year, the mean of that many nearest ones, which is the climate of its time."""
    starts = np.clip(np.arange(len(values)) - years // 2, 0, max(len(values) - years, 0))
    return np.array([values[start : start + years].mean(axis=0) for start in starts])


def _power_for(wetness: Floats, variation: Floats) -> Floats:
    """For each basin, the power of its years' volumes that has the variation."""
    powers = np.geomspace(0.25, 4, 200)
    raised = np.maximum(wetness, 1e-9) ** powers[:, None, None]
    found = raised.std(axis=1, ddof=1) / raised.mean(axis=1)
    return np.array([np.interp(aim, column, powers) for aim, column in zip(variation, found.T, strict=True)])
