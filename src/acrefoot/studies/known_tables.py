"""Reads whatever some tables hold of a system's series, on any steps and over any spans."""

import warnings
from collections.abc import Iterable

import numpy as np

from ..hydrology.water_year import DAYS, ONE_DAY, Dates, Floats
from ..inputs.coefficients import Coefficients
from ..inputs.forcing_table import doubt_about, read_series, running_peaks
from ..inputs.generated import basins_of
from ..inputs.known_series import KnownSeries
from ..inputs.natural import IMPLAUSIBLE, no_columns, unit_of_volumes, volumes_in, wrong_size
from ..inputs.schema.system import System
from ..inputs.stand_ins import scale_of
from ..inputs.tables import Table
from .fetching.deriving import sum_of_peaks


def read_known(
    tables: Iterable[Table], system: System, coefficients: Coefficients, names: list[str], unit: str | None
) -> dict[str, KnownSeries]:
    """Those of the `names` that have any value. `unit` is that of flows by month or year that state none."""
    known = {name: KnownSeries() for name in names}
    for table in tables:
        for name, own in known.items():
            if name not in table:
                own.daily += _from_stations(table, name, system)
            elif system.series[name].is_flow and table.step(name) != "day":
                own.volumes += _volumes(table, name, system, coefficients, unit)
            else:
                own.daily.append(_days(table, name, system, coefficients))
    return {
        name: own
        for name, own in known.items()
        if own.volumes or any((~np.isnan(values)).any() for _, values in own.daily)
    }


def check_useful(table: Table, system: System) -> None:
    """A table from which nothing would be read is a mistake."""
    names = [*system.series, *system.totals]
    if not any(name in table or _stations(table, name, system) for name in names):
        raise no_columns(table, [*basins_of(system), *system.totals] or names)


def _days(table: Table, name: str, system: System, coefficients: Coefficients) -> tuple[Dates, Floats]:
    series, read = system.series[name], read_series(table, name, system, coefficients)
    dates, values = _on_every_day(*read.daily())
    values *= scale_of(system, series)
    if cause := doubt_about(name, read, values, system, coefficients):
        warnings.warn(f"{table.path}: column {name}: {cause}", stacklevel=2)
    return dates, running_peaks(values, dates, system.first_month) if series.kind == "snow" else values


def _volumes(
    table: Table, name: str, system: System, coefficients: Coefficients, unit: str | None
) -> list[tuple[np.datetime64, int, float]]:
    unit = unit_of_volumes(system, name, unit)
    read = table.series(name, unit, signed=system.series[name].signed)
    volumes, fit = volumes_in(system, read, unit, read.lengths), coefficients.fits.get(f"forecast.{name}")
    has = ~np.isnan(volumes)
    if fit and (usual := np.abs(fit.arrays.get("normal", np.zeros(1))).mean() * read.lengths[has].sum()):
        ratio = np.abs(volumes[has]).sum() / usual
        if ratio > IMPLAUSIBLE or (0 < ratio < 1 / IMPLAUSIBLE and read.lengths[has].sum() >= DAYS):
            raise wrong_size(table, name, ratio, read.stated or unit)
    return list(zip(read.starts[has], read.lengths[has].tolist(), volumes[has].tolist(), strict=True))


def _stations(table: Table, name: str, system: System) -> list[str]:
    """The table's snow stations, of those whose peaks the system's `sources` add up to a series."""
    source = system.sources.get(name) if name in system.series else None
    return [station for station in (source.peaks if source else ()) if station in table]


def _from_stations(table: Table, name: str, system: System) -> list[tuple[Dates, Floats]]:
    if not (found := _stations(table, name, system)):
        return []
    unit, shares = system.series[name].unit_in(system.units), system.sources[name].peaks
    dates = np.arange(*table.span())
    read = {station: KnownSeries([table.series(station, unit, "reading").daily()]) for station in found}
    stations = [read.get(station, KnownSeries()).on(dates) for station in shares]
    return [(dates, sum_of_peaks(stations, list(shares.values()), dates, system.first_month))]


def _on_every_day(days: Dates, values: Floats) -> tuple[Dates, Floats]:
    dates = np.arange(days[0], days[-1] + ONE_DAY)
    return dates, KnownSeries([(days, values)]).on(dates)
