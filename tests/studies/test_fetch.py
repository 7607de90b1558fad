"""`acrefoot fetch`, against a mock of the service on loopback. Nothing here reaches the real one."""

import threading
import time
import warnings
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pandas as pd
import pytest
from tiny import VALLEY

import acrefoot
from acrefoot.studies.fetching.deriving import change, sum_of_peaks

HEADER = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\r\n"
UNITS = {15: "AF", 82: "INCHES", 3: "INCHES", 45: "INCHES"}
DAYS = pd.date_range("2000-10-01", periods=6)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mock, query = self.server, {k: v[0] for k, v in parse_qs(urlsplit(self.path).query).items()}
        mock.queries.append(query)
        body, fault = HEADER + "".join(self.rows(query)), mock.faults.pop(0) if mock.faults else None
        if isinstance(fault, int):
            return self.send_error(fault)
        if fault == "slow":
            return time.sleep(0.4)
        body = {"empty": "", "header": HEADER, "page": "<html>Down</html>", "torn": body[:-9]}.get(
            fault, body
        )
        self.send_response(200)
        if fault == "cut":
            self.send_header("Content-Length", len(body) + 100)
        self.end_headers()
        return self.wfile.write(body.encode())

    def rows(self, query):
        sensor, duration = int(query["SensorNums"]), query["dur_code"]
        unit = UNITS.get(sensor, "CFS")
        for station in query["Stations"].split(","):
            if (series := self.server.series.get((station, sensor, duration))) is not None:
                own = series[query["Start"] : query["End"]]
                times, later = (days.strftime("%Y%m%d %H%M") for days in (own.index, own.index.shift(1, "D")))
                for when, observed, value in zip(times, later, own.astype(object).fillna("---"), strict=True):
                    yield f"{station},{duration},{sensor},X,{when},{observed},{value}, ,{unit}\r\n"

    def log_message(self, *_):
        pass


@pytest.fixture
def mock(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr("acrefoot.studies.fetching.service.FIRST_PAUSE", 0)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.series, server.faults, server.queries = {}, [], []
        server.url = f"http://127.0.0.1:{server.server_port}/CSVDataServlet"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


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
    forcing, targets, pillows = (
        pd.read_csv(data / "observed" / name, index_col="date", parse_dates=True)[:"1997-09-30"]
        for name in ("forcing.csv", "targets.csv", "snow_pillows.csv.gz")
    )
    # The stations, as the record's own notes list them.
    keys = ["SHA", "ORO", "YRS", "FOL", "NML", "DNP", "EXC", "MIL", "PFT", "KWH", "SUC", "ISB"]
    dams = ["SHA", "ORO", "BUL", "FOL", "NML", "DNP", "EXC", "MIL", "PNF", "TRM", "SCC", "ISB"]
    rivers = ["BND", "FTO", "YRS", "FOL", "NML", "TLG", "MRC", "SJF", "KGF", "TRM", "SCC", "KRI"]
    served = {(station, 82): pillows[station] for station in pillows}
    for key, dam, gauge in zip(keys, dams, rivers, strict=True):
        served[dam, 15], served[gauge, 8] = targets[f"{key}_storage"], forcing[f"{key}_fnf"] * 43560 / 86400
        served[("YRS", 41) if key == "YRS" else (dam, 23)] = targets[f"{key}_otf"]
        served |= {(dam, 76): forcing[f"{key}_inf"]} if key != "YRS" else {}
        served |= {(dam, 74): forcing[f"{key}_evap"]} if dam not in ("PNF", "TRM", "ISB") else {}
    for key, gauge in {"SHA": "WLK", "ORO": "GRL", "YRS": "MRY", "NML": "OBB", "DNP": "LGN"}.items():
        served[gauge, 41] = targets[f"{key}_downstream"]
    served |= {
        ("LUS", 15): targets["SLS_storage"],
        ("SLF", 15): targets["SLF_storage"],
        ("OMR", 41): targets["OMR"],
    }
    served["ORO", 45] = forcing["ORO_precip"]
    mock.series = {(*key, "D"): series for key, series in served.items()}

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
