"""The years to which the climate and the forecasts are fitted: a record, and any longer tables beside it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...hydrology.water_year import Floats, dates_of
from ...inputs.coefficients import Coefficients, Fit
from ...inputs.forcing import RecordedForcing
from ...inputs.generated import SyntheticForcing, basins_of
from ...inputs.known_series import KnownSeries
from ...inputs.natural import NaturalFlow
from ...inputs.schema.series import Climate
from ...inputs.schema.system import System
from ...inputs.stand_ins import Columns
from .climate import fit_climate
from .forecasts import Calendar

Mask = NDArray[np.bool_]

_FEWEST_YEARS = 3  # known both by day and as published, from which the difference is fitted
_MOST_DAYS = 0.8  # share of a water year's days that must be on record, for it to count


@dataclass(frozen=True)
class History:
    calendar: Calendar
    #: With no holes.
    columns: Columns
    #: The days on which each series rests on a record, and is not left out.
    recorded: dict[str, Mask]
    #: Mean runoff by [year, month, basin], and as measured by [day, basin]. Both may hold NaN.
    monthly: Floats
    daily: Floats

    def climate(self, system: System) -> Fit:
        basins = basins_of(system)
        snow = [
            np.where(self.recorded[name] & self.recorded[pack], self.columns[pack], np.nan)
            if (pack := system.series[name].snow)
            else None
            for name in basins
        ]
        return Fit(tuple(basins), fit_climate(self.calendar, self.monthly, self.daily, snow))


def history_of(system: System, forcing: RecordedForcing, calendar: Calendar, used: Mask) -> History:
    """Of one record whose holes have been filled."""
    columns, basins = dict(zip(forcing.names, forcing.values.T, strict=True)), basins_of(system)
    daily = np.reshape([np.where(used, columns[name], np.nan) for name in basins], (-1, len(used))).T
    return History(calendar, columns, dict.fromkeys(columns, used), _monthly(calendar, daily), daily)


def lengthened(
    system: System,
    fitted: Coefficients,
    forcing: RecordedForcing,
    natural: NaturalFlow,
    known: dict[str, KnownSeries],
    leave_out: Collection[int],
) -> History:
    """Every year of all the tables, with what they lack drawn as `expand` draws it, from what is `fitted`.

    The draws keep their scatter, so that a short record, lengthened from its neighbours, keeps its variation.
    """
    years = {year: own for year, own in natural.years.items() if year not in leave_out}
    first, last = (dates_of(year, system.first_month) for year in (min(natural.years), max(natural.years)))
    dates, basins = np.arange(first[0], last[-1] + np.timedelta64(1, "D")), basins_of(system)
    calendar, given = Calendar(dates, system.first_month), {n: k for n, k in known.items() if n not in basins}
    usual = system.model_copy(update={"climate": Climate()})
    trace = SyntheticForcing(usual, replace(fitted), 0, dates[0], dates[-1], years.get, given=given)
    values = np.concatenate([own for _, own in trace.years()])
    used, inside = np.isin(calendar.years, list(years)), np.isin(dates, forcing.dates)
    values[inside] = forcing.values[np.isin(forcing.dates, dates)]
    columns = dict(zip(system.series, values.T, strict=True))

    def is_recorded(name: str) -> Mask:
        covered = known.get(name, KnownSeries()).covers(dates) | inside
        years = calendar.years - calendar.years[0]
        return used & (np.bincount(years, covered) >= _MOST_DAYS * np.bincount(years))[years]

    recorded = {name: is_recorded(name) for name in system.series}
    for name, series in system.series.items():
        if series.kind == "snow" and f"stand_in.{name}" in fitted.fits:
            recorded[name] = np.any([is_recorded(own) for own in (name, *series.like)], axis=0)
    daily = np.column_stack([known[name].on(dates) for name in basins])
    daily[~used] = np.nan
    drawn = np.column_stack([np.where(used, columns[name], np.nan) for name in basins])
    monthly = _monthly(calendar, drawn)
    published = _published(natural, calendar.years[0], len(monthly))
    monthly = np.where(np.isnan(published + monthly), monthly, published)
    return History(calendar, columns, recorded, monthly, daily)


def fit_daily_record(history: History, natural: NaturalFlow) -> dict[str, Floats] | None:
    """Each basin's daily record, as a share of the same months' published volumes plus an offset for each.

    None if no basin has enough months of both.
    """
    published = _published(natural, history.calendar.years[0], len(history.monthly))
    shares, offsets = np.ones(published.shape[2]), np.zeros(published.shape[1:])
    both = ~np.isnan(published + history.monthly)
    told = np.flatnonzero(both.sum(axis=0).min(axis=0) >= _FEWEST_YEARS)
    for basin in told:
        stated, summed = (np.where(both, own, np.nan)[..., basin] for own in (published, history.monthly))
        x, y = (np.nan_to_num(own - np.nanmean(own, axis=0)) for own in (stated, summed))
        shares[basin] = np.sum(x * y) / np.sum(x * x) if x.any() else 1
        offsets[:, basin] = np.nanmean(summed - shares[basin] * stated, axis=0)
    return {"shares": shares, "offsets": offsets} if told.size else None


def _monthly(calendar: Calendar, daily: Floats) -> Floats:
    monthly = np.empty((calendar.years[-1] + 1 - calendar.years[0], 12, daily.shape[1]))
    for basin, own in enumerate(daily.T):
        monthly[..., basin] = calendar.monthly(own)
    return monthly


def _published(natural: NaturalFlow, first_year: int, count: int) -> Floats:
    """The mean runoff of the months whose volumes were given, [year, month, basin], and NaN for the rest."""
    means = np.full((count, *natural.normals.normal.shape), np.nan)
    for year, own in zip(range(first_year, first_year + count), means, strict=True):
        for total, cells in reversed(natural.year(year).volumes):
            if cells.sum() == 1:
                own[cells] = total
        own /= np.bincount(natural.months(year))[:, None]
    return means
