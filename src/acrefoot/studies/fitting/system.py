"""Fits everything that one system needs."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import Dates, Floats, years_of
from ...inputs.coefficients import Coefficients, Fit
from ...inputs.forcing import Record, fill
from ...inputs.generated import basins_of
from ...inputs.given import TablesLike, name_of
from ...inputs.replay import Records
from ...inputs.schema.series import runoff_of, snow_of
from ...inputs.schema.system import System
from ...inputs.snowpack import basins_telling
from ...inputs.stand_ins import Columns
from ...inputs.tables import Table, tables_in
from .forecasts import Calendar, fit_forecast, predictors
from .history import History, fit_daily_record, history_of, lengthened
from .joining import JoinedRecord
from .responses import fit_demand, fit_snowpack
from .stand_ins import fit_stand_ins

#: Times that a longer history is drawn from the climate, and the climate is fitted to it.
_ROUNDS = 2
FEWEST_YEARS = 3


def fit_coefficients(
    system: System,
    record: Record,
    records: Records | None = None,
    observed: "TablesLike | None" = None,
    *,
    leave_out: Collection[int] = (),
) -> Coefficients:
    """Fit to all water years but those left out. Demands need `records` and the `observed` folder."""
    calendar = Calendar(record.dates, system.first_month)
    used = ~np.isin(calendar.years, list(leave_out))
    if (np.bincount(calendar.years[used] - calendar.years[0]) >= 365).sum() < FEWEST_YEARS:
        raise InputError(f"{record.source}: has fewer than {FEWEST_YEARS} whole water years to fit to")

    fitted = Coefficients(basis=(system.units.volume, system.first_month))
    fit_stand_ins(fitted, system, record, calendar, used)
    forcing = fill(record, system, fitted)
    history = history_of(system, forcing, calendar, used)
    if basins := basins_of(system):
        fitted.fits["climate"] = history.climate(system)
    if isinstance(record, JoinedRecord) and record.natural:
        if difference := fit_daily_record(history, record.natural):
            fitted.fits["daily_record"] = Fit(tuple(basins), difference)
        for _ in range(_ROUNDS):
            history = lengthened(system, fitted, forcing, record.natural, record.known, leave_out)
            fitted.fits["climate"] = history.climate(system)
    _fit_forecasts(fitted, system, history)
    _fit_snowpacks(fitted, system, history)
    if records and observed is not None:
        _fit_demands(fitted, system, records, observed, record.dates, calendar, used)
    for name, values in record.columns.items():
        if name not in system.real_diversions:
            # A sum may be on record for only a few years, and is as large as its parts make it in the others.
            whole = forcing.values[:, forcing.names.index(name)] if system.series[name].equals else values
            fitted.fits[f"range.{name}"] = Fit((), {"largest": np.abs(np.nan_to_num(whole[used])).max()})
    return fitted


def forecast_predictors(system: System, calendar: Calendar, columns: Columns, name: str) -> Floats:
    runoff, snow = (
        sum((columns[other] for other in of(system.series, name)), np.zeros(len(calendar.days)))
        for of in (runoff_of, snow_of)
    )
    return predictors(calendar, columns[name], runoff, snow)


def _fit_forecasts(fitted: Coefficients, system: System, history: History) -> None:
    """Each to the years whose runoff and snow are on record. Its own flow may be a stand-in's there."""
    for name, series in system.series.items():
        if (series.is_flow or series.is_depth) and name not in system.real_diversions:
            inputs = (*runoff_of(system.series, name), *snow_of(system.series, name))
            used = np.all([history.recorded[other] for other in inputs or (name,)], axis=0)
            first, last = np.flatnonzero(used)[[0, -1]]
            calendar = Calendar(history.calendar.dates[first : last + 1], system.first_month)
            columns = {other: history.columns[other][first : last + 1] for other in (name, *inputs)}
            known = forecast_predictors(system, calendar, columns, name)
            arrays = fit_forecast(calendar, known, columns[name], used[first : last + 1])
            fitted.fits[f"forecast.{name}"] = Fit(inputs, arrays)


def _fit_snowpacks(fitted: Coefficients, system: System, history: History) -> None:
    for name, series in system.series.items():
        if (
            series.kind == "snow"
            and f"stand_in.{name}" in fitted.fits
            and (basins := basins_telling(system, name))
        ):
            used = np.all([history.recorded[other] for other in (name, *basins)], axis=0)
            snow, runoff = (
                np.where(used, history.columns[name], np.nan),
                [history.columns[own] for own in basins],
            )
            fitted.fits[f"snowpack.{name}"] = Fit(tuple(basins), fit_snowpack(history.calendar, snow, runoff))


def _fit_demands(
    fitted: Coefficients,
    system: System,
    records: Records,
    observed: TablesLike,
    dates: Dates,
    calendar: Calendar,
    used: NDArray[np.bool_],
) -> None:
    entry, years = system.records.allocations, dates.astype("datetime64[Y]").astype(int) + 1970
    for name, district in system.districts.items():
        if not (contract := district.follows_allocation):
            continue
        if not entry or contract not in entry.columns or name not in records.demands:
            raise InputError(
                f"{system.name}: districts.{name}.follows_allocation: needs the district in records.demand "
                f"and {contract} in records.allocations"
            )
        if not (found := tables_in(observed, [entry.file], "observed")):
            raise InputError(f"{name_of(observed, 'observed')}: has no {entry.file}")
        table = Table(found[entry.file], system)
        read = table.series(entry.columns[contract], "percent", "reading", signed=False)
        table.warn()
        percent = dict(zip(years_of(read.days, 1), read.values, strict=True))
        allocation = np.array([percent.get(year, np.nan) / 100 for year in years])
        allocation[~used | (years < entry.first_year)] = np.nan
        demand = records.demand(name, dates)
        if len(set(years[~np.isnan(allocation + demand)])) < FEWEST_YEARS:
            raise InputError(
                f"{table.path}: shares fewer than {FEWEST_YEARS} years with the demand of {name}"
            )
        fitted.fits[f"demand.{name}"] = Fit((contract,), fit_demand(calendar, demand, allocation))
