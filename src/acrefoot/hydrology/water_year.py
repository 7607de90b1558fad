"""The water year: 365 numbered days, in which 29 February repeats the 28th."""

from collections.abc import Sequence
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DAYS = 365
#: To add to a date, since NumPy deprecates adding a bare number.
ONE_DAY, ONE_MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
_LENGTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_STARTS = np.cumsum(_LENGTHS) - _LENGTHS

Dates = NDArray[np.datetime64]
Floats = NDArray[np.float64]


def month_lengths(first_month: int) -> NDArray[np.int64]:
    """Days in each month, in water-year order."""
    return np.concatenate([_LENGTHS[first_month - 1 :], _LENGTHS[: first_month - 1]])


def day_of(month: int, day: int, first_month: int) -> int:
    """Number of a calendar day in the water year, from 0."""
    return int(_STARTS[month - 1] + day - 1 - _STARTS[first_month - 1]) % DAYS


def days_of(dates: Dates, first_month: int) -> NDArray[np.int64]:
    """Number of each date in its water year, from 0."""
    months = dates.astype("datetime64[M]")
    month = months.astype(np.int64) % 12
    day = np.minimum((dates - months).astype("timedelta64[D]").astype(np.int64), _LENGTHS[month] - 1)
    return (_STARTS[month] + day - _STARTS[first_month - 1]) % DAYS


def years_of(dates: Dates, first_month: int) -> NDArray[np.int64]:
    """Water year of each date, named for the calendar year in which it ends."""
    return (dates.astype("datetime64[M]").astype(np.int64) + (13 - first_month) % 12) // 12 + 1970


def first_day(year: int, first_month: int) -> np.datetime64:
    """The date on which a water year begins."""
    month = (int(year) - 1970) * 12 - (13 - first_month) % 12
    return np.datetime64(month, "M").astype("datetime64[D]")


def as_date(day: np.datetime64) -> date:
    """Nothing is dated after the year 9999, so its end stands for all later days."""
    return min(day, np.datetime64(date.max) - ONE_DAY).astype(date)


def dates_of(year: int, first_month: int) -> Dates:
    """Every date of a water year."""
    return np.arange(first_day(year, first_month), first_day(year + 1, first_month))


def months_of(days: NDArray[np.int64], first_month: int) -> NDArray[np.int64]:
    """Month of the water year, from 0, of each numbered day."""
    return np.repeat(np.arange(12), month_lengths(first_month))[days]


def month_weights(days: NDArray[np.int64], first_month: int) -> Floats:
    """For each day, the weights that join twelve mid-month values by straight lines."""
    lengths = month_lengths(first_month)
    middles = np.cumsum(lengths) - lengths / 2 - 0.5
    return np.column_stack([np.interp(days, middles, row, period=DAYS) for row in np.eye(12)])


@cache
def season_of(first_month: int) -> tuple[NDArray[np.int64], Floats]:
    """The month of each numbered day, and its weight of each month. Both are shared: never change them."""
    days = np.arange(DAYS)
    return months_of(days, first_month), month_weights(days, first_month)


def from_january(values: Sequence[float] | Floats, first_month: int) -> Floats:
    """Put twelve monthly values, given from January, in water-year order."""
    return np.asarray(values, float)[..., (np.arange(12) + first_month - 1) % 12]


def month_ends(dates: Dates) -> Floats:
    """The length of the month on its last day, and zero on the others."""
    months = dates.astype("datetime64[M]")
    is_last = (dates + ONE_DAY).astype("datetime64[M]") != months
    return is_last * ((dates - months).astype(float) + 1)


def leap_shares(dates: Dates) -> Floats:
    """What a day has of a common year's daily amount: 28/29 in a leap February, which keeps its total."""
    months = dates.astype("datetime64[M]")
    lengths = (months + np.timedelta64(1, "M")).astype(dates.dtype) - months.astype(dates.dtype)
    return np.where(lengths == 29 * ONE_DAY, 28 / 29, 1.0)


class Days(NamedTuple):
    """What `days_of`, `leap_shares` and `month_ends` give for some successive dates."""

    numbers: NDArray[np.int64]
    leap_shares: Floats
    month_ends: Floats


def described(dates: Dates, first_month: int) -> Days:
    """Of a year or less. Runs meet the same years again and again, so these are shared: never change them."""
    return _described(int(dates[0].astype(int)), len(dates), first_month)


@lru_cache(256)
def _described(first: int, count: int, first_month: int) -> Days:
    dates = np.arange(first, first + count).astype("datetime64[D]")
    return Days(days_of(dates, first_month), leap_shares(dates), month_ends(dates))
