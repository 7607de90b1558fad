"""What is known of a series, from any number of tables, and how a modelled one is made to agree with it."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..hydrology.water_year import Dates, Floats, years_of


@dataclass
class KnownSeries:
    """In the kernel's units. Where two figures cover a day, the finer wins, and then the earlier."""

    #: Dates in order, each with a value or NaN.
    daily: list[tuple[Dates, Floats]] = field(default_factory=list)
    #: The first day of each month or year, its days and its volume.
    volumes: list[tuple[np.datetime64, int, float]] = field(default_factory=list)

    def on(self, dates: Dates) -> Floats:
        """What was given by day for some successive dates, and NaN for the rest."""
        found = np.full(len(dates), np.nan)
        for days, values in reversed(self.daily):
            kept = (days >= dates[0]) & (days <= dates[-1]) & ~np.isnan(values)
            found[(days[kept] - dates[0]).astype(int)] = values[kept]
        return found

    def imposed(self, dates: Dates, modelled: Floats) -> Floats:
        """Put in the known days, and bring the others to each volume that lies within the dates."""
        known = self.on(dates)
        values, free = np.where(np.isnan(known), modelled, known), np.isnan(known)
        for start, length, volume in sorted(self.volumes, key=lambda own: own[1] > 31):
            first = int((start - dates[0]).astype(int))
            if 0 <= first <= len(dates) - length and (bent := free[first : first + length]).any():
                period = values[first : first + length]
                left = max(volume - period[~bent].sum(), 0.0 if period.min() >= 0 <= volume else -np.inf)
                if period[bent].min() >= 0 and period[bent].sum() > 0 and left >= 0:
                    period[bent] *= left / period[bent].sum()
                else:
                    period[bent] += (left - period[bent].sum()) / bent.sum()
                bent[:] = False
        return values

    def covers(self, dates: Dates) -> NDArray[np.bool_]:
        """Whether each date is given, by day or within a volume."""
        covered = ~np.isnan(self.on(dates))
        for start, length, _ in self.volumes:
            first = int((start - dates[0]).astype(int))
            if 0 <= first <= len(dates) - length:
                covered[first : first + length] = True
        return covered

    def years(self, first_month: int) -> set[int]:
        """The water years of which anything is given."""
        starts = np.array([start for start, _, _ in self.volumes], "datetime64[D]")
        days = np.concatenate([starts, *(dates[~np.isnan(values)] for dates, values in self.daily)])
        return set(years_of(days, first_month).tolist())

    def evenly(self, dates: Dates) -> Floats:
        """With each month's volume spread evenly over its days, and NaN where no day or month is given."""
        months = KnownSeries(self.daily, [own for own in self.volumes if own[1] <= 31])
        return np.where(months.covers(dates), months.imposed(dates, np.zeros(len(dates))), np.nan)


def bridged_snow(known: Floats, modelled: Floats) -> Floats:
    """A water year's running peak, which in a gap gains what the modelled one does, up to its next value."""
    if not (has := ~np.isnan(known)).any():
        return modelled
    before = np.maximum.accumulate(np.where(has, np.arange(len(known)), -1))
    risen = modelled + np.where(before < 0, 0, (known - modelled)[before])
    ceiling = np.fmin.accumulate(known[::-1])[::-1]
    return np.maximum.accumulate(np.where(has, known, np.fmin(risen, ceiling)))
