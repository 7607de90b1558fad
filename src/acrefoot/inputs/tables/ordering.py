"""Puts a series' rows in order of time, with one row for each time."""

from typing import NamedTuple

import numpy as np

from ...hydrology.water_year import DAYS
from ..limits import GAP_YEARS
from .cells import Cells, Rows
from .clock import Clock
from .publishers import repeated
from .steps import HOUR, Periods, Placing


class Order(NamedTuple):
    #: Those that are kept, and for each its position among the periods.
    rows: Rows
    positions: Rows
    periods: Periods


def in_order(cells: Cells, clock: Clock, rows: Rows, adds_up: bool) -> Order:
    """Rows that repeat a time are refused or dropped, as `reading` says, unless they are to be added up."""
    stamps, choice = clock.stamps, cells.reading.repeated_dates
    rows = rows[np.argsort(stamps[rows].instants, kind="stable")]
    is_new = np.append(True, np.diff(stamps[rows].instants) > 0)
    if not adds_up:
        # When summer time ends, on a Sunday, the small hours come twice.
        is_twice = np.is_busday(stamps.days[rows], "Sun") & (abs(stamps.seconds[rows] - 2 * HOUR) <= HOUR)
        is_twice &= np.ptp(stamps.seconds) > 3 * HOUR
        for at in np.flatnonzero(~is_new & ~is_twice)[: choice == "refuse"]:
            cause = repeated(stamps.spelt(rows[at]), cells.place(rows[at - 1]))
            raise cells.error(rows[at], cause, clock.column)
        rows = rows[np.append(is_new[1:], True) if choice == "last" else is_new]
        is_new = np.ones(len(rows), bool)
    firsts, positions = rows[is_new], np.cumsum(is_new) - 1
    _refuse_stray(cells, clock, firsts)
    periods = Placing(
        cells.reading,
        lambda at, cause: cells.error(firsts[at], cause, clock.column),
        lambda cause: cells.doubt(clock.column, cause),
    ).periods(stamps[firsts])
    if periods.shares is not None or not (is_same := np.diff(periods.starts).astype(int) == 0).any():
        return Order(rows, positions, periods)
    for at in np.flatnonzero(is_same)[: choice == "refuse"]:
        cause = f"at another time of day, {repeated(periods.starts[at], cells.place(firsts[at]))}"
        raise cells.error(firsts[at + 1], cause, clock.column)
    dropped = np.append(is_same, False) if choice == "last" else np.append(False, is_same)
    return in_order(cells, clock, rows[~dropped[positions]], adds_up)


def _refuse_stray(cells: Cells, clock: Clock, rows: Rows) -> None:
    days = clock.stamps.days[rows]
    for at in np.flatnonzero(np.diff(days).astype(int) > GAP_YEARS * DAYS)[
        : "year" not in clock.stamps.names
    ]:
        stray, nearest = (at, at + 1) if 2 * (at + 1) < len(rows) else (at + 1, at)
        cause = f"{days[stray]} is more than {GAP_YEARS} years from {days[nearest]}; correct the year"
        raise cells.error(rows[stray], cause, clock.column)
