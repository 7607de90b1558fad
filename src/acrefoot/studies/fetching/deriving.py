"""Turns what stations report into a system's columns."""

import numpy as np

from ...hydrology.water_year import Dates, Floats, days_of, years_of

#: A reading that is this far above the median of its week, in shares of the usual peak, is a fault.
_SPIKE, _WEEK = 0.5, 7
#: Days of the water year in which snow builds, and the share of them on which a station must report.
_SEASON, _REPORTING = (92, 212), 0.6
_BRIDGED_DAYS = 7


def first_known(*ways: Floats) -> Floats:
    values = ways[0]
    for other in ways[1:]:
        values = np.where(np.isnan(values), other, values)
    return values


def change(values: Floats) -> Floats:
    """Since the day before. Across a short gap it is spread evenly."""
    known, days = np.flatnonzero(~np.isnan(values)), np.arange(len(values))
    changes = np.full(len(values), np.nan)
    if len(known) > 1:
        inside = days[known[0] + 1 : known[-1] + 1]
        gap = np.searchsorted(known, inside) - 1
        lengths = np.diff(known)[gap]
        changes[inside] = np.where(
            lengths <= _BRIDGED_DAYS + 1, np.diff(values[known])[gap] / lengths, np.nan
        )
    return changes


def decayed(values: Floats, decay: float, within: tuple[float, float] | None) -> Floats:
    """A missing day adds nothing, and stays missing."""
    low, high = within or (-np.inf, np.inf)
    level, levels = 0.0, []
    for value in np.nan_to_num(values).tolist():
        level = min(max(decay * level + value, low), high)
        levels.append(level)
    return np.where(np.isnan(values), np.nan, levels)


def sum_of_peaks(stations: list[Floats], shares: list[float], dates: Dates, first_month: int) -> Floats:
    """Each station's highest value since the water year began. Those that report stand for the rest."""
    import pandas as pd

    values, weights = np.column_stack(stations), np.array(shares) / sum(shares)
    if not np.isnan(values).all():
        beside = pd.DataFrame(values).rolling(_WEEK, 1, center=True).median().to_numpy()
        usual = np.nanquantile(values, 0.95)
        values = np.where(values - beside > _SPIKE * max(usual, 1), np.nan, np.maximum(values, 0))
    years, days = years_of(dates, first_month), days_of(dates, first_month)
    total = np.full(len(dates), np.nan)
    for year in np.unique(years):
        own, in_season = values[years == year], (days >= _SEASON[0]) & (days < _SEASON[1])
        judged = own[in_season[years == year]] if in_season[years == year].any() else own
        if (reports := (~np.isnan(judged)).mean(axis=0) >= _REPORTING).any():
            peaks = np.maximum.accumulate(np.nan_to_num(own[:, reports]))
            heard = np.logical_or.accumulate(~np.isnan(own[:, reports])) @ weights[reports]
            total[years == year] = np.fmax.accumulate(peaks.sum(axis=1) / np.where(heard > 0, heard, np.nan))
    return total
