"""The step of a table is recognised, and each row lands on the day that was meant."""

import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx
from reading import as_advised, read, table_of

from acrefoot import InputError

DAYS = ["2015-03-27", "2015-03-28", "2015-03-29", "2015-03-30"]  # European clocks went forward on the 29th


def table(stamps, values=None, heading="date,flow"):
    values = range(1, len(stamps) + 1) if values is None else values
    return heading + "\n" + "".join(f"{stamp},{value}\n" for stamp, value in zip(stamps, values, strict=True))


def in_utc(zone):
    return pd.DatetimeIndex(DAYS, tz=zone).tz_convert("UTC")


@pytest.mark.parametrize(
    ("stamps", "reading"),
    [
        (pd.DatetimeIndex(DAYS, tz="Australia/Brisbane"), {}),
        (in_utc("Europe/Madrid"), {}),
        (in_utc("Europe/London"), {}),
        (in_utc("Europe/London").tz_localize(None), {}),
        (in_utc("America/Los_Angeles"), {}),
        (in_utc("Pacific/Auckland"), {"time_zone": "Pacific/Auckland"}),
        ([f"{day}T12:00Z" for day in DAYS], {}),
        ([f"{day} 23:59:59" for day in DAYS], {}),
        ([f"{day} 24:00" for day in DAYS], {}),
        ([f"{day} 9:00 AM" for day in DAYS], {}),
        (pd.DatetimeIndex(DAYS) - pd.to_timedelta([0, 5, 0, 1200], "ms"), {}),
        (pd.DatetimeIndex(DAYS) - pd.Timedelta("1ms"), {}),
        (pd.DatetimeIndex(DAYS) + pd.Timedelta("1D"), {"stamps": "end"}),
    ],
)
def test_a_daily_row_lands_on_the_day_that_was_meant(stamps, reading, tmp_path):
    days, flows = read(tmp_path, table(stamps), **reading)
    assert (days, flows.tolist()) == (DAYS, [1, 2, 3, 4])


def test_a_time_in_utc_that_could_be_on_either_day_needs_the_zone(tmp_path):
    contents = table(in_utc("Australia/Brisbane"))
    assert as_advised(tmp_path, contents, "14:00 UTC could be on that day")[0] == DAYS
    assert read(tmp_path, contents, time_zone="UTC")[0][0] == "2015-03-26"


def hours(first="2015-06-13", periods=8, freq="6h", **zone):
    return pd.date_range(first, periods=periods, freq=freq, **zone)


@pytest.mark.parametrize(
    ("heading", "unit", "kind", "expected"),
    [
        ("flow (m3/s)", "m3/s", "flow", [2.5, 6.5]),
        ("flow (ML)", "ML/day", "flow", [10, 26]),
        ("flow", "mm", "flow", [10, 26]),
        ("flow (mm/h)", "mm", "flow", [60, 156]),
        ("flow", "mm", "reading", [2.5, 6.5]),
        ("flow", "AF", "stock", [4, 8]),
    ],
)
def test_rates_within_a_day_are_averaged_and_amounts_are_added(heading, unit, kind, expected, tmp_path):
    days, values = read(tmp_path, table(hours(), heading=f"date,{heading}"), unit=unit, kind=kind)
    assert (days, values.tolist()) == (["2015-06-13", "2015-06-14"], approx(expected))


@pytest.mark.parametrize(
    ("contents", "reading"),
    [
        (table(hours("2015-06-13 06:00")), {}),
        (table([f"{day}Jun2015 {hour:02}00" for day in (13, 14) for hour in (6, 12, 18, 24)]), {}),
        (table(hours().strftime("%m/%d/%Y,%H:%M"), heading="Date,Time,flow"), {}),
        (table(hours().strftime("%Y,%m,%d,%H"), heading="year,month,day,hour,flow"), {}),
        (table(hours().strftime("%Y%m%d%H%M")), {}),
        (table(hours(tz="America/Denver").tz_convert("UTC")), {"time_zone": -6}),
    ],
)
def test_readings_within_a_day_are_given_to_their_own_day(contents, reading, tmp_path):
    days, flows = read(tmp_path, contents, **reading)
    assert (days, flows.tolist()) == (["2015-06-13", "2015-06-14"], [2.5, 6.5])


def test_a_flood_that_is_read_more_often_does_not_outweigh_its_day(tmp_path):
    stamps = [*hours(periods=23, freq="h"), *hours("2015-06-13 23:00", 4, "15min")]
    assert read(tmp_path, table(stamps, [1] * 23 + [25] * 4))[1] == approx([2])


def test_a_day_needs_half_of_its_readings(tmp_path):
    flows = read(tmp_path, table(hours(), [1, 3, "", "", 5, "", "", ""]))[1]
    assert flows == approx([2, np.nan], nan_ok=True)


def test_the_hour_that_comes_twice_when_clocks_go_back_is_not_a_repeat(tmp_path):
    stamps = hours("2015-11-01", 25, "h", tz="America/Denver")
    assert read(tmp_path, table(stamps.tz_localize(None), [4] * 25))[1] == approx([4])
    assert read(tmp_path, table(stamps, [1] * 25), unit="mm")[1] == approx([25])


@pytest.mark.parametrize(
    ("heading", "stamps"),
    [
        ("date", ["2015-12-01", "2016-01-01", "2016-02-01"]),
        ("date", ["31Dec2015", "31Jan2016", "29Feb2016"]),
        ("time", ["2015-12-16 12:00", "2016-01-16 12:00", "2016-02-15 12:00"]),
        ("date", ["01/12/2015", "01/01/2016", "01/02/2016"]),
        ("date", ["12/1/2015", "1/1/2016", "2/1/2016"]),
        ("period", ["2015-12", "2016-01", "2016-02"]),
        ("date", ["Dec 2015", "Jan 2016", "Feb 2016"]),
        ("year,month", ["2015,12", "2016,1", "2016,2"]),
        ("water_year,month", ["2016,12", "2016,1", "2016,2"]),
    ],
)
def test_a_months_volume_is_spread_over_its_days(heading, stamps, tmp_path):
    days, flows = read(tmp_path, table(stamps, [31, 62, 87], f"{heading},flow (ML)"), unit="ML/day")
    assert (days[0], days[-1]) == ("2015-12-01", "2016-02-29")
    assert flows == approx([1] * 31 + [2] * 31 + [3] * 29)
    assert read(tmp_path, table(stamps, [5, 5, 5], f"{heading},flow"))[1] == approx([5] * 91)


def test_a_row_a_year_is_recognised(tmp_path):
    flow = table_of(tmp_path, table(["2014-09-30", "2015-09-30"], [365, 730])).series("flow", "ML")
    assert (flow.step, str(flow.starts[0]), flow.values.tolist()) == ("year", "2013-10-01", [1, 2])


def netcdf(folder, times, units, bounds=None, dtype=float, **attributes):
    file = xarray.Dataset({"flow": ("time", np.arange(1.0, len(times) + 1))})
    file["time"] = "time", np.array(times, dtype), {"units": units, **attributes}
    if bounds:
        file["edges"], file["time"].attrs["bounds"] = (("time", "ends"), bounds), "edges"
    file.to_netcdf(folder / "table.csv", engine="h5netcdf")


@pytest.mark.parametrize(
    ("times", "units", "more"),
    [
        ([1, 2], "days since 2015-03-27", {"bounds": [[0, 1], [1, 2]]}),
        ([33, 57], "hours since 2015-03-27", {"bounds": [[9, 33], [33, 57]]}),
        ([0, 24], "hours since 2015-03-27", {"bounds": [[-10, 14], [14, 38]]}),
        ([-1e-7, 0.9999999], "days since 2015-03-27", {}),
        ([1427414400, 1427500800], "seconds since 1970-01-01", {"dtype": "float32"}),
        ([0, 1], "Days since 2015-03-27 00:00:00 +10:00", {}),
        ([23, 47], "hours since 2015-03-26", {}),
        ([0.5, 1.5], "days since 2015-03-27", {"calendar": "noleap"}),
    ],
)
def test_a_netcdf_time_lands_on_the_day_that_was_meant(times, units, more, tmp_path):
    netcdf(tmp_path, times, units, **more)
    assert read(tmp_path, None)[0] == DAYS[:2]


@pytest.mark.parametrize(
    ("times", "units", "more"),
    [
        ([0.5, 1.5], "months since 2015-01-01", {}),
        ([31, 59], "days since 2015-01-01", {"bounds": [[0, 31], [31, 59]]}),
        ([15, 45], "days since 2015-01-01", {"calendar": "360_day"}),
    ],
)
def test_netcdf_months_are_months(times, units, more, tmp_path):
    netcdf(tmp_path, times, units, **more)
    days, flows = read(tmp_path, None)
    assert (days[0], flows.tolist()) == ("2015-01-01", [1] * 31 + [2] * 28)


def test_a_netcdf_time_that_cannot_be_read_is_not_called_damage(tmp_path):
    netcdf(tmp_path, [0, 1], "fortnights since 2015-01-01")
    with pytest.raises(InputError, match='time: its times in "fortnights since 2015-01-01" cannot be read'):
        read(tmp_path, None)
