import fcntl
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx
from tiny import VALLEY, same, valley, valley_record

import acrefoot
from acrefoot.studies import progress
from acrefoot.studies.ensembles import worker
from acrefoot.studies.ensembles.design import member_seed
from acrefoot.studies.ensembles.metrics import performance

BOTH = ["present", "raised-dam"]


def ensemble(scenarios=BOTH, **options):
    return acrefoot.ensemble(VALLEY, scenarios, **{"members": 4, "years": 5, "seed": 7, **options})


@pytest.fixture(scope="module")
def summary():
    return ensemble(workers=1)


def test_a_member_is_the_same_alone_as_in_a_batch(summary):
    member = summary.sel(scenario="raised-dam", member=2)
    alone = acrefoot.run(VALLEY, "raised-dam", years=5, seed=int(member["seed"])).resample(time="YS-OCT")
    years = [days for _, days in alone]
    for name in ("district_delivery", "district_pumping", "reservoir_inflow"):
        assert np.array_equal(member[name], [sum(days[name].values) for days in years])
    for name in ("reservoir_storage", "bank_balance", "contract_allocation"):
        assert np.array_equal(member[name], [days[name].values[-1] for days in years])
    assert member["water_year"].values.tolist() == [1997, 1998, 1999, 2000, 2001]
    assert member["district_delivery"].attrs["display_units"] == "Mm3"


def test_workers_and_the_number_of_members_change_nothing(summary):
    assert same(ensemble(workers=3), summary)
    assert same(ensemble(members=2), summary.isel(member=[0, 1]))


def test_workers_that_share_californias_stand_ins_and_tables_change_nothing():
    one, four = (acrefoot.ensemble(members=6, years=12, workers=workers) for workers in (1, 4))
    assert one.identical(four)


def test_scenarios_meet_the_same_hydrology_and_members_do_not(summary):
    inflow = summary["reservoir_inflow"].values
    assert np.array_equal(inflow[0], inflow[1])
    assert len(np.unique(inflow[0])) == inflow[0].size
    assert not {member_seed(0, n) for n in range(100)} & {member_seed(1, n) for n in range(100)}


def test_samples_from_a_list_a_frame_or_a_file_are_settings(tmp_path):
    frame = pd.DataFrame({"canals.main.nodes.fan.reach": [5.0, 9.5]}, pd.Index([7, 1], name="sample"))
    frame.to_csv(tmp_path / "samples.csv")
    first, *others = (
        ensemble(samples=s) for s in (frame, frame.reset_index().to_dict("records"), tmp_path / "samples.csv")
    )
    assert all(same(first, other) for other in others)
    direct = ensemble(settings={"canals.main.nodes.fan.reach": 9.5})
    assert np.array_equal(first["district_delivery"].sel(sample=1), direct["district_delivery"])
    assert first["canals.main.nodes.fan.reach"].sel(sample=7) == 5

    frame.to_csv(tmp_path / "bare.csv", index=False)
    assert ensemble(samples=tmp_path / "bare.csv")["sample"].values.tolist() == [0, 1]
    assert same(ensemble(settings={"canals.main.nodes.fan.reach": np.float32(9.5)}), direct)


def test_a_part_that_one_scenario_adds_has_nothing_in_the_others(tmp_path):
    (tmp_path / "mill.toml").write_text("districts.mill.municipal = 3")
    both = ensemble(["present", f"raised-dam+{tmp_path / 'mill.toml'}"])
    assert both["scenario"].values.tolist() == ["present", "raised-dam+mill"]
    demand = both["district_demand"].sel(district="mill").mean(["member", "water_year"])
    assert demand.values == approx([0, 3], rel=0.01)


def test_files_are_members_and_daily_series_are_kept_on_request(tmp_path):
    (2 * valley_record()).to_csv(tmp_path / "wet.csv")
    files = [VALLEY / "forcing.csv", tmp_path / "wet.csv"]
    found = ensemble("present", members=None, forcing=files, variables="canal_flow", out=tmp_path / "out")
    assert found["reservoir_inflow"][0, 1].values == approx(2 * found["reservoir_inflow"][0, 0].values)
    daily = xarray.load_dataset(tmp_path / "out" / "daily" / "0-0-0.h5")
    assert same(daily, valley(years=5, variables="canal_flow"))


def test_reliability_resilience_and_vulnerability():
    short = np.array([[0, 0.3, 0.5, 0.05, 0.2], [0, 0, 0, 0, 0.1]]).T
    assert approx(np.array([[2 / 5, 2 / 3, 0.35], [1, 1, 0]])) == np.array(performance(short, 0.1)).T


def test_a_failed_member_is_named_with_its_seed_and_is_all_that_is_made_again(command, monkeypatch, summary):
    whole, unlucky = worker.Task.__call__, member_seed(7, 2)

    def fail_one(task):
        if task.hydrology.seed == unlucky:
            raise acrefoot.BalanceError("on 1999-01-01, the reservoir lake is out of balance")
        return whole(task)

    options = "ensemble", "--system", VALLEY, "--members", 4, "--years", 5, "--seed", 7, "--out", "out"
    with monkeypatch.context() as patch:
        patch.setattr(worker.Task, "__call__", fail_one)
        status, _, error = command(*options)
        with pytest.warns(RuntimeWarning, match=f"seed {unlucky}"):
            ensemble(out="tidied").close()
    shutil.rmtree("tidied/unfinished")
    assert same(ensemble(out="tidied"), summary)
    assert status == 1
    assert f"member 2 (seed {unlucky}) of present: BalanceError: on 1999-01-01" in error
    partial = xarray.load_dataset("out/summary.nc")
    assert partial["bank_balance"].isnull().all(["water_year", "bank"])[0].values.tolist() == [0, 0, 1, 0]

    Path("out/unfinished/0-0-0.npz").write_bytes(b"PK")  # as a power cut might leave it
    assert "4 runs: 2 made now, 2 kept" in command(*options)[1]
    assert same(xarray.load_dataset("out/summary.nc"), summary.isel(scenario=[0]))
    assert "0 made now, 4 kept" in command(*options)[1]
    assert sorted(path.name for path in Path("out").glob("[!.]*")) == ["ensemble.json", "summary.nc"]


def test_a_killed_ensemble_is_finished_by_the_same_command(command):
    options = ["ensemble", "--system", str(VALLEY), "--members", "40", "--years", "30", "--out", "out"]
    with subprocess.Popen([sys.executable, "-m", "acrefoot", *options, "--workers", "1"]) as process:
        while process.poll() is None and len(list(Path().glob("out/unfinished/*.npz"))) < 3:
            time.sleep(0.002)
        process.kill()
    kept = len(list(Path().glob("out/unfinished/*.npz")))
    assert 3 <= kept < 40
    assert f"{40 - kept} made now, {kept} kept" in command(*options)[1]
    assert same(xarray.load_dataset("out/summary.nc"), acrefoot.ensemble(VALLEY, members=40, years=30))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 8}, "seed 7, and not 8"),
        ({"years": 6}, "years 5, and not 6"),
        ({"members": 3}, "members 4, and not 3"),
        ({"members": 5, "seed": 8}, "seed 7, and not 8"),
        ({"metrics": {"own": len}}, "metrics none, and not own"),
        ({"settings": {"reservoirs.lake.dead_pool": 1}}, "other system values"),
        ({"samples": [{"reservoirs.lake.dead_pool": 1}]}, "other samples values"),
    ],
)
def test_resuming_with_other_settings_is_refused(tmp_path, change, cause):
    ensemble(out=tmp_path).close()
    before = (tmp_path / "summary.nc").read_bytes()
    with pytest.raises(acrefoot.InputError, match=cause):
        ensemble(out=tmp_path, **change)
    assert (tmp_path / "summary.nc").read_bytes() == before


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"members": 0}, "members: found 0"),
        ({"start": "2000-01-01"}, "same whole water years"),
        ({"variables": "flw"}, "has no flw"),
        ({"samples": [{}, {"reservoirs.lake.capacity": -1}]}, r"sample 1: reservoirs\.lake\.capacity"),
        ({"scenarios": ["present", "present"]}, "two are named present"),
        ({"members": None, "forcing": ["nowhere.csv"]}, r"nowhere\.csv"),
        ({"workers": 0}, "workers: found 0"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, options, cause):
    with pytest.raises(acrefoot.InputError, match=cause):
        ensemble(out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_second_command_is_kept_out_of_a_running_ensemble(tmp_path):
    ensemble(out=tmp_path).close()
    with (tmp_path / ".lock").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(acrefoot.InputError, match="another command is running"):
            ensemble(out=tmp_path)


def test_another_summary_is_not_overwritten(tmp_path):
    shutil.copy(VALLEY / "forcing.csv", tmp_path / "summary.nc")
    with pytest.raises(acrefoot.InputError, match=r"has summary\.nc but no ensemble\.json"):
        ensemble(out=tmp_path)


def test_a_log_is_told_the_time_that_is_left(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SECONDS_A_LINE", 0)
    ensemble(progress=True)
    assert "Runs 8/8, about 0:00:00 left" in capsys.readouterr().err
