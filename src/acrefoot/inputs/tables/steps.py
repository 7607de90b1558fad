"""Recognises the step of a series, and the period that each of its rows was meant for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, ONE_MONTH, Dates, Floats
from ..given import setting
from ..schema.exchange import Reading, zone_named
from .clock import DAY, Stamps

Step = Literal["day", "month", "year"]
#: A flow or a depth adds up over time, a reading is averaged, and a stock is taken at the end.
Kind = Literal["flow", "reading", "stock"]
HOUR = 3600.0
_LONGEST_HOLD = 6 * HOUR  # for which a reading within a day stands until the next


@dataclass(frozen=True)
class Periods:
    """For each row of a series, in order of time."""

    step: Step
    #: Its first day and its number of days.
    starts: Dates
    lengths: NDArray[np.int64]
    #: The day that it names, or the last of the month or year that it names.
    days: Dates
    #: Where a day has several rows: the share of it that each covers, and its weight in the day's mean.
    shares: Floats | None = None
    weights: Floats | None = None
    #: Days from row to row, where rows are further apart than a day and are not all months or years.
    spacing: int = 0


class Placing:
    """Places distinct stamps that are in order. A row is refused by `refuse`, and doubts go to `doubt`."""

    def __init__(
        self, reading: Reading, refuse: Callable[[int, str], InputError], doubt: Callable[[str], None]
    ) -> None:
        self._reading, self._refuse, self._doubt = reading, refuse, doubt

    def periods(self, stamps: Stamps) -> Periods:
        if stamps.names != "day":
            return _whole(stamps.days, "month" if stamps.names == "month" else "year")
        local, gaps = self._local(stamps), np.diff(stamps.instants)
        if gaps.size and np.median(gaps) <= DAY / 2 and len(gaps) > 1:
            return self._within_days(local, np.maximum(gaps, 1))
        return _by_spacing(self._days(local))

    def _local(self, stamps: Stamps) -> Stamps:
        are_dates = not (stamps.seconds.any() or stamps.offsets.any())  # as midnights in UTC
        if not self._reading.time_zone or np.isnan(stamps.offsets).all() or are_dates:
            return stamps
        import pandas as pd

        times = pd.DatetimeIndex(np.rint(stamps.instants).astype("datetime64[s]"), tz="UTC")
        moved = (
            times.tz_convert(zone_named(self._reading.time_zone)).tz_localize(None).as_unit("s").to_numpy()
        )
        days = np.where(np.isnan(stamps.offsets), stamps.days, moved.astype("datetime64[D]"))
        seconds = np.where(np.isnan(stamps.offsets), stamps.seconds, moved.astype(np.int64) % DAY)
        return replace(Stamps.of("day", days), seconds=seconds)

    def _days(self, stamps: Stamps) -> Dates:
        days, seconds = stamps.days, stamps.seconds
        is_late, is_early = (seconds >= 22 * HOUR) & (seconds < DAY), seconds <= 2 * HOUR
        if self._reading.stamps == "end":
            return days - (seconds < 1) * ONE_DAY
        is_rounded = is_late & (seconds > DAY - 1)
        # Midnights that were rounded, or moved by summer time, lie on both sides of midnight.
        if (is_late | is_early).all() and is_early.any() and is_late.any():
            if len(np.unique(days + is_late * ONE_DAY)) == len(days):
                return days + is_late * ONE_DAY
        elif is_rounded.all():
            self._doubt(
                f"a time such as {days[0]} 23:59:59.9 was taken for the next midnight; if it is the end of "
                f"its day, {setting('stamps', 'end')}"
            )
            return days + ONE_DAY
        return days + self._utc_shift(stamps) * ONE_DAY if (stamps.offsets == 0).all() else days

    def _utc_shift(self, stamps: Stamps) -> int:
        """East of Greenwich, a midnight that was saved in UTC falls on the day before."""
        seconds = stamps.seconds
        is_zone = (seconds % (HOUR / 4) == 0).all() and np.ptp(seconds) <= HOUR and seconds.max() < DAY
        if not is_zone or seconds.min() < 11 * HOUR or np.isin(seconds, (11.5 * HOUR, 12 * HOUR)).all():
            return 0
        found = f"{stamps.spelt(0)} UTC"
        ahead = int(DAY - seconds.max()) // 60
        advice = setting("time_zone", f"+{ahead // 60:02}:{ahead % 60:02}")
        if seconds.min() < 21 * HOUR:
            cause = f"{found} could be on that day, or be the next midnight in a time zone to the east"
            raise self._refuse(0, f"{cause}; give the basin's zone, as in {advice} or UTC")
        self._doubt(
            f"{found} was taken for the midnight that begins {stamps.days[0] + ONE_DAY} in the basin's time "
            f"zone; to settle it, {advice} or UTC"
        )
        return 1

    def _within_days(self, stamps: Stamps, gaps: Floats) -> Periods:
        seconds = np.rint(stamps.seconds)
        # A record from 01:00 to the last midnight is stamped at the end of each hour.
        is_closing = (seconds[-1] == 0 and seconds[0] == gaps[0]) or (stamps.seconds == DAY).any()
        is_closing = self._reading.stamps == "end" if self._reading.stamps else is_closing
        days = stamps.days + (-1 * (seconds == 0) if is_closing else 1 * (seconds == DAY)) * ONE_DAY
        before, after = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
        nearest, covered = np.minimum(np.minimum(before, after), DAY), before if is_closing else after
        weights = np.where(covered <= _LONGEST_HOLD, covered, nearest)
        # A row that is far from both of its neighbours is a whole day's only if such rows are usual.
        is_alone = (nearest > np.median(gaps)) & (nearest != DAY) & (before != after)
        shares = np.where(is_alone, np.median(gaps), nearest)
        return Periods("day", days, np.ones(len(days), np.int64), days, shares / DAY, weights / DAY)


def _whole(starts: Dates, step: Step, days: Dates | None = None) -> Periods:
    months = starts.astype("datetime64[M]")
    length = (1 if step == "month" else 12) * ONE_MONTH
    first, after = (own.astype("datetime64[D]") for own in (months, months + length))
    return Periods(step, first, (after - first).astype(np.int64), after - ONE_DAY if days is None else days)


def _by_spacing(days: Dates) -> Periods:
    """Rows are months or years if each is at the same place in its own: the first, the middle or the last."""
    months, gaps = days.astype("datetime64[M]"), np.diff(days).astype(np.int64)
    daily = Periods("day", days, np.ones(len(days), np.int64), days)
    if not gaps.size or (usual := int(np.quantile(gaps, 0.5, method="lower"))) <= 1:
        # A record may be by month in its early years, and by day since.
        is_edge = (days == months) | ((days + ONE_DAY).astype("datetime64[M]") != months)
        is_month = is_edge[:-1] & is_edge[1:] & (gaps >= 28) & (gaps <= 31)
        return replace(daily, spacing=30 * bool((is_month[:-1] & is_month[1:]).any()))
    is_last = (
        (days + 2 * ONE_DAY).astype("datetime64[M]") != months
    ).all()  # with 28 February in a leap year
    numbers = (days - months).astype(np.int64) + 1
    is_regular = is_last or (numbers <= 2).all() or (abs(numbers - 15) <= 2).all()
    apart = np.diff(months).astype(np.int64)
    if is_regular and apart.min() == 1:
        return _whole(months, "month", days)
    if is_regular and apart.min() == 12 and not (apart % 12).any():
        is_middle = any(day.endswith("07-02") for day in days.astype(str))  # of a calendar year
        return _whole(months - (11 if is_last else 6 * is_middle) * ONE_MONTH, "year", days)
    return replace(daily, spacing=usual if len(gaps) > 1 else 0)


def by_day(periods: Periods, values: Floats, kind: Kind, is_total: bool) -> tuple[Dates, Floats]:
    """Each day's value from its rows. A day that is less than half covered is a gap, but for a stock."""
    assert periods.shares is not None and periods.weights is not None
    days, which = np.unique(periods.starts, return_inverse=True)
    known, daily = ~np.isnan(values), np.full(len(days), np.nan)
    if kind == "stock":
        daily[which[known]] = values[known]
        return days, daily
    # Totals come here as rates, so their mean over the time that they cover keeps their sum.
    weights = known * (periods.shares if is_total else periods.weights)
    sums, covered = (np.bincount(which, own) for own in (weights * np.nan_to_num(values), weights))
    if is_total:  # on the days when clocks change
        covered = np.where(
            np.abs(np.bincount(which, periods.shares) - 25 / 24) < 1e-9, covered * 24 / 25, covered
        )
    return days, np.divide(sums, covered, out=daily, where=covered > 0.5 - 1e-9)
