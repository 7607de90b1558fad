"""`acrefoot fetch`, against a mock of the service on loopback. Nothing here reaches the real one."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from data_exchange import HEADER, california_stations, first_year, serving
from tiny import VALLEY

import acrefoot
from acrefoot.studies.fetching.deriving import change, sum_of_peaks

DAYS = pd.date_range("2000-10-01", periods=6)


@pytest.fixture
def mock(monkeypatch):
    with serving(monkeypatch) as server:
        yield server


@pytest.fixture
def fetch(mock, command):
    """Fetches the example basin's river, which is in m3/s, from station A or else B."""
    mock.series["A", 8, "D"] = pd.Series([100, np.nan, -9999, -999, 500], DAYS[:5])
    mock.series["B", 8, "D"] = pd.Series([1, 200], DAYS[:2])

    def run(*options, source="{ stations = ['A', 'B'], sensors = [8] }"):
        where = "--system", VALLEY, "--set", f"sources.river={source}", "--url", mock.url, "--out", "got"
        return command("fetch", "--start", "2000-10-01", "--end", "2000-10-06", *where, *options)

    return run


def river():
    return pd.read_csv("got/forcing.csv")["river"] / 0.3048**3


def test_values_are_dated_masked_and_converted_and_then_come_from_the_cache(fetch, mock):
    for replies in ("1 fetched now, 0 from", "0 fetched now, 1 from"):
        status, output, _ = fetch()
        assert (status, replies in output, len(mock.queries)) == (0, True, 1)
        np.testing.assert_allclose(river(), [100, 200, np.nan, np.nan, 500, np.nan])
    assert "Days with no value, of 6:\n  river 3" in output


def test_the_function_returns_the_tables_that_the_command_writes(fetch, mock):
    fetch()
    settings, before = {"sources.river": {"stations": ["A", "B"], "sensors": [8]}}, sorted(Path().rglob("*"))
    with warnings.catch_warnings(action="ignore"):  # the basin's snow has no source
        tables = acrefoot.fetch(VALLEY, start="2000-10-01", end="2000-10-06", settings=settings, url=mock.url)
    assert sorted(Path().rglob("*")) == before
    written = pd.read_csv("got/forcing.csv", index_col="date", parse_dates=True)
    assert tables["forcing.csv"].index.tolist() == written.index.tolist()
    np.testing.assert_array_equal(tables["forcing.csv"], written)


@pytest.mark.parametrize("fault", ["empty", "header", "page", "torn", "cut", "slow", 500, 429])
def test_a_passing_fault_is_tried_again(fault, fetch, mock):
    mock.faults = [fault]
    assert fetch("--timeout", 0.2 if fault == "slow" else 60)[0] == 0
    assert len(mock.queries) >= 2
    assert river()[0] == pytest.approx(100)


@pytest.mark.parametrize(
    ("fault", "tries", "message"),
    [("empty", 3, "the reply was empty"), (503, 3, "503"), (404, 1, "404"), ("header", 2, "has no values")],
)
def test_a_lasting_fault_is_reported_and_harms_nothing(fault, tries, message, fetch, mock):
    Path("got").mkdir()
    Path("got/forcing.csv").write_text("earlier")
    mock.faults = [fault] * 9
    status, _, errors = fetch("--retries", 2)
    assert (status, len(mock.queries), message in errors, errors.count("\n")) == (1, tries, True, 1)
    assert [file.read_text() for file in Path("got").rglob("*.csv")] == ["earlier"]


def test_a_sensor_that_the_stations_lack_is_asked_for_again_next_time(fetch, mock):
    for _ in range(2):
        assert fetch(source="{ stations = ['A'], sensors = [76, 8] }")[0] == 0
    assert [query["SensorNums"] for query in mock.queries] == ["8", "76", "76", "76", "76"]


def test_a_damaged_cache_is_fetched_again(fetch):
    fetch()
    next(Path("got/cache").iterdir()).write_text(f"{HEADER}A,D,8")
    assert "1 fetched now" in fetch()[1]


def test_hours_are_averaged_where_there_are_enough(fetch, mock):
    mock.series["A", 20, "H"] = pd.Series(range(30), pd.date_range(DAYS[0], periods=30, freq="h"))
    fetch(source="{ stations = ['A'], sensors = [20], hourly = true }")
    np.testing.assert_allclose(river()[:2], [11.5, np.nan])


@pytest.mark.parametrize("code", ["BRT", "ART", -9998, -9997, -99999, 99999])
def test_a_code_among_the_hours_is_left_out_of_the_days_mean(code, fetch, mock):
    mock.series["A", 20, "H"] = pd.Series([code, *[50] * 23], pd.date_range(DAYS[0], periods=24, freq="h"))
    assert fetch(source="{ stations = ['A'], sensors = [20], hourly = true }")[0] == 0
    assert river()[0] == pytest.approx(50)


def test_a_code_that_is_not_known_can_be_named(fetch, mock):
    mock.series["A", 8, "D"] = pd.Series(["ZZ", 7], DAYS[:2])
    assert "--set reading.missing=ZZ" in fetch("--retries", 0)[2]
    assert fetch("--set", "reading.missing=ZZ")[0] == 0
    np.testing.assert_allclose(river()[:2], [1, 7])


def test_a_dayflow_file_may_lack_a_column(fetch):
    Path("old.csv").write_text("Year,Month,Date,SJR,EAST\n2000,10,2000-10-01,30,100\n")
    source = "{ dayflow = { EAST = 1, SJR = -1 } }"
    status, _, errors = fetch("--dayflow", "old.csv", "--set", "sources.X2.dayflow.X2=1", source=source)
    assert (status, "has no X2" in errors) == (0, True)
    assert river()[0] == pytest.approx(70)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--end 1999-01-01", "give days in order"),
        ("--end 2999-01-01", "to today"),
        ("--url file:///forcing.csv", "begins with http"),
        ("--dayflow nowhere.csv", "nowhere.csv: no such file"),
    ],
)
def test_bad_input_is_refused_before_any_request(options, message, fetch, mock):
    status, _, errors = fetch(*options.split())
    assert (status, message in errors, mock.queries) == (2, True, [])


def test_a_change_is_spread_over_a_short_gap_alone():
    np.testing.assert_array_equal(change(np.array([1, 2, np.nan, 8])), [np.nan, 1, 3, 3])
    assert np.isnan(change(np.array([1, *[np.nan] * 8, 8]))).all()


def test_snow_holds_its_peak_without_spikes_and_stands_in_for_a_silent_station():
    dates = np.arange("2001-09-28", "2001-10-03", dtype="datetime64[D]")
    total = sum_of_peaks([np.array([4, 300, 3, 1, 2.0]), np.full(5, np.nan)], [1, 3], dates, 10)
    assert total.tolist() == [16, 16, 16, 4, 8]


def test_a_station_that_reports_late_is_not_taken_for_bare_ground():
    dates = np.arange("2001-02-01", "2001-02-06", dtype="datetime64[D]")
    assert set(sum_of_peaks([np.full(5, 3.0), np.array([np.nan, 3, 3, 3, 3])], [1, 1], dates, 10)) == {6}


def test_californias_record_is_rebuilt_from_its_stations_and_runs(data, mock, command):
    forcing, targets, _ = first_year(data)
    mock.series = california_stations(data)

    period = "--start", "1996-10-01", "--end", "1997-09-30", "--dayflow", data / "as-found" / "dayflow.csv"
    status, output, errors = command("fetch", *period, "--url", mock.url, "--out", "got")
    assert (status, "Not ready" in output) == (0, False), output + errors
    for name, truth in (("forcing", forcing), ("targets", targets)):
        got = pd.read_csv(f"got/{name}.csv", index_col="date", parse_dates=True)
        assert set(got.columns[got.isna().all()]) <= {"EXC_gains", "MIL_gains", "SJ_gains"}  # not served
        got = got.dropna(axis=1, how="all")
        errors = (got - truth[got.columns]).abs().median() / truth[got.columns].abs().mean()
        # In this year some snow stations are silent, and the record stands in for them in its own way.
        assert errors[errors > np.where(errors.index.str.endswith("_snow"), 0.15, 0.02)].to_dict() == {}
    scores = acrefoot.validate(acrefoot.run(scenario="historical", forcing="got/forcing.csv"), "got")
    assert scores.loc["SHA_storage", "r2"] > 0.7

    # As the README has it, with no Dayflow file.
    assert command("fetch", *period[:4], "--url", mock.url, "--cache", "got/cache", "--out", "bare")[0] == 0
    bare = acrefoot.run(scenario="historical", forcing="bare/forcing.csv")
    assert acrefoot.validate(bare, "bare").loc["SHA_storage", "r2"] > 0.7
