"""Wherever a file is taken, the object that it would hold gives the same result, bit for bit."""

import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray
from tiny import VALLEY

import acrefoot
from acrefoot import InputError
from acrefoot.cli.printing import reworded

FORCING = VALLEY / "forcing.csv"
SCENARIO = """
format_version = 1
based_on = "raised-dam"
reservoirs.lake.dead_pool = 40
[[changes]]
start = 2002-01-15
until = 2002-09-01
set.districts.town.municipal = 40
"""
OBSERVED = {
    "observations.storage": {"file": "lake.csv", "column": "level", "variable": "reservoir_storage"},
    "observations.release": {"file": "dam.csv", "column": "outflow", "variable": "reservoir_release"},
}
RECORDS = {"records.demand": [{"file": "town.csv", "column": "use", "district": "town", "unit": "m3/s"}]}


def run(system=VALLEY, *scenario, **options):
    return acrefoot.run(system, *scenario, **{"forcing": FORCING, "years": 2} | options)


def assert_same(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        assert found[name].values.tobytes() == expected[name].values.tobytes(), name
    assert (found.time == expected.time).all()


@pytest.fixture(scope="module")
def frame():
    return pd.read_csv(FORCING, comment="#", index_col="date", parse_dates=True).iloc[:800]


@pytest.fixture(scope="module")
def usual():
    return run()


@pytest.mark.parametrize(
    "form",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.rename_axis(None),
        lambda frame: frame.to_period("D"),
        lambda frame: frame.tz_localize("America/Los_Angeles"),
        lambda frame: frame.set_axis(frame.index.date),
        lambda frame: frame.astype("Float64"),
        lambda frame: frame.iloc[::-1],
        lambda frame: frame.reset_index().melt("date", var_name="site"),
        lambda frame: frame.to_xarray(),
        lambda frame: frame.rename_axis("time").to_xarray().convert_calendar("standard", use_cftime=True),
    ],
)
def test_forcing_in_any_form_is_its_file(form, frame, usual):
    assert_same(run(forcing=form(frame)), usual)


@pytest.mark.filterwarnings("ignore:.*times its fitted mean")
def test_a_table_with_every_digit_and_a_gap_is_the_file_that_it_saves(frame, tmp_path):
    odd = frame / 3
    odd.iloc[100:102, 0] = np.nan
    odd.to_csv(tmp_path / "odd.csv")
    assert_same(run(forcing=odd), run(forcing=tmp_path / "odd.csv"))
    dataset = odd.to_xarray()
    dataset.river.attrs["units"] = "cfs"
    dataset.to_netcdf(tmp_path / "odd.nc", engine="h5netcdf")
    with xarray.open_dataset(tmp_path / "odd.nc", engine="h5netcdf") as opened:
        assert_same(found := run(forcing=opened), run(forcing=tmp_path / "odd.nc"))
    ratio = found.reservoir_inflow.sum() / run(forcing=odd).reservoir_inflow.sum()
    assert float(ratio) == pytest.approx(0.028316846592)


def test_objects_that_are_changed_in_place_are_read_again(frame, usual):
    own, scenario = frame.copy(), {"reservoirs": {"lake": {"initial_storage": 120}}}
    assert_same(run(VALLEY, scenario, forcing=own), usual)
    own.iloc[:, 0] *= 2
    assert np.allclose(run(forcing=own).reservoir_inflow, 2 * usual.reservoir_inflow)
    scenario["reservoirs"]["lake"]["initial_storage"] = 100
    assert run(VALLEY, scenario).reservoir_storage[0, 0] < usual.reservoir_storage[0, 0] - 15


@pytest.mark.filterwarnings("ignore:.*without a fitted forecast")
def test_a_dict_is_a_system(tmp_path, monkeypatch):
    text = (VALLEY / "system.toml").read_text().replace('"snowpack" }', f'"snowpack", normal = {[5] * 12} }}')
    (tmp_path / "alone").mkdir()
    (tmp_path / "alone/system.toml").write_text(text)
    (tmp_path / "coefficients.json").write_text("not its own")
    monkeypatch.chdir(tmp_path)
    assert_same(run(tomllib.loads(text)), run("alone"))


def test_the_valley_is_bundled_and_gives_way_to_a_users_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert acrefoot.System("valley")["reservoirs.lake.capacity"] == 260
    folder = acrefoot.init("valley", system="valley")
    files = [{own.relative_to(top): own.read_bytes() for own in top.rglob("*.*")} for top in (folder, VALLEY)]
    assert files[0] == files[1]
    (folder / "system.toml").write_text((folder / "system.toml").read_text().replace("260\n", "270\n"))
    assert acrefoot.System("valley")["reservoirs.lake.capacity"] == 270


def test_a_dict_is_a_scenario_with_dated_changes(tmp_path, usual):
    (tmp_path / "own.toml").write_text(SCENARIO)
    expected = run(VALLEY, tmp_path / "own.toml")
    assert not expected.district_demand.equals(usual.district_demand)
    assert_same(run(VALLEY, tomllib.loads(SCENARIO)), expected)
    for start, until in (
        ("2002-01-15", date(2002, 9, 1)),
        (pd.Timestamp(2002, 1, 15), np.datetime64("2002-09-01")),
    ):
        change = {"start": start, "until": until, "set": {"districts.town.municipal": np.int64(40)}}
        stacked = ["raised-dam", {"reservoirs.lake.dead_pool": 40}, {"changes": [change]}]
        assert_same(run(VALLEY, stacked), expected)


def test_a_loaded_system_is_changed_and_saved(tmp_path, usual):
    valley, raised = acrefoot.System(VALLEY), {"reservoirs.lake.capacity": 300}
    changed = valley.with_settings(raised)
    assert (valley["reservoirs.lake.capacity"], changed["reservoirs.lake.capacity"]) == (260, 300)
    assert_same(run(valley), usual)
    assert_same(run(changed), run(settings=raised))
    changed.save(tmp_path / "saved")
    for scenario in ("present", "raised-dam"):
        assert_same(run(tmp_path / "saved", scenario, forcing=None), run(changed, scenario, forcing=None))
    assert acrefoot.System(tmp_path / "saved").to_dict() == changed.to_dict()
    with pytest.raises(InputError, match="is in use"):
        valley.save(tmp_path / "saved")
    with pytest.raises(InputError, match=r"^with_settings: reservoirs.lake.capcity: .*did you mean capacity"):
        valley.with_settings({"reservoirs.lake.capcity": 1})
    with pytest.raises(InputError, match=r"reservoirs.lak: does not exist; did you mean lake"):
        valley["reservoirs.lak.capacity"]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "scenario"), [("california", "historical"), ("ga-mampa", "drier")])
def test_a_saved_bundled_system_runs_as_it_did(name, scenario, tmp_path):
    acrefoot.System(name).save(tmp_path)
    assert_same(*(acrefoot.run(system, scenario, years=1) for system in (tmp_path, name)))


def test_observations_and_records_are_their_folders(tmp_path, usual):
    days = usual.time.to_index().rename("date")
    wave = 2 + np.sin(np.arange(len(days)) / 50)
    tables = {
        name: pd.DataFrame({column: wave}, days)
        for name, column in (("lake", "level"), ("dam", "outflow"), ("town", "use"))
    }
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv")
    replayed = run(settings=OBSERVED | RECORDS, records=tmp_path)
    assert not replayed.district_demand.equals(usual.district_demand)
    scores = acrefoot.validate(replayed, tmp_path)
    assert len(scores) == 2
    whole = pd.concat(tables.values(), axis=1)
    for given in (tables, {f"{name}.csv": own for name, own in tables.items()}, whole, whole.to_xarray()):
        assert_same(run(settings=OBSERVED | RECORDS, records=given), replayed)
        pd.testing.assert_frame_equal(acrefoot.validate(replayed, given), scores, check_exact=True)
    with pytest.warns(UserWarning, match="observed: dams: is not read; did you mean dam"):
        acrefoot.validate(replayed, {"lake": tables["lake"], "dams": tables["dam"]})
    alike = run(settings=OBSERVED | {"observations.release.column": "level"})
    with pytest.raises(InputError, match=r"observed: column level: could be that of lake.csv or of dam.csv"):
        acrefoot.validate(alike, whole)


def test_messages_speak_of_the_argument(frame):
    negative = frame.copy()
    negative.iloc[5, 0] = -3
    for options, said in (
        ({"forcing": negative}, r'^forcing: row 5, column river: .*settings={"reading.outliers": "missing"}'),
        ({"forcing": frame.iloc[:, 1:]}, "^forcing: has no column river"),
        ({"forcing": frame.reset_index(drop=True)}, "^forcing: .*dates"),
        ({"forcing": frame.iloc[:0]}, "^forcing: has no rows"),
        ({"forcing": frame.to_numpy()}, "^forcing: found a value of type ndarray; give a DataFrame"),
        ({"forcing": xarray.Dataset({"river": ("x", [1.0])})}, "^forcing: has no variable of time"),
        ({"records": 3}, "^records: found a value of type int"),
        ({"settings": {"reservoirs.lake.capacity": "big"}}, "^settings: reservoirs.lake.capacity: found"),
        ({"settings": ["reservoirs.lake.capacity=3"]}, "^settings: found a value of type list"),
        ({"scenario": {"reservoirs.lake.capcity": 3}}, "^scenario: reservoirs.lake.capcity: is not a known"),
        ({"scenario": [{}, {"changes": [{"start": "soon", "set": {}}]}]}, r"^scenario\[1\]: changes.1.start"),
        ({"scenario": frame}, "^scenario: found a value of type DataFrame"),
        ({"system": {"name": "x", "reservoir": {}}}, "^system: reservoir: .*did you mean reservoirs"),
        ({"system": {}}, "^system: describes nothing"),
        ({"system": None}, "^system: found None"),
    ):
        with pytest.raises(InputError, match=said) as refusal:
            run(**options)
        assert "--" not in str(refusal.value)


def test_the_command_rewords_them_as_its_options():
    assert reworded('f.csv: say which, as in settings={"reading.columns.river": "Flow (a)"}') == (
        "f.csv: say which, as in --set 'reading.columns.river=Flow (a)'"
    )
    assert reworded("settings: a.b: is wrong (see also x.toml, settings)") == (
        "--set: a.b: is wrong (see also x.toml, --set)"
    )
    assert reworded("out: has other settings, so use another") == "out: has other settings, so use another"


def test_a_dataset_with_a_time_zone_keeps_its_own_days():
    frame = pd.read_csv(FORCING, comment="#", index_col="date", parse_dates=True).iloc[:730]
    assert_same(run(forcing=frame.tz_localize("Asia/Tokyo").to_xarray()), run())


def test_a_day_may_be_taken_from_the_results():
    results = run()
    fullest = results["reservoir_storage"].sel(reservoir="lake").idxmax()
    assert acrefoot.explain(results, fullest, "lake")[0]["date"] == str(fullest.values)[:10]


def test_a_frame_without_dates_is_not_told_of_a_header_line():
    with pytest.raises(InputError, match="forcing: found no index or column of dates"):
        run(forcing=pd.DataFrame({"river": [1.5, 2.5]}))


@pytest.mark.parametrize("function", [acrefoot.compare, acrefoot.finances, acrefoot.stress_test])
@pytest.mark.parametrize("given", [None, pd.DataFrame(), xarray.DataArray([1], dims="time")])
def test_what_is_no_run_or_ensemble_is_refused(function, given):
    with pytest.raises(InputError, match="give the Dataset that `run` or `ensemble` returns"):
        function(given)


@pytest.mark.parametrize("given", [None, pd.DataFrame({"river": [1]}), [3], {"dry": None}])
def test_a_plot_of_what_is_no_run_or_ensemble_is_refused(given):
    with pytest.raises(InputError, match=r"results: found .*; give the Dataset that `run` or `ensemble`"):
        acrefoot.plot(given, "storage", "lake")


@pytest.mark.parametrize("function", [acrefoot.run, acrefoot.generate, acrefoot.ensemble])
@pytest.mark.parametrize(("key", "value"), [("seed", None), ("years", "2"), ("years", float("nan"))])
def test_a_count_that_is_no_whole_number_is_refused(function, key, value):
    with pytest.raises(InputError, match=f"{key}: found {value!r}; give a whole number"):
        function(VALLEY, **{key: value})


def test_observations_are_read_with_nested_settings_and_a_wrong_heading_is_named():
    results = run(settings=OBSERVED)
    level = results["reservoir_storage"].sel(reservoir="lake").to_series().rename("level")
    level.iloc[:30] = 7
    assert acrefoot.validate(results, level, settings={"reading": {"missing": "7"}})["count"].item() == 700
    with pytest.raises(InputError, match="observed: has none of the columns that are observed: level, out"):
        acrefoot.validate(results, level.rename("stage"))


def test_forecasts_are_scored_under_the_reservoirs_name(command):
    results = run(settings=OBSERVED | {"reservoirs.lake.name": "Blue Lake"}, years=3, out="run.h5")
    level = results["reservoir_storage"].sel(reservoir="lake").to_series()
    level.rename("level").rename_axis("date").to_csv("lake.csv")
    assert "Blue Lake (lake)" in command("validate", "run.h5", "--observed", ".")[1]
