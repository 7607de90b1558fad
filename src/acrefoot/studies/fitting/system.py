"""Fits everything that one system needs."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import Dates, Floats, month_weights, years_of
from ...inputs.coefficients import Coefficients, Fit
from ...inputs.forcing import Record, fill
from ...inputs.generated import basins_of
from ...inputs.given import TablesLike, name_of
from ...inputs.replay import Records
from ...inputs.schema.series import runoff_of, snow_of
from ...inputs.schema.system import System
from ...inputs.stand_ins import Columns, fit_of, modelled, modelling_order
from ...inputs.stand_ins import predictors as stand_in_predictors
from ...inputs.tables import Table, tables_in
from .climate import fit_climate
from .forecasts import Calendar, fit_forecast, predictors
from .responses import fit_demand, fit_driver, fit_response
from .weather import mixing_of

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
    columns = dict(zip(forcing.names, forcing.values.T, strict=True))
    for name, series in system.series.items():
        if (series.is_flow or series.is_depth) and name not in system.real_diversions:
            inputs = (*runoff_of(system.series, name), *snow_of(system.series, name))
            known = forecast_predictors(system, calendar, columns, name)
            fitted.fits[f"forecast.{name}"] = Fit(inputs, fit_forecast(calendar, known, columns[name], used))

    if basins := basins_of(system):
        kept = {name: np.where(used, values, np.nan) for name, values in columns.items()}
        snow = [kept[pack] if (pack := system.series[name].snow) else None for name in basins]
        fitted.fits["climate"] = Fit(
            tuple(basins), fit_climate(calendar, [kept[name] for name in basins], snow)
        )
        _fit_inflow_shares(fitted, system, calendar, kept)
    if records and observed is not None:
        _fit_demands(fitted, system, records, observed, record.dates, calendar, used)
    for name, values in record.columns.items():
        if name not in system.real_diversions:
            fitted.fits[f"range.{name}"] = Fit((), {"largest": np.abs(np.nan_to_num(values[used])).max()})
    return fitted


def forecast_predictors(system: System, calendar: Calendar, columns: Columns, name: str) -> Floats:
    runoff, snow = (
        sum((columns[other] for other in of(system.series, name)), np.zeros(len(calendar.days)))
        for of in (runoff_of, snow_of)
    )
    return predictors(calendar, columns[name], runoff, snow)


def fit_stand_ins(
    fitted: Coefficients, system: System, record: Record, calendar: Calendar, used: NDArray[np.bool_]
) -> None:
    """Each is fitted to known values alone, and then fills its own holes for those that follow it."""
    season = month_weights(calendar.days, system.first_month)
    columns, errors = dict(record.columns), {}
    for name in modelling_order(system):
        series, own = system.series[name], np.where(used, record.columns[name], np.nan)
        is_enough = not np.isnan(calendar.monthly(own)).all(axis=0).any()
        if is_enough and not series.equals and name not in system.real_diversions:
            if series.is_driver:
                arrays = fit_driver(calendar, own, [record.columns[other] for other in series.like])
            else:
                known = stand_in_predictors(series, columns, len(own))
                arrays = fit_response(calendar, season, known, own, bounded=series.kind == "reading")
            fitted.fits[f"stand_in.{name}"] = Fit((*series.follows, *series.like), arrays)
        others = record.columns if series.is_driver else columns
        if (stand_in := modelled(system, fitted, name, others, calendar.days)) is None:
            raise InputError(
                f"{record.source}: column {name}: lacks some month in every year, so it cannot be fitted; "
                "give the series a `normal`"
            )
        columns[name] = np.where(np.isnan(columns[name]), stand_in, columns[name])
        if "spread" in (fit := fit_of(system, fitted, name) or {}):
            errors[name] = np.nan_to_num((own - stand_in) / (season @ fit["spread"] + 1e-12))
    if errors:
        mixing = mixing_of(np.clip(np.column_stack(list(errors.values())), -3, 3))
        fitted.fits["noise"] = Fit(tuple(errors), {"mixing": mixing})


def _fit_inflow_shares(fitted: Coefficients, system: System, calendar: Calendar, columns: Columns) -> None:
    """The least and most of a year's runoff that reached each reservoir."""
    for name in dict.fromkeys(dam.inflow for dam in system.reservoirs.values()):
        if name and (follows := system.series[name].follows):
            yearly = np.array([calendar.monthly(columns[key]) @ calendar.lengths for key in (name, *follows)])
            inflow, runoff = yearly[0], yearly[1:].sum(axis=0)
            if (whole := runoff > 0).any():
                shares = inflow[whole] / runoff[whole]
                extremes = np.array([shares.min(), shares.max()])
                fitted.fits[f"inflow.{name}"] = Fit(tuple(follows), {"shares": extremes})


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
