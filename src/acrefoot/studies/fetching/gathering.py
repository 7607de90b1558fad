"""Asks for every station that a system's `sources` name, and works out each column."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, Dates, Floats, first_day, years_of
from ...inputs import units as spellings
from ...inputs.given import TableSource
from ...inputs.schema.exchange import Source
from ...inputs.schema.system import System
from ...inputs.stand_ins import Columns
from ...inputs.tables import Table
from ...inputs.tables.publishers import Row
from ...inputs.units import conversion, usual_spelling
from ..progress import counter
from .deriving import change, decayed, first_known, sum_of_peaks
from .service import Request, Service, ServiceError, daily_means

_DAYFLOW_UNIT = "cfs"
Sensor = tuple[str, int, bool]  # station, number, and whether it is hourly
#: The daily values of each sensor, in the unit of each source that uses it.
Reported = dict[tuple[Sensor, str], Floats]


@dataclass(frozen=True)
class Gathered:
    dates: Dates
    columns: Columns
    #: Days of each column that its stations lacked, and that were worked out from other columns.
    derived: dict[str, int]


def unit_of(system: System, name: str) -> str:
    usual = system.series[name].unit_in(system.units) if name in system.series else None
    return system.sources[name].unit or usual or system.units.flow


def gather(
    system: System, service: Service, start: np.datetime64, end: np.datetime64, dayflow: Sequence[TableSource]
) -> Gathered:
    if not set(system.sources) & set(system.series):
        raise InputError(f"{system.name}: has no [sources] for any of its series")
    # From the day before the water year, for the peaks of snow and the first change in storage.
    years = years_of(np.array([start, end], "datetime64[D]"), system.first_month).tolist()
    dates = np.arange(first_day(years[0], system.first_month) - ONE_DAY, end + ONE_DAY)
    kept = dates >= start
    published = _read_dayflow(system, dayflow, dates, kept)
    reported = _download(system, service, dates, range(years[0], years[1] + 1))

    columns, derived = Columns(), {}
    for name, source in system.sources.items():
        own = _from_stations(system, name, reported, dates)
        values = first_known(own, _from_others(system, name, columns, published, len(dates)))
        if source.plausible:
            values = np.where((values < source.plausible[0]) | (values > source.plausible[1]), np.nan, values)
        columns[name] = (
            decayed(values, source.decay, source.within) if source.decay or source.within else values
        )
        derived[name] = int((np.isnan(own) & ~np.isnan(values))[kept].sum()) if source.sensors else 0
    return Gathered(dates[kept], {name: values[kept] for name, values in columns.items()}, derived)


def _sensors(source: Source, stations: Iterable[str]) -> list[Sensor]:
    return [(station.upper(), number, source.hourly) for station in stations for number in source.sensors]


def _download(system: System, service: Service, dates: Dates, years: range) -> Reported:
    """Each request is for one year of one kind of sensor, at all of its stations."""
    units: dict[Sensor, set[str]] = defaultdict(set)
    for name, source in system.sources.items():
        for sensor in _sensors(source, [*source.stations, *source.peaks]):
            units[sensor].add(unit_of(system, name))
    groups: dict[tuple[int, bool], list[str]] = defaultdict(list)
    for station, number, hourly in sorted(units):
        groups[number, hourly].append(station)
    spans = [[first_day(own, system.first_month) - ONE_DAY for own in (year, year + 1)] for year in years]
    requests = [
        Request(tuple(stations), *kind, first.astype(date), min(last, dates[-1]).astype(date))
        for first, last in spans
        for kind, stations in groups.items()
    ]

    row_of = {day: row for row, day in enumerate(dates.astype(str).tolist())}
    found: Reported = defaultdict(lambda: np.full(len(dates), np.nan))
    with counter("Requests", 0, len(requests), True) as advance:
        for request in requests:
            by_sensor: dict[Sensor, list[Row]] = defaultdict(list)
            for row in service.rows(request, partial(_check_units, units)):
                if str(request.start) <= row.day <= str(request.end) and row.day in row_of:
                    by_sensor[row.station, row.sensor, row.duration == "H"].append(row)
            for sensor, rows in by_sensor.items():
                for unit in units.get(sensor, ()):
                    means = daily_means(rows, unit)
                    found[sensor, unit][[row_of[day] for day in means]] = list(means.values())
            advance()
    if requests and all(np.isnan(values).all() for values in found.values()):
        raise ServiceError(f"{service.url}: has no values for any station from {dates[1]} to {dates[-1]}")
    return found


def _check_units(units: dict[Sensor, set[str]], rows: list[Row]) -> None:
    for station, number, duration, found in {
        (row.station, row.sensor, row.duration, row.unit) for row in rows
    }:
        for unit in units.get((station, number, duration == "H"), ()):
            if not conversion(usual_spelling(found), unit):
                raise InputError(
                    f"{station}, sensor {number}: is in {found}, which does not convert to {unit}"
                )


def _from_stations(system: System, name: str, reported: Reported, dates: Dates) -> Floats:
    def of(stations: Iterable[str]) -> Floats:
        ways = [reported[sensor, unit_of(system, name)] for sensor in _sensors(source, stations)]
        return first_known(np.full(len(dates), np.nan), *ways)

    source = system.sources[name]
    if not source.peaks:
        return of(source.stations)
    stations = [of([station]) for station in source.peaks]
    return sum_of_peaks(stations, list(source.peaks.values()), dates, system.first_month)


def _from_others(system: System, name: str, columns: Columns, dayflow: Columns, days: int) -> Floats:
    def in_unit(other: str) -> Floats:
        if not (factor := conversion(unit_of(system, other), unit)):
            raise InputError(f"{system.name}: sources.{name}: {other} cannot be converted to {unit}")
        return factor * columns[other]

    source, unit = system.sources[name], unit_of(system, name)
    # A column that is not a flow, such as the salt line's place, is taken as it stands.
    scale = conversion(_DAYFLOW_UNIT, unit) or 1
    terms = [weight * scale * dayflow[column] for column, weight in source.dayflow.items()]
    terms += [weight * in_unit(other) for other, weight in source.sum.items()]
    terms += [weight * change(in_unit(other)) for other, weight in source.change.items()]
    return np.sum(terms, axis=0) if terms else np.full(days, np.nan)


def _read_dayflow(system: System, paths: Sequence[TableSource], dates: Dates, kept: np.ndarray) -> Columns:
    """Where files overlap, the first is kept."""
    wanted = dict.fromkeys(column for source in system.sources.values() for column in source.dayflow)
    columns = {column: np.full(len(dates), np.nan) for column in wanted}
    for path in paths:
        table = Table(path, system)
        lacking = [column for column in columns if column not in table]
        if columns and 2 * len(lacking) > len(columns):
            raise InputError(f"{path}: is not Dayflow's results, since it has no column {', '.join(lacking)}")
        if lacking:  # as X2 is before 1997
            warnings.warn(f"{path}: has no {' or '.join(lacking)}, which is left empty", stacklevel=2)
        for column in (column for column in columns if column not in lacking):
            # One in kilometres, say, is taken as it stands.
            stated = spellings.unit_of(table.stated_unit(column, _DAYFLOW_UNIT))
            is_flow = not stated or stated.dimensions == spellings.VOLUME
            days, found = table.series(column, _DAYFLOW_UNIT if is_flow else None).daily()
            rows = (days - dates[0]).astype(int)
            inside = (rows >= 0) & (rows < len(dates))
            columns[column][rows[inside]] = first_known(columns[column][rows[inside]], found[inside])
        table.warn()
    if paths and columns and all(np.isnan(values[kept]).all() for values in columns.values()):
        raise InputError(f"{', '.join(map(str, paths))}: has no day from {dates[kept][0]} to {dates[-1]}")
    return columns
