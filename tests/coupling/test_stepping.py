import json
import shutil
import subprocess
import sys
from datetime import date

import h5py
import numpy as np
import pytest
import xarray as xr
from tiny import VALLEY, same, valley, valley_record

import acrefoot
from acrefoot import InputError, Model

VALLEY_RUN = {"system": VALLEY, "forcing": VALLEY / "forcing.csv"}


def stepped(**options):
    return Model(**VALLEY_RUN | options)


def finished(model):
    model.run_to()
    return model.results()


def since(run, model):
    return run.sel(time=slice(str(model.date), None))


@pytest.fixture(scope="module")
def replay(data):
    """It has dated changes, records and gaps that are filled."""
    forcing = data / "observed" / "forcing.csv"
    options = {"scenario": "historical", "forcing": forcing, "records": data / "records", "end": "2001-12-31"}
    return options, acrefoot.run(**options)


def test_a_run_by_days_is_the_plain_run(replay):
    options, plain = replay
    model = Model(**options)
    while not model.finished:
        model.step()
    xr.testing.assert_identical(model.results(), plain)


def test_a_run_restored_in_a_new_process_is_the_plain_run(replay, tmp_path):
    """From before the first day, both sides of a new year, a leap day, and within a year."""
    options, plain = replay
    model, days = Model(**options), ["1996-09-30", "1998-09-30", "1998-10-01", "2000-02-28", "2001-06-17"]
    for day in days:
        model.run_to(day)
        model.checkpoint(tmp_path / f"{day}.h5")
    script = (
        "import sys, acrefoot\nfor day in sys.argv[1:]:\n"
        "    model = acrefoot.Model.restore(f'{day}.h5'); model.run_to(); model.results(f'{day}.nc')"
    )
    subprocess.run([sys.executable, "-c", script, *days], cwd=tmp_path, check=True)
    for day in days:
        with xr.open_dataset(tmp_path / f"{day}.nc") as restored:
            assert same(restored, plain.sel(time=plain.time > np.datetime64(day)))


def test_a_run_can_be_restored_again_and_again_after_its_inputs_are_gone(basin, tmp_path):
    options = {
        "system": basin,
        "scenario": "raised-dam",
        "start": "2003-09-20",
        "end": "2004-10-10",
        "seed": 3,
    }
    plain, model = acrefoot.run(**options), Model(**options)
    shutil.rmtree(basin)
    while not model.finished:
        model.checkpoint(tmp_path / "day.h5")
        model = Model.restore(tmp_path / "day.h5")
        model.step(min(11, (date(2004, 10, 11) - model.date).days))
        assert same(model.results(), plain.sel(time=model.results().time))


def test_a_checkpoint_keeps_changes_and_what_was_set_for_days_to_come(tmp_path):
    model = stepped(years=2)
    model.step(200)
    model.set("field_area", {"orchards:almond": 5000})
    model.set("reservoir_inflow", {"lake": [9, 8, 7]})
    model.step()
    model.checkpoint(tmp_path / "saved.h5")
    restored, fork = Model.restore(tmp_path / "saved.h5"), model.fork()
    rest = finished(restored)
    assert rest["reservoir_inflow"].values[:2, 0].tolist() == [8, 7]
    assert same(rest, finished(fork))
    assert same(rest, finished(model).sel(time=rest.time))


def test_a_fork_goes_its_own_way_and_leaves_its_parent_alone():
    model = stepped()
    model.step(400)
    fork, plain = model.fork(), since(valley(), model)
    fork.set("reservoir_inflow", {"lake": [0] * 100})
    fork.change({"canals.main.nodes.orchards.reach": 1})
    assert not same(finished(fork), plain)
    assert same(finished(model).sel(time=plain.time), plain)


def test_a_fork_can_go_on_with_a_record_that_has_grown():
    model = stepped(end="2002-03-15")
    model.run_to()
    assert same(finished(model.fork(forcing=VALLEY / "forcing.csv")), since(valley(), model))


def test_a_change_is_the_same_as_a_dated_scenario(tmp_path):
    changes = {"reservoirs.lake.capacity": 150, "districts.orchards.crops.almond": 3000}
    lines = "".join(f"set.{key} = {value}\n" for key, value in changes.items())
    (tmp_path / "dated.toml").write_text(f"[[changes]]\nstart = 2002-04-02\n{lines}")
    model = stepped()
    model.run_to("2002-04-01")
    model.set("reservoir_capacity", {"lake": 150})
    model.change({"districts": {"orchards": {"crops": {"almond": 3000}}}})
    assert model.get("field_area", "orchards:almond") == 3000
    assert same(results := finished(model), valley(scenario=tmp_path / "dated.toml"))
    assert json.loads(results.attrs["steering"])["changes"][0] == [
        "2002-04-02",
        {"reservoirs.lake.capacity": 150},
    ]


def test_many_changes_end_as_the_last_would_alone():
    often, once = stepped(years=2), stepped(years=2)
    for flow in np.linspace(0.1, 0.5, 205):
        often.set("reach_capacity", {"main:orchards": flow})
    once.set("reach_capacity", {"main:orchards": 0.5})
    assert same(results := finished(often), finished(once))
    assert results["canal_flow"].sel(reach="main:orchards").max() == pytest.approx(0.5)


def test_inflow_that_is_set_is_the_same_as_in_a_file(tmp_path):
    table = valley_record()
    table.loc["2001-09-29":"2001-10-02", "river"] = 50.0
    table.to_csv(tmp_path / "wet.csv")
    model = stepped()
    model.run_to("2001-09-28")
    model.set("reservoir_inflow", {"lake": [50 * (86400 / 1e6)] * 4})
    assert same(finished(model), valley(forcing=tmp_path / "wet.csv"))


def test_a_demand_or_an_export_that_is_set_holds_for_its_days_alone():
    model, plain = Model(years=1), Model(years=1)
    model.step(200)
    plain.step(203)
    model.set("district_demand", {"WSL": [3, 0]})
    model.set("pump_export", {"HRO": 0.5})
    model.step(3)
    days = model.results().isel(time=slice(-3, None)).sel(district="WSL", pump="HRO")
    assert days["district_demand"].values[:2].tolist() == [3, 0]
    assert days["district_demand"][2] == plain.get("district_demand", "WSL") > 0
    assert days["pump_export"][0] == 0.5 < days["pump_export"][1]
    assert model.get("pump_capacity", "TRP") == pytest.approx(4600 * 86400 / 43560e3)


def test_an_area_that_is_set_wins_over_the_records(replay):
    options, plain = replay
    model = Model(**options)
    model.set("field_area", {"LHL:pistachio": 1e7})
    demand = finished(model)["district_demand"]
    assert model.get("field_area", "LHL:pistachio") == 1e7
    assert (demand > 10 * plain["district_demand"]).sel(district="WON")[demand.time.dt.month == 7].all()
    assert np.array_equal(demand.sel(district="WSL"), plain["district_demand"].sel(district="WSL"))


def test_any_variable_can_be_read_whether_recorded_or_not():
    narrow = {"canals.main.nodes.orchards.reach": 2}
    model, plain = (
        stepped(variables=[], settings=narrow),
        valley(variables=["default", "account_supply"], settings=narrow).isel(time=299),
    )
    assert model.get("reservoir_storage", "lake") == 120
    model.step(300)
    assert model.date == date(2001, 7, 28)
    assert model.get("account_supply").to_dict() == plain["account_supply"].to_pandas().to_dict()
    assert model.get("balance_error") == plain["balance_error"]
    assert model.get("district_limit").to_dict() == {"town": "demand", "orchards": "canal_capacity"}
    assert model.get("district_limit_at", "orchards") == "canals.main.nodes.orchards.reach"


@pytest.mark.parametrize(
    ("misuse", "words"),
    [
        (lambda m: m.step(9999), "give 0 to 355"),
        (lambda m: m.step(-1), "give 0 to 355"),
        (lambda m: m.change({"first_month": 4}), "cannot change during a run"),
        (lambda m: m.run_to("1990-01-01"), "still to simulate are 2000-10-11 to"),
        (lambda m: m.get("reservoir_storge"), "did you mean reservoir_storage"),
        (lambda m: m.get("reservoir_storage", "lak"), "did you mean lake"),
        (lambda m: m.set("reservoir_storage", {"lake": 1}), "cannot be set; choose from"),
        (
            lambda m: m.set("district_demand", {"orchards": 9, "town": np.nan}),
            "town on 2000-10-11: found nan",
        ),
        (lambda m: m.set("reservoir_inflow", {"lake": -1}), "from 0"),
        (lambda m: m.set("reservoir_inflow", 3), "give values by id"),
        (lambda m: m.set("reservoir_capacity", {"lake": 1}), "dead_pool 15 is more than capacity 1"),
        (lambda m: m.change({"districts.new.municipal": 1}), "would add or rejoin"),
        (lambda m: m.change({"reservoirs.lake.capasity": 1}), "did you mean capacity"),
        (lambda m: m.change({"climate.volume": 2}), "cannot change during a run"),
        (lambda m: m.checkpoint(VALLEY / "forcing.csv"), "is an input"),
        (lambda m: m.fork(seed=1, end="1999-01-01"), "next day to simulate"),
        (lambda m: m.outlook(0), "members: found 0"),
    ],
)
def test_misuse_is_refused_and_changes_nothing(misuse, words):
    model = stepped(years=1)
    model.step(10)
    with pytest.raises(InputError, match=words):
        misuse(model)
    assert same(finished(model), valley(years=1))


def test_a_checkpoint_that_is_damaged_or_later_or_something_else_is_refused(tmp_path):
    path = tmp_path / "saved.h5"
    stepped().checkpoint(path)
    with h5py.File(path) as file:
        at = file["state/reservoir_state"].id.get_chunk_info(0).byte_offset
    whole = path.read_bytes()
    for damaged in (whole[:at] + b"junk" + whole[at + 4 :], whole[:9999]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match="is damaged"):
            Model.restore(path)
    path.write_bytes(whole)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="format version 99; upgrade"):
        Model.restore(path)
    valley(years=1, out=path).close()
    with pytest.raises(InputError, match="is not a checkpoint;"):
        Model.restore(path)
