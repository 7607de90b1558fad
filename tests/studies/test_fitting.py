"""Forecasts, stand-ins and synthetic climate, fitted to the example's synthetic record."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, valley, valley_record

from acrefoot import InputError
from acrefoot.inputs.forcing_table import read_record
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.fitting.forecasts import Calendar, fit_forecast, predict
from acrefoot.studies.fitting.responses import fit_demand, fit_driver
from acrefoot.studies.fitting.system import fit_coefficients, forecast_predictors

TIMELINE = load_timeline(VALLEY)
RECORD = read_record(VALLEY / "forcing.csv", TIMELINE.system, TIMELINE.coefficients)
CALENDAR = Calendar(RECORD.dates, 10)


def test_the_kernel_forecasts_what_was_fitted():
    known = forecast_predictors(TIMELINE.system, CALENDAR, RECORD.columns, "river")
    monthly = predict(CALENDAR, known, TIMELINE.coefficients.fits["forecast.river"].arrays)
    assert valley()["reservoir_forecast"].values[:, 0] == approx(
        (monthly * CALENDAR.spans).sum(axis=1), rel=1e-9
    )


def test_a_melt_in_proportion_to_snow_is_forecast_for_a_year_left_out():
    peaks = np.array([3, 8, 5, 1, 9, 4, 7, 2, 6, 8.5])[CALENDAR.years - 2001]
    flow = 1 + 2 * peaks * (CALENDAR.months == 7)
    known = np.column_stack([np.ones_like(flow), 0 * flow, peaks, 0 * flow, 0 * flow])
    fit = fit_forecast(CALENDAR, known, flow, CALENDAR.years < 2010)
    in_may = predict(CALENDAR, known, fit)[np.datetime64("2010-03-01") == RECORD.dates, 7]
    normal = 1 + 2 * 5
    assert normal + 0.7 * (18 - normal) < in_may < 18  # shrunk a little towards the normal year


def test_years_left_out_do_not_touch_the_fit(tmp_path):
    table = valley_record()
    table["2009-10-01":] *= 3
    table.to_csv(tmp_path / "other.csv")
    records = (RECORD, read_record(tmp_path / "other.csv", TIMELINE.system, TIMELINE.coefficients))
    assert len({fit_coefficients(TIMELINE.system, r, leave_out=[2010]).to_json() for r in records}) == 1
    assert len({fit_coefficients(TIMELINE.system, r).to_json() for r in records}) == 2


def test_too_short_a_record_is_refused():
    with pytest.raises(InputError, match="fewer than 3 whole water years"):
        fit_coefficients(TIMELINE.system, RECORD, leave_out=range(2003, 2011))


def test_a_stand_in_takes_its_ratio_from_the_days_when_both_are_known():
    like = RECORD.columns["river"]
    fit = fit_driver(CALENDAR, np.where(CALENDAR.years > 2005, np.nan, 3 * like), [like])
    assert fit["ratios"] == approx(np.full((1, 12), 3))


def test_demand_is_fitted_as_a_line_in_the_allocation():
    allocation = (CALENDAR.years - 2000) / 10
    fit = fit_demand(CALENDAR, 2 + 5 * allocation, allocation)
    assert (fit["base"], fit["slope"]) == (approx([2] * 12), approx([5] * 12))


def test_synthetic_runoff_has_the_volume_and_season_of_the_record(command):
    command("generate", "--system", VALLEY, "--years", 200, "--out", "trace.csv")
    trace, record = pd.read_csv("trace.csv", index_col="date", parse_dates=True), valley_record()
    months = [table["river"].groupby(table.index.month).mean().to_numpy() for table in (trace, record)]
    assert months[0] == approx(months[1], rel=0.2)
    assert trace["river"].mean() == approx(record["river"].mean(), rel=0.1)
    years = trace.resample("YS-OCT")
    assert 0.3 < years["snowpack"].max().corr(years["river"].mean()) < 0.98


def test_what_lasts_of_a_year_is_fitted_and_expected_of_the_next():
    """Each year's flow is steady, and half as far from 10 as the last one's."""
    calendar = Calendar(np.arange("1990-10-01", "2005-10-01", dtype="datetime64[D]"), 10)
    flow = 10 + 8 * 0.5 ** (calendar.years - 1991.0)
    known = np.column_stack([np.ones_like(flow), *[0 * flow] * 4])
    assert fit_forecast(calendar, known, flow, flow > 0)["persistence"] == approx([0.5] * 12)
    assert not fit_forecast(calendar, known, flow, calendar.years < 2000)["persistence"].any()
