"""Codes for a missing value are gaps or are refused by name, in every kind of table."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from reading import read, table_of
from tiny import VALLEY, same, valley, valley_record

import acrefoot
from acrefoot import InputError
from acrefoot.inputs.forcing_table import running_peaks


def column(*values, above=""):
    return f"{above}date,flow\n" + "".join(f"2015-06-{13 + n},{value}\n" for n, value in enumerate(values))


@pytest.mark.parametrize(
    "code",
    [
        "Eqp",
        "***",
        "BRT",
        "M",
        "no data",
        -999999,
        -99999.99,
        -9998,
        -999.9,
        -99,
        -902,
        -32768,
        -8888,
        1e20,
        998877,
    ],
)
def test_a_code_is_a_gap_however_many_rows_have_it(code, tmp_path):
    flows = read(tmp_path, column(40, code, code, code, -3))[1]
    assert flows == approx([40, np.nan, np.nan, np.nan, -3], nan_ok=True)


@pytest.mark.parametrize("code", [9999, 999999, 99999.9, 32767, 888888, 999.9, -1234567, 1e9])
def test_a_doubtful_number_is_refused_by_name_however_many_rows_have_it(code, tmp_path):
    contents = column(40, 41, 42, *[code] * 5)
    with pytest.raises(InputError, match=f"line 5, column flow: found {code:.12g}"):
        read(tmp_path, contents)
    assert np.isnan(read(tmp_path, contents, outliers="missing")[1]).sum() == 5
    assert read(tmp_path, contents, outliers="keep")[1][-1] == code


def test_a_real_value_that_looks_like_a_code_is_kept(tmp_path):
    values = [-12000, -9998, -901, -99, 999, 9999, 15000]
    assert read(tmp_path, column(*values))[1].tolist() == values


@pytest.mark.parametrize("flood", [[250, 40, 3], [2000, 6500, 8888, 5000], [12500, 9999, 900]])
def test_a_flood_is_no_outlier_if_it_rises_or_falls_through_the_sizes_between(flood, tmp_path):
    flows = [0.01 if flood[0] < 1000 else 30] * 200 + flood
    contents = pd.Series(flows, pd.date_range("2015-01-01", periods=len(flows)), name="flow").to_csv()
    assert read(tmp_path, contents)[1].tolist() == flows


@pytest.mark.parametrize(
    "contents",
    [
        column(1, 0, above="# 0 = missing\n"),
        column(1, 88888, above="# Missing value: 88888\n"),
        "date,flow,flag\n2015-06-13,1,\n2015-06-14,0,Missing\n",
    ],
)
def test_a_value_that_the_file_calls_missing_is_a_gap(contents, tmp_path):
    assert read(tmp_path, contents)[1] == approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "above", ["# Missing values are shown as -7\n", "NODATA_value,-7.0\n", "# -7 = no data\n"]
)
def test_a_code_that_the_file_declares_is_a_gap(above, tmp_path):
    assert read(tmp_path, column(1, -7, above=above))[1] == approx([1, np.nan], nan_ok=True)


def test_a_user_may_name_a_code(tmp_path):
    assert read(tmp_path, column(1, -1, "s/d"), missing=[-1, "S/D"])[1] == approx(
        [1, np.nan, np.nan], nan_ok=True
    )


def test_a_word_that_means_no_flow_is_not_taken_for_a_gap(tmp_path):
    with pytest.raises(InputError, match='"Dry" is not a number'):
        read(tmp_path, column(1, "Dry"))


def test_a_code_in_a_signed_series_is_reported(tmp_path):
    table = table_of(tmp_path, column(40, -99))
    table.series("flow", "m3/s")
    assert "-99 was taken for a code" in table.doubts[0]
    table = table_of(tmp_path, column(40, -1))
    assert table.series("flow", "m3/s").values.tolist() == [40, -1]
    assert 'if it marks a gap, settings={"reading.missing": "-1"}' in table.doubts[0]


@pytest.fixture(scope="module")
def run():
    entry = {"variable": "reservoir_inflow", "file": "seen.csv", "column": "q"}
    return valley(years=2, settings={"observations.q": entry})


def seen(run):
    return run["reservoir_inflow"][:, 0].to_pandas().rename("q (Mm3)").rename_axis("date")


def test_observations_are_screened_as_forcing_is(run, tmp_path):
    flows = seen(run)
    flows.mask(flows.index.month == 1, -999999).to_csv(tmp_path / "seen.csv")
    assert acrefoot.validate(run, tmp_path).loc["q", ["count", "nse"]].tolist() == approx([730 - 62, 1])
    flows.mask(flows.index.month == 1, 999999).to_csv(tmp_path / "seen.csv")
    with pytest.raises(InputError, match=r"column q: found 999999 .*on 2001-01-01"):
        acrefoot.validate(run, tmp_path)


def test_observations_by_month_or_by_hour_are_scored_on_the_right_step(run, tmp_path):
    hourly = seen(run).repeat(4) / 4
    hourly.index += pd.to_timedelta(np.tile([0, 6, 12, 18], 730), "h")
    for flows, count in ((seen(run).resample("MS").sum(), 24), (hourly, 730)):
        flows.to_csv(tmp_path / "seen.csv")
        assert acrefoot.validate(run, tmp_path).loc["q", ["count", "nse"]].tolist() == approx([count, 1])


def test_flows_that_are_gauged_now_and_then_are_scored_on_their_own_days(run, tmp_path):
    flows = (seen(run) / 0.0864).rename("q (m3/s)")
    for gauged in (flows[flows.index.day == 10], flows.where(flows.index.day == 1)):
        gauged.to_csv(tmp_path / "seen.csv")
        assert acrefoot.validate(run, tmp_path).loc["q", ["count", "nse"]].tolist() == approx([24, 1])


def test_monthly_observations_with_no_unit_are_warned_of(run, tmp_path):
    seen(run).resample("MS").mean().rename("q").to_period().to_csv(tmp_path / "seen.csv")
    with pytest.warns(UserWarning, match="has a row a month and no unit"):
        assert acrefoot.validate(run, tmp_path).loc["q", "nse"] == approx(1)


def samples(folder, text):
    (folder / "samples.csv").write_text(text)
    return acrefoot.ensemble(VALLEY, samples=folder / "samples.csv", members=1, years=1, workers=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reservoirs.lake.capacity\n300\n-999999\n", "line 3, .*has no value, but the code -999999"),
        ("reservoirs.lake.capacity\n300\n310\n999999\n", "line 4, .*found 999999"),
        ("reservoirs.lake.capacity (AF)\n300\n", "is stated to be in AF"),
        ("reservoirs.lake.capacity\nlarge\n", '"large" is not a number; correct it$'),
    ],
)
def test_samples_are_screened_too(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        samples(tmp_path, text)


def test_samples_may_be_in_any_case_and_have_remarks(tmp_path):
    clean = samples(tmp_path, "sample,reservoirs.lake.capacity\n4,300\n")
    with pytest.warns(UserWarning, match="column Remarks: is not a dotted key"):
        assert same(samples(tmp_path, "SAMPLE,Reservoirs.LAKE.capacity (hm3),Remarks\n4,300,seen\n"), clean)


def test_a_samples_key_may_have_spaces_for_its_underscores(tmp_path):
    clean = samples(tmp_path, "reservoirs.lake.initial_storage\n90\n")
    assert same(samples(tmp_path, "Reservoirs.Lake.Initial Storage\n90\n"), clean)


def test_snow_that_melts_gives_the_run_of_its_running_peak(tmp_path):
    record = valley_record().iloc[:730]
    years = record.index.year + (record.index.month > 9)
    is_past_peak = record["snowpack"].groupby(years).diff().eq(0)
    record["snowpack"] = record["snowpack"].mask(is_past_peak, -0.2)  # a bare pillow drifts below zero
    record.to_csv(tmp_path / "melting.csv")
    assert same(valley(forcing=tmp_path / "melting.csv"), valley(years=2))


def test_a_peak_that_is_reset_a_day_late_does_not_last_the_year():
    dates = np.arange(np.datetime64("2014-09-29"), np.datetime64("2014-10-06"))
    peaks = running_peaks(np.array([50, 50, 50, 0, 2, np.nan, 1]), dates, 10)
    assert peaks == approx([50, 50, 50, 0, 2, np.nan, 2], nan_ok=True)


def test_a_year_of_no_flow_is_warned_of(tmp_path):
    valley_record().iloc[:365].assign(river=0).to_csv(tmp_path / "dry.csv")
    with pytest.warns(UserWarning, match="column river: is zero on 365 of 365 days"):
        valley(forcing=tmp_path / "dry.csv")


def test_monthly_forcing_keeps_its_volumes(tmp_path):
    record = valley_record().iloc[:365]
    months = record.resample("MS").agg({"river": "sum", "snowpack": "max"}) * [0.0864, 1]
    months.rename(columns={"river": "river (Mm3)"}).to_csv(tmp_path / "months.csv")
    result = valley(forcing=tmp_path / "months.csv")
    assert result["reservoir_inflow"][:, 0].resample(time="MS").sum().values == approx(months["river"].values)
    assert json.loads(result.attrs["forcing_fills"]) == {}
    months.to_csv(tmp_path / "bare.csv")
    with pytest.warns(UserWarning, match="has a row a month and no unit"):
        valley(forcing=tmp_path / "bare.csv")
