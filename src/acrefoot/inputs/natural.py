"""Records and projections of natural flow alone: by day, by month or by water year."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.climate import Climate
from ..hydrology.conditioning import Known, by_month
from ..hydrology.correction import correction, seasonal_shift
from ..hydrology.water_year import Dates, Floats, dates_of, days_of, months_of, years_of
from .generated import basins_of
from .schema.base import FlowUnit
from .schema.system import System
from .tables import Table

STEPS = ("date", "month", "water_year")
#: A column whose mean is this many times the fitted one, or this small a part, is in another unit.
_IMPLAUSIBLE = 25
_FEWEST_YEARS = 3  # of each of a climate model's runs


@dataclass
class NaturalFlow:
    """What is known of each water year, in the system's units. Where files overlap, the first is kept."""

    system: System
    climate: Climate
    source: str
    years: dict[int, Known] = field(default_factory=dict)
    #: How each file was understood.
    notes: list[str] = field(default_factory=list)

    def year(self, year: int) -> Known:
        if year in self.years:
            return self.years[year]
        return Known(np.full((len(self.months(year)), len(self.climate.mean)), np.nan), [])

    def months(self, year: int) -> NDArray[np.int64]:
        first_month = self.system.first_month
        return months_of(days_of(dates_of(year, first_month), first_month), first_month)

    def monthly(self) -> Floats:
        """Mean runoff in each [year, month, basin], or NaN where it is not wholly known."""
        rows = []
        for year, known in self.years.items():
            volumes = by_month(known.daily, self.months(year))
            for total, cells in known.volumes:
                if cells.sum() == 1:
                    volumes[cells & np.isnan(volumes)] = total
            rows.append(volumes / np.bincount(self.months(year))[:, None])
        return np.array(rows)


def read_natural_flow(
    paths: Iterable[Path], system: System, climate: Climate, unit: str | None = None, *, raw: bool = False
) -> NaturalFlow:
    """`unit` is that of monthly and yearly volumes or mean flows. A `raw` model's may be of any size."""
    paths = list(paths)
    flow = NaturalFlow(system, climate, ", ".join(map(str, paths)))
    for path in paths:
        _Reader(flow, Table(path, system, STEPS), unit, raw).read()
    if not flow.years:
        raise InputError(f"{flow.source}: has no values of natural flow")
    flow.years = dict(sorted(flow.years.items()))
    return flow


@dataclass
class _Reader:
    flow: NaturalFlow
    table: Table
    unit: str | None
    raw: bool
    #: For each unit that was used, the sum of the values in it, and what the fitted climate would give.
    _sums: dict[str, Floats] = field(default_factory=dict)

    def read(self) -> None:
        system, table = self.flow.system, self.table
        step = next(step for step in STEPS if step in table)
        names = [*basins_of(system), *(system.totals if step == "water_year" else ())]
        if not (given := [name for name in names if name in table]):
            raise InputError(f"{table.path}: has none of the columns of natural flow: {', '.join(names)}")
        if step == "water_year":
            self._years(given)
        elif step == "month":
            self._months(given)
        else:
            self._days(given, table.days())
        for unit, (found, usual) in self._sums.items():
            size = f", and are {found / usual:.2g} times the fitted mean" if usual > 0 else ""
            self.flow.notes.append(f"{table.path}: values by {step} were read in {unit}{size}.")

    def _days(self, names: list[str], dates: Dates) -> None:
        system, first_month = self.flow.system, self.flow.system.first_month
        if len(dates) > 1 and np.diff(np.sort(dates)).min() >= np.timedelta64(28):
            raise InputError(
                f"{self.table.path}: has at most one row a month; for volumes, name the column of dates "
                "`month`, or give a column `water_year`"
            )
        years, basins = years_of(dates, first_month), basins_of(system)
        values = np.full((len(dates), len(basins)), np.nan)
        usual = self.flow.climate.normal[months_of(days_of(dates, first_month), first_month)]
        for name in names:
            basin, unit = (
                basins.index(name),
                self.table.unit(name, system.series[name].unit or system.units.flow),
            )
            values[:, basin] = self._numbers(name, unit, 1.0, usual[:, basin], self.flow.climate.mean[basin])

        every = np.arange(dates.min(), dates.max() + 1)
        leap_days = every[1:][np.diff(days_of(every, first_month)) == 0]
        if is_no_leap := leap_days.size and not np.isin(leap_days, dates).any():
            self.flow.notes.append(
                f"{self.table.path} has no 29 February, so a leap year's 28 days are spread over 29."
            )
        for year in np.unique(years[~np.isnan(values).all(axis=1)]).tolist():
            days = dates_of(year, first_month)
            daily = np.full((len(days), len(basins)), np.nan)
            daily[np.searchsorted(days, dates[years == year])] = values[years == year]
            if is_no_leap:
                _add_leap_day(daily, np.flatnonzero(np.isin(days, leap_days)))
            known = self.flow.years.setdefault(year, self.flow.year(year)).daily
            np.copyto(known, daily, where=np.isnan(known))

    def _months(self, names: list[str]) -> None:
        first_month, starts = self.flow.system.first_month, self.table.months()
        months = np.eye(12, dtype=bool)[months_of(days_of(starts, first_month), first_month)]
        for name in names:
            self._volumes(name, years_of(starts, first_month), months, [name], self._unit_of(name))

    def _years(self, names: list[str]) -> None:
        system, years = self.flow.system, self.table.whole_numbers("water_year", 2, 99_999)
        years = self.table.once_each(years, "water_year")
        calendar = (np.arange(12) + system.first_month - 1) % 12 + 1
        for name in names:
            total = system.totals.get(name)
            months = np.tile(np.isin(calendar, (total and total.months) or calendar), (len(years), 1))
            if total:
                self._volumes(name, years, months, total.of, total.unit or system.units.volume)
            else:
                self._volumes(name, years, months, [name], self._unit_of(name))

    def _unit_of(self, name: str) -> str:
        """A series in acre-feet a day has volumes in acre-feet."""
        units = self.flow.system.units
        volume, _, step = (self.flow.system.series[name].unit or units.flow).partition("/")
        return self.unit or (volume if step == "day" else units.volume)

    def _volumes(
        self, name: str, years: NDArray[np.int64], months: NDArray[np.bool_], of: list[str], unit: str
    ) -> None:
        flow, climate, unit = self.flow, self.flow.climate, self.table.unit(name, unit)
        cells = months[:, :, None] & np.isin(basins_of(flow.system), of)
        days = np.array(
            [np.bincount(flow.months(year)) @ own for year, own in zip(years, months, strict=True)]
        )
        usual = (cells * climate.normal * climate.lengths[:, None]).sum(axis=(1, 2))
        even = days * climate.mean[cells[0].any(axis=0)].sum()
        values = self._numbers(name, unit, days if unit in get_args(FlowUnit) else 1.0, usual, even)
        for row in np.flatnonzero(~np.isnan(values)):
            year = int(years[row])
            flow.years.setdefault(year, flow.year(year)).volumes.append((values[row], cells[row]))

    def _numbers(self, name: str, unit: str, days: Floats | float, usual: Floats, even: Floats) -> Floats:
        """`usual` is what the fitted climate would give, and `even` the same without seasons."""
        system, values = self.flow.system, self.table.numbers(name)
        if not (name in system.series and system.series[name].signed) and (values < 0).any():
            raise self.table.error(int((values < 0).argmax()), "this flow cannot be negative", name)
        values = values * system.units.factor(unit) * days
        found, expected, scale = (
            np.sum(own * ~np.isnan(values)) for own in (np.nan_to_num(values), usual, even)
        )
        self._sums[unit] = self._sums.get(unit, 0) + np.array([found, expected])
        # Zeros are the same in any unit, and a dry season says nothing of one.
        is_telling = found and expected > scale / _IMPLAUSIBLE and not self.raw
        if is_telling and not 1 / _IMPLAUSIBLE < found / expected < _IMPLAUSIBLE:
            raise InputError(
                f"{self.table.path}: column {name}: is {found / expected:.2g} times the fitted mean; check "
                f"that it is in {unit}, or give its unit with --set reading.units.{name}=UNIT"
            )
        return values


def _add_leap_day(daily: Floats, leap_days: NDArray[np.int64]) -> None:
    """Repeat 28 February, and scale the month back to the volume that it had."""
    for day in leap_days:
        february = daily[day - 28 : day + 1]
        volume = np.nansum(february, axis=0)
        february[-1] = february[-2]
        longer = np.nansum(february, axis=0)
        february *= np.divide(volume, longer, out=np.ones_like(volume), where=longer != 0)


def corrected(flow: NaturalFlow, baseline: NaturalFlow) -> NaturalFlow:
    """A climate model's flow, corrected for the bias of its historical run."""
    monthly, usual = flow.monthly(), baseline.monthly()
    given = np.asarray(~np.isnan(monthly).all(axis=(0, 1)))
    for run, values in ((flow, monthly), (baseline, usual)):
        if (lacking := np.isnan(values) & (given if given.any() else True)).any():
            year, _, basin = np.argwhere(lacking)[0]
            raise InputError(
                f"{run.source}: column {basins_of(flow.system)[basin]}: lacks part of water year "
                f"{list(run.years)[year]}; correcting a model needs whole years, by day or by month"
            )
        if len(values) < _FEWEST_YEARS or not (values.sum(axis=(0, 1))[given] > 0).all():
            raise InputError(f"{run.source}: needs {_FEWEST_YEARS} water years, with flow in every basin")

    with np.errstate(invalid="ignore"):  # in the basins that the model lacks
        factor, added = correction(flow.climate, usual, monthly)
    monthly, years = factor * monthly + added, {}
    shift = seasonal_shift(flow.climate, monthly, len(usual))
    # Basins that the model lacks are taken to shift as the others do.
    shift = np.where(given, shift, shift[..., given].mean(axis=2, keepdims=True))
    for row, (year, known) in enumerate(flow.years.items()):
        months = flow.months(year)
        volumes = monthly[row] * np.bincount(months)[:, None]
        years[year] = Known(
            factor[row, months] * known.daily + added[row, months],
            [(volumes[cells].sum(), cells) for _, cells in known.volumes if given[cells.any(axis=0)].all()],
            shift[row],
        )
    return replace(flow, years=years)
