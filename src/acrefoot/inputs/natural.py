"""Records and projections of natural flow alone: by day, by month or by water year."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Protocol, get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.climate import Climate
from ..hydrology.conditioning import Known, by_month
from ..hydrology.correction import correction, seasonal_shift
from ..hydrology.water_year import ONE_DAY, Floats, dates_of, days_of, months_of, years_of
from .generated import basins_of
from .given import TableSource, setting
from .schema.base import FlowUnit, VolumeUnit
from .schema.system import System
from .tables import Table, TimeSeries
from .units import unit_of

#: A column whose mean is this many times the fitted one, or this small a part, is in another unit.
IMPLAUSIBLE = 25
_FEWEST_YEARS = 3  # of each of a climate model's runs


class Normals(Protocol):
    """The usual runoff, as a `Climate` has it, against which a column's size is checked."""

    @property
    def normal(self) -> Floats: ...
    @property
    def lengths(self) -> Floats: ...
    @property
    def mean(self) -> Floats: ...


@dataclass
class NaturalFlow:
    """What is known of each water year, in the system's units. Where files overlap, the first is kept."""

    system: System
    normals: Normals
    source: str
    years: dict[int, Known] = field(default_factory=dict)
    #: How each file was understood.
    notes: list[str] = field(default_factory=list)

    def year(self, year: int) -> Known:
        if year in self.years:
            return self.years[year]
        return Known(np.full((len(self.months(year)), len(self.normals.mean)), np.nan), [])

    def tells_of(self, year: int, basin: int) -> bool:
        known = self.year(year)
        return not np.isnan(known.daily[:, basin]).all() or any(
            own[:, basin].any() for _, own in known.volumes
        )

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
    normals: Normals,
    unit: str | None = None,
    *,
    raw: bool = False,
) -> NaturalFlow:
    """From tables of which nothing else will be read, so that each must have some."""
    tables, names = [Table(path, system) for path in paths], [*basins_of(system), *system.totals]
    for table in tables:
        if not any(name in table for name in names):
            raise no_columns(table, names)
    flow = natural_flow_of(tables, system, normals, unit, raw=raw)
    for table in tables:
        table.warn()
    if not flow.years:
        raise InputError(f"{flow.source}: has no values of natural flow")
    return flow


def no_columns(table: Table, names: list[str]) -> InputError:
    return InputError(
        f"{table.path}: has none of the columns of natural flow: {', '.join(names)}; say which "
        f"holds one, as in {setting(f'columns.{names[0]}', 'HEADING')}"
    )


def natural_flow_of(
    tables: list[Table], system: System, normals: Normals, unit: str | None = None, *, raw: bool = False
) -> NaturalFlow:
    """`unit` is that of monthly and yearly volumes or mean flows. A `raw` model's may be of any size."""
    flow = NaturalFlow(system, normals, ", ".join(str(table.path) for table in tables))
    for table in tables:
        _Reader(flow, table, unit, raw).read()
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
        for name, step in steps.items():
            {"day": self._days, "month": self._months, "year": self._years}[step](name)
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
        usual = self.flow.normals.normal[months_of(days_of(dates, first_month), first_month), basin]
        self._check_size(name, read, unit, values, usual, self.flow.normals.mean[basin])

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
        first_month, read = (
            self.flow.system.first_month,
            self._series(name, unit := unit_of_volumes(self.flow.system, name, self.unit)),
        )
        months = np.eye(12, dtype=bool)[months_of(days_of(read.starts, first_month), first_month)]
        self._volumes(name, read, unit, months, [name])

    def _years(self, name: str) -> None:
        system, total = self.flow.system, self.flow.system.totals.get(name)
        unit = (
            (total.unit or system.units.volume)
            if total
            else unit_of_volumes(self.flow.system, name, self.unit)
        )
        read = self._series(name, unit)
        if days_of(read.starts, system.first_month).any():
            raise InputError(
                f"{self.table.path}: its years begin on {str(read.starts[0])[-5:]}, and the system's in "
                f"month {system.first_month}; if they are water years, give them in a column named water_year"
            )
        calendar = (np.arange(12) + system.first_month - 1) % 12 + 1
        months = np.tile(np.isin(calendar, (total and total.months) or calendar), (len(read.starts), 1))
        self._volumes(name, read, unit, months, total.of if total else [name])

    def _volumes(
        self, name: str, read: TimeSeries, unit: str, months: NDArray[np.bool_], of: list[str]
    ) -> None:
        flow, normals = self.flow, self.flow.normals
        years = years_of(read.starts, flow.system.first_month)
        cells = months[:, :, None] & np.isin(basins_of(flow.system), of)
        days = np.array(
            [np.bincount(flow.months(year)) @ own for year, own in zip(years, months, strict=True)]
        )
        usual = (cells * normals.normal * normals.lengths[:, None]).sum(axis=(1, 2))
        even = days * normals.mean[cells[0].any(axis=0)].sum()
        values = volumes_in(flow.system, read, unit, days)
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
        is_telling = found and expected > scale / IMPLAUSIBLE and not self.raw
        if is_telling and not 1 / IMPLAUSIBLE < found / expected < IMPLAUSIBLE:
            raise wrong_size(self.table, name, found / expected, unit)


def check_unit(unit: str | None) -> None:
    if unit not in (None, *(units := (*get_args(VolumeUnit), *get_args(FlowUnit)))):
        raise InputError(f"unit: found {unit}; give one of {', '.join(units)}")


def unit_of_volumes(system: System, name: str, unit: str | None) -> str:
    """Of a month or a year, if no `unit` is given. A series in acre-feet a day has volumes in acre-feet."""
    volume, _, step = (system.series[name].unit or system.units.flow).partition("/")
    return unit or (volume if step == "day" else system.units.volume)


def volumes_in(system: System, read: TimeSeries, unit: str, days: NDArray[np.int64]) -> Floats:
    """A mean flow is over the `days` that it covers, which for a total may be only part of its year."""
    is_mean = (own := unit_of(read.stated or unit)) and own.per == "day"
    return read.values * system.units.factor(unit) * (days if is_mean else read.lengths)


def wrong_size(table: Table, name: str, ratio: float, unit: str) -> InputError:
    return InputError(
        f"{table.path}: column {name}: is {ratio:.2g} times the fitted mean; check "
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


def corrected(flow: NaturalFlow, baseline: NaturalFlow, climate: Climate) -> NaturalFlow:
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
        factor, added = correction(climate, usual, monthly)
    monthly, years = factor * monthly + added, {}
    shift = seasonal_shift(climate, monthly, len(usual))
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
