"""Fits the forecasts of each month's flow (eqs. 5-8 of Zeff et al. 2021).

In place of one regression for each day of issue, weights are given at the start of each month and
joined by straight lines. One ridge regression finds them all, with a penalty on their roughness.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import linregress
from sklearn.linear_model import Ridge

from ...hydrology.filters import exponential_mean
from ...hydrology.water_year import DAYS, Dates, Floats, days_of, month_lengths, months_of, years_of

KNOTS, PREDICTORS = 13, 5
# As in the kernel.
_WINDOW, _SMOOTHING = 30, 0.1
# Penalties, in years of evidence, on weights of standardised predictors and on their monthly steps.
_SHRINKAGE, _ROUGHNESS = 2.0, 6.0
#: Runoff to date and the flow's recent level, which one flood can take far beyond the record.
_FLOOD_PRONE = 3, 4
_UNPROVEN = 100.0  # multiplier of their shrinkage for later months, where they have not been shown to help
_EVERY = 3  # days between the dates of issue used
_FEWEST_YEARS = 10  # from which persistence is fitted, or a predictor is doubted


class Calendar:
    """Where each day of a record lies in its water year."""

    def __init__(self, dates: Dates, first_month: int) -> None:
        self.dates, self.first_month = dates, first_month
        self.days, self.years = days_of(dates, first_month), years_of(dates, first_month)
        self.months, self.lengths = months_of(self.days, first_month), month_lengths(first_month)
        elapsed = (self.days + 1 - (np.cumsum(self.lengths) - self.lengths)[self.months]) / self.lengths[
            self.months
        ]
        #: Weight of each knot on each day.
        self.knots = np.maximum(1 - np.abs((self.months + elapsed)[:, None] - np.arange(KNOTS)), 0)
        #: Days of each month still to come after each day.
        self.spans = np.clip(np.cumsum(self.lengths) - (self.days + 1)[:, None], 0, self.lengths)

    def monthly(self, values: Floats) -> Floats:
        """Mean of the known values in each [year, month]."""
        rows = self.years - self.years[0]
        sums, counts = np.zeros((2, rows[-1] + 1, 12))
        known = ~np.isnan(values)
        np.add.at(sums, (rows[known], self.months[known]), values[known])
        np.add.at(counts, (rows[known], self.months[known]), 1)
        return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts >= self.lengths / 2)

    def still_to_come(self, values: Floats) -> Floats:
        """For each day, the mean of each month's later days in the same water year."""
        means = self.monthly(values)[self.years - self.years[0]]
        backwards = pd.Series(values[::-1]).groupby((self.years * 12 + self.months)[::-1])
        rest = (backwards.cumsum().to_numpy() - values[::-1]) / np.maximum(backwards.cumcount().to_numpy(), 1)
        means[np.arange(len(values)), self.months] = rest[::-1]
        return np.where(self.spans > 0, means, np.nan)


def predictors(calendar: Calendar, own: Floats, runoff: Floats, snow: Floats) -> Floats:
    """The same five that the kernel works out each day."""
    trailing = pd.Series(runoff).rolling(_WINDOW, min_periods=1).mean().to_numpy()
    to_date = pd.Series(runoff).groupby(calendar.years).cumsum().to_numpy()
    recent = exponential_mean(own[:, None], np.array([_SMOOTHING]), own[:1])[:, 0]
    return np.column_stack([np.ones_like(own), np.sqrt(np.maximum(trailing, 0)), snow, to_date, recent])


def predict(calendar: Calendar, known: Floats, fit: dict[str, Floats]) -> Floats:
    """Each day's forecast of each month's daily mean."""
    return np.maximum(
        np.einsum("dk,dp,kpm->dm", calendar.knots, known, fit["weights"], optimize=True), fit["floor"]
    )


def fit_forecast(
    calendar: Calendar, known: Floats, own: Floats, used: NDArray[np.bool_]
) -> dict[str, Floats]:
    """Fit one series on the days that are `used`."""
    targets, monthly = calendar.still_to_come(own), calendar.monthly(np.where(used, own, np.nan))
    rows = used & (np.arange(len(own)) % _EVERY == 0)
    knots, x = calendar.knots[rows], known[rows]
    mass = knots.sum(axis=0)[:, None] + 1e-12
    centre = knots.T @ x / mass
    scale = np.sqrt(np.maximum(knots.T @ x**2 / mass - centre**2, 0))
    scale = np.maximum(scale, 0.1 * scale.max(axis=0)) + 1e-12  # as for snow in autumn, which says little
    centre[:, 0], scale[:, 0] = 0, 1
    design = knots[:, :, None] * (x[:, None, :] - centre) / scale

    weights, doubts = np.zeros((KNOTS, PREDICTORS, 12)), _doubts(calendar, known, targets, used)
    for month in range(12):
        seen = ~np.isnan(targets[rows, month])
        if seen.any():
            count = month + 2
            own_doubts = np.vstack([doubts[:month], np.ones((2, PREDICTORS))])
            standard = (
                _smooth_ridge(design[seen, :count], targets[rows, month][seen], own_doubts) / scale[:count]
            )
            standard[:, 0] -= (standard * centre[:count]).sum(axis=1)
            weights[:count, :, month] = standard

    lowest = np.nanmin(monthly)
    fit = {
        "weights": weights,
        "floor": np.array(lowest - 0.5 * abs(lowest)),
        "normal": np.nanmean(monthly, axis=0),
        "persistence": _persistence(calendar, monthly),
    }
    return fit | {"spread": _spread(calendar, predict(calendar, known, fit), targets, used)}


def _persistence(calendar: Calendar, monthly: Floats) -> Floats:
    """The slope of each month's mean on that of the whole year before, if it stands out from chance.

    Each is lowered by its standard error, so a month that the last year says nothing of stays normal.
    """
    last, then = (monthly @ calendar.lengths)[:-1] / DAYS, monthly[1:]
    known = ~np.isnan(last + then.sum(axis=1))
    if known.sum() < _FEWEST_YEARS or np.ptp(last[known]) <= 1e-9 * np.abs(last[known]).max():
        return np.zeros(12)
    lines = [linregress(last[known], month) for month in then[known].T]
    return np.array([max(line.slope - np.nan_to_num(line.stderr), 0.0) for line in lines])


def _doubts(calendar: Calendar, known: Floats, targets: Floats, used: NDArray[np.bool_]) -> Floats:
    """Multipliers of shrinkage, [month of issue, predictor], by leaving out one year at a time.

    It trusts the fewest flood-prone predictors that forecast to within a standard error of the best.
    """
    doubts, firsts = np.ones((12, PREDICTORS)), np.diff(calendar.months, prepend=calendar.months[0] - 1) != 0
    for month in range(11):
        later = targets[:, month + 1 :] @ calendar.lengths[month + 1 :]
        days = used & firsts & (calendar.months == month) & ~np.isnan(later)
        if days.sum() < _FEWEST_YEARS:
            continue
        x, y = known[days] - known[days].mean(axis=0), later[days]
        x = np.column_stack([np.ones(len(y)), x[:, 1:] / (x[:, 1:].std(axis=0) + 1e-12)])
        tried = np.ones((4, PREDICTORS))
        tried[:, _FLOOD_PRONE] = np.array([[_UNPROVEN, _UNPROVEN], [_UNPROVEN, 1], [1, _UNPROVEN], [1, 1]])
        losses = np.array([_left_out_errors(x, y, _SHRINKAGE * own) ** 2 for own in tried])
        excess = losses - losses[losses.mean(axis=1).argmin()]
        doubts[month] = tried[np.argmax(excess.mean(axis=1) <= excess.std(axis=1) / np.sqrt(len(y)))]
    return doubts


def _left_out_errors(x: Floats, y: Floats, penalties: Floats) -> Floats:
    """Of a ridge regression whose first column is the constant, for each row as fitted to the others."""
    hat = x @ np.linalg.solve(x.T @ x + np.diag([0, *penalties[1:]]), x.T)
    return (y - hat @ y) / (1 - np.diag(hat))


def _smooth_ridge(design: Floats, target: Floats, doubts: Floats) -> Floats:
    """The penalties enter as further rows, and leave the constants all but free."""
    knots, year = design.shape[1], 30 / _EVERY  # rows that one year gives a knot
    slopes = np.diag([0.0] + [1.0] * (PREDICTORS - 1))
    penalties = np.vstack(
        [
            np.sqrt(_SHRINKAGE * year * doubts.ravel()) * np.kron(np.eye(knots), slopes),
            np.sqrt(_ROUGHNESS * year) * np.kron(np.diff(np.eye(knots), axis=0), slopes),
            np.kron(np.diff(np.eye(knots), axis=0), np.eye(1, PREDICTORS)),
        ]
    )
    rows = np.vstack([design.reshape(len(design), -1), penalties])
    model = Ridge(alpha=1e-9, fit_intercept=False).fit(rows, np.pad(target, (0, len(penalties))))
    return model.coef_.reshape(knots, PREDICTORS)


def _spread(calendar: Calendar, forecast: Floats, targets: Floats, used: NDArray[np.bool_]) -> Floats:
    """Relative error of the year's remaining total, widened for the weights that were fitted."""
    expected = (calendar.spans * forecast).sum(axis=1)
    errors = np.where(calendar.spans > 0, calendar.spans * (targets - forecast), 0).sum(axis=1)
    rows = used & ~np.isnan(errors)
    knots = calendar.knots[rows].T
    widening = 1 + 3 / len(set(calendar.years[used]))
    return np.minimum(
        widening * np.sqrt(knots @ errors[rows] ** 2 / (knots @ expected[rows] ** 2 + 1e-300)), 1
    )
