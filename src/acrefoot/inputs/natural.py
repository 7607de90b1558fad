"""Records and projections of natural flow alone: by day, by month or by water year."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.climate import Climate
from ..hydrology.conditioning import Known, by_month
from ..hydrology.correction import correction, seasonal_shift
from ..hydrology.water_year import ONE_DAY, Floats, dates_of, days_of, months_of, years_of
from .generated import basins_of
from .given import TableSource, setting
from .schema.system import System
from .tables import Table, TimeSeries
from .units import unit_of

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
    paths: Iterable[TableSource],
    system: System,
    climate: Climate,
    unit: str | None = None,
    *,
    raw: bool = False,
) -> NaturalFlow:
    """`unit` is that of monthly and yearly volumes or mean flows. A `raw` model's may be of any size."""
    paths = list(paths)
    flow = NaturalFlow(system, climate, ", ".join(map(str, paths)))
    for path in paths:
        _Reader(flow, Table(path, system), unit, raw).read()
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
    #: For each step and unit, the sum of the values in it, and what the fitted climate would give.
    _sums: dict[tuple[str, str], Floats] = field(default_factory=dict)

    def read(self) -> None:
        system, table = self.flow.system, self.table
        names = [*basins_of(system), *system.totals]
        steps = {name: table.step(name) for name in names if name in table}
        steps = {name: step for name, step in steps.items() if step == "year" or name not in system.totals}
        if not steps:
            raise InputError(
                f"{table.path}: has none of the columns of natural flow: {', '.join(names)}; say which "
                f"holds one, as in {setting(f'columns.{names[0]}', 'HEADING')}"
            )
        for name, step in steps.items():
            {"day": self._days, "month": self._months, "year": self._years}[step](name)
        table.warn()
        for (by, unit), (found, usual) in self._sums.items():
            size = f", and are {found / usual:.2g} times the fitted mean" if usual > 0 else ""
            self.flow.notes.append(f"{table.path}: values by {by} were read in {unit}{size}.")

    def _series(self, name: str, unit: str) -> TimeSeries:
        series = self.flow.system.series.get(name)
        return self.table.series(name, unit, signed=bool(series and series.signed))

    def _days(self, name: str) -> None:
        system, first_month = self.flow.system, self.flow.system.first_month
        read = self._series(name, unit := system.series[name].unit or system.units.flow)
        dates, basin = read.starts, basins_of(system).index(name)
        years, values = years_of(dates, first_month), read.values * system.units.factor(unit)
        usual = self.flow.climate.normal[months_of(days_of(dates, first_month), first_month), basin]
        self._check_size(name, read, unit, values, usual, self.flow.climate.mean[basin])

        every = np.arange(dates.min(), dates.max() + ONE_DAY)
        leap_days = every[1:][np.diff(days_of(every, first_month)) == 0]
        note = f"{self.table.path} has no 29 February, so a leap year's 28 days are spread over 29."
        if is_no_leap := leap_days.size and not np.isin(leap_days, dates).any():
            self.flow.notes += [note] * (note not in self.flow.notes)
        for year in np.unique(years[~np.isnan(values)]).tolist():
            days = dates_of(year, first_month)
            daily = np.full((len(days), 1), np.nan)
            daily[np.searchsorted(days, dates[years == year]), 0] = values[years == year]
            if is_no_leap:
                _add_leap_day(daily, np.flatnonzero(np.isin(days, leap_days)))
            known = self.flow.years.setdefault(year, self.flow.year(year)).daily[:, basin]
            np.copyto(known, daily[:, 0], where=np.isnan(known))

    def _months(self, name: str) -> None:
        first_month, read = self.flow.system.first_month, self._series(name, unit := self._unit_of(name))
        months = np.eye(12, dtype=bool)[months_of(days_of(read.starts, first_month), first_month)]
        self._volumes(name, read, unit, months, [name])

    def _years(self, name: str) -> None:
        system, total = self.flow.system, self.flow.system.totals.get(name)
        unit = (total.unit or system.units.volume) if total else self._unit_of(name)
        read = self._series(name, unit)
        if days_of(read.starts, system.first_month).any():
            raise InputError(
                f"{self.table.path}: its years begin on {str(read.starts[0])[-5:]}, and the system's in "
                f"month {system.first_month}; if they are water years, give them in a column named water_year"
            )
        calendar = (np.arange(12) + system.first_month - 1) % 12 + 1
        months = np.tile(np.isin(calendar, (total and total.months) or calendar), (len(read.starts), 1))
        self._volumes(name, read, unit, months, total.of if total else [name])

    def _unit_of(self, name: str) -> str:
        """A series in acre-feet a day has volumes in acre-feet."""
        units = self.flow.system.units
        volume, _, step = (self.flow.system.series[name].unit or units.flow).partition("/")
        return self.unit or (volume if step == "day" else units.volume)

    def _volumes(
        self, name: str, read: TimeSeries, unit: str, months: NDArray[np.bool_], of: list[str]
    ) -> None:
        flow, climate, years = (
            self.flow,
            self.flow.climate,
            years_of(read.starts, self.flow.system.first_month),
        )
        cells = months[:, :, None] & np.isin(basins_of(flow.system), of)
        days = np.array(
            [np.bincount(flow.months(year)) @ own for year, own in zip(years, months, strict=True)]
        )
        usual = (cells * climate.normal * climate.lengths[:, None]).sum(axis=(1, 2))
        even = days * climate.mean[cells[0].any(axis=0)].sum()
        # A mean flow is over the months that it covers, which for a total may be only part of its year.
        is_mean = (own := unit_of(read.stated or unit)) and own.per == "day"
        values = read.values * flow.system.units.factor(unit) * (days if is_mean else read.lengths)
        self._check_size(name, read, unit, values, usual, even)
        for row in np.flatnonzero(~np.isnan(values)):
            year = int(years[row])
            flow.years.setdefault(year, flow.year(year)).volumes.append((values[row], cells[row]))

    def _check_size(
        self, name: str, read: TimeSeries, unit: str, values: Floats, usual: Floats, even: Floats
    ) -> None:
        """`usual` is what the fitted climate would give, and `even` the same without seasons."""
        unit = read.stated or unit
        key = {"day": "date", "year": "water_year"}.get(read.step, read.step), unit
        found, expected, scale = (
            np.sum(own * ~np.isnan(values)) for own in (np.nan_to_num(values), usual, even)
        )
        self._sums[key] = self._sums.get(key, 0) + np.array([found, expected])
        # Zeros are the same in any unit, and a dry season says nothing of one.
        is_telling = found and expected > scale / _IMPLAUSIBLE and not self.raw
        if is_telling and not 1 / _IMPLAUSIBLE < found / expected < _IMPLAUSIBLE:
            raise InputError(
                f"{self.table.path}: column {name}: is {found / expected:.2g} times the fitted mean; check "
                f"that it is in {unit}, or give its unit with {setting(f'units.{name}', 'UNIT')}"
            )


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
