"""The forcing of a stepped run, a water year at a time."""

from collections.abc import Iterator
from threading import Lock

import numpy as np

from ..hydrology.water_year import ONE_DAY, Dates, Floats, years_of
from ..inputs.forcing import Forcing

Days = tuple[Dates, Floats]


class Year:
    """One link of a chain that is drawn as it is needed. Forks share it, so it is never written to."""

    def __init__(self, days: Days, rest: Iterator[Days]) -> None:
        self.dates, self.values = days
        self._rest, self._lock = rest, Lock()
        self._next: Year | None = None

    def following(self) -> "Year":
        with self._lock:
            self._next = self._next or Year(next(self._rest), self._rest)
        return self._next


def year_so_far(seen: Days, forcing: Forcing, today: np.datetime64, first_month: int) -> Year:
    """The water year of the days that were `seen`, with a forcing from `today` on."""
    return Year(next(years := _joined(seen, forcing, today, first_month)), years)


def _joined(seen: Days, forcing: Forcing, today: np.datetime64, first_month: int) -> Iterator[Days]:
    coming = (
        (dates[dates >= today], own[dates >= today]) for dates, own in forcing.years() if dates[-1] >= today
    )
    if not seen[0].size:
        yield from coming
    elif today > forcing.end or np.ptp(years_of(np.array([today - ONE_DAY, today]), first_month)):
        yield seen
    else:
        dates, values = next(coming)
        yield np.concatenate([seen[0], dates]), np.concatenate([seen[1], values])
    yield from coming
