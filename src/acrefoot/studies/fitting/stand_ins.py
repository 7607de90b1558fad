"""Fits each series' stand-in, in the form that suits it."""

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import Floats, month_weights
from ...inputs.coefficients import Coefficients, Fit
from ...inputs.forcing import Record
from ...inputs.schema.system import System
from ...inputs.stand_ins import Columns, modelled, modelling_order, predictors
from .catchments import Catchment
from .forecasts import Calendar
from .responses import fit_driver, fit_response
from .weather import mixing_of

_NO_NOISE = {"low": np.zeros(12), "spread": np.zeros(12), "growth": np.zeros(1)}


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
                fitted.fits[f"stand_in.{name}"] = Fit(tuple(series.like), arrays)
            else:
                fit = _fit_flow if series.is_flow else _fit_reading
                errors[name] = fit(fitted, system, name, calendar, season, columns | {name: own})
        others = record.columns if series.is_driver else columns
        if (stand_in := modelled(system, fitted, name, others, calendar.days)) is None:
            raise InputError(
                f"{record.source}: column {name}: lacks some month in every year, so it cannot be fitted; "
                "give the series a `normal`"
            )
        columns[name] = np.where(np.isnan(columns[name]), stand_in, columns[name])
    if errors:
        fitted.fits["noise"] = Fit(tuple(errors), {"mixing": mixing_of(np.column_stack([*errors.values()]))})


def _fit_flow(
    fitted: Coefficients, system: System, name: str, calendar: Calendar, season: Floats, columns: Columns
) -> Floats:
    """Returns its errors, standardised."""
    series = system.series[name]
    read = ([columns[other] for other in listed] for listed in (series.follows, series.like))
    catchment = Catchment(calendar, season, columns[name], *read)
    is_inflow = bool(series.follows) and any(dam.inflow == name for dam in system.reservoirs.values())
    # A net inflow that is negative for months on end is no share of runoff, and so is fitted as a gain.
    is_inflow &= bool(np.nanmean(calendar.monthly(columns[name]), axis=0).min() >= 0)
    arrays = (catchment.inflow() if is_inflow else catchment.gain(series.signed)) | _NO_NOISE
    fitted.fits[f"stand_in.{name}"] = Fit((*series.follows, *series.like), arrays)
    expected = np.asarray(modelled(system, fitted, name, columns, calendar.days))
    noise, errors = catchment.noise(arrays["scales"], expected, series.signed and not is_inflow)
    arrays |= noise
    return errors


def _fit_reading(
    fitted: Coefficients, system: System, name: str, calendar: Calendar, season: Floats, columns: Columns
) -> Floats:
    series, own = system.series[name], columns[name]
    arrays = fit_response(calendar, season, predictors(series, columns, len(own)), own)
    fitted.fits[f"stand_in.{name}"] = Fit((*series.follows, *series.like), arrays)
    errors = own - np.asarray(modelled(system, fitted, name, columns, calendar.days))
    return np.clip(np.nan_to_num(errors / (season @ arrays["spread"] + 1e-12)), -3, 3)
