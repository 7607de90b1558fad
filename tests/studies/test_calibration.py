"""Calibration to synthetic observations, made by the example basin with known habits."""

import json
import tomllib
from pathlib import Path

import pytest
from pytest import approx
from tiny import VALLEY, valley

import acrefoot
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.replay import Records, read_records
from acrefoot.studies.calibration.problem import Problem
from acrefoot.studies.running import choose_forcing

TRUTH = {"reservoirs.lake.carryover_target": 100, "districts.orchards.loss_factor": 0.9}
SETUP = """
free = [["reservoirs.lake.carryover_target", 20, 150], ["districts.orchards.loss_factor", 0.7, 1.5]]
observations.lake = { variable = "reservoir_storage", file = "seen.csv", column = "storage", weight = 100 }
"""


def observe(changed_from=None):
    storage = valley(settings=TRUTH)["reservoir_storage"].to_pandas()
    if changed_from:
        storage[changed_from:] *= 0.5
    storage.to_csv("seen.csv", index_label="date", header=["storage"])


@pytest.fixture
def calibrate(command):
    observe()
    Path("setup.toml").write_text(SETUP)
    inputs = ["--system", VALLEY, "--forcing", VALLEY / "forcing.csv", "--scenario", "setup.toml"]

    def run(options, name="calibrate"):
        return command(name, *inputs, "--observed", ".", "--workers", 1, *options.split())

    return run


def test_it_finds_the_habits_behind_the_observations_and_writes_a_scenario(calibrate):
    assert calibrate("--rounds 3 --out found.toml")[0] == 0
    found = tomllib.loads(Path("found.toml").read_text())
    assert found["reservoirs"]["lake"]["carryover_target"] == approx(100, rel=0.03)
    assert found["districts"]["orchards"]["loss_factor"] == approx(0.9, rel=0.03)
    error = valley(scenario="found.toml")["reservoir_storage"] - valley(settings=TRUTH)["reservoir_storage"]
    assert abs(error).mean() < 2


def test_the_result_depends_on_neither_the_workers_nor_a_stop(calibrate):
    calibrate("--rounds 2 --seed 7 --out straight.toml")
    calibrate("--rounds 1 --seed 7 --workers 2 --out resumed.toml")
    halfway = Path("resumed.toml").read_text()
    calibrate("--rounds 2 --seed 7 --workers 2 --out resumed.toml")
    assert Path("resumed.toml").read_text() == Path("straight.toml").read_text() != halfway


def test_a_checkpoint_of_other_inputs_is_refused_and_kept(calibrate):
    calibrate("--rounds 1 --out found.toml")
    saved = Path("found.checkpoint").read_text()
    assert "other inputs" in calibrate("--rounds 2 --out found.toml --set banks.fan.wells=0 --seed 1")[2]
    assert "other inputs" in calibrate("--rounds 2 --out found.toml --set reservoirs.lake.capacity=200")[2]
    assert Path("found.checkpoint").read_text() == saved


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('"reservoirs.lake.capacity",100,400', "physical capacities are never free"),
        ('"reservoirs.lake.minimum_release",0,4', "legal limits"),
        ('"reservoirs.lake.carryover_target",70,90', "60 is outside its bounds"),
        ('"reservoirs.lak.carryover_target",0,90', "did you mean lake"),
    ],
)
def test_only_habits_within_their_bounds_can_be_free(entry, message, calibrate):
    status, _, errors = calibrate(f"--out found.toml --set free=[[{entry}]]")
    assert status == 2
    assert message in errors


def test_a_fold_is_blind_to_the_years_that_it_is_scored_on(calibrate):
    printed = json.loads(calibrate("--folds 2 --rounds 2 --json --out true", "cross-validate")[1])
    assert printed["water_years_held_out"] == ["2001-2005", "2006-2010"]
    assert printed["series"]["lake"]["nse"] > 0.9
    observe(changed_from="2005-10-01")
    calibrate("--folds 2 --rounds 2 --out changed", "cross-validate")
    for block, is_same in (("2006-2010", True), ("2001-2005", False)):
        texts = {Path(folder, f"without-{block}.toml").read_text() for folder in ("true", "changed")}
        assert (len(texts) == 1) == is_same


def test_a_blind_weight_adds_the_cost_of_the_run_without_records(data):
    timeline = load_timeline(scenarios=["historical"])
    forcing = choose_forcing(timeline, data / "observed" / "forcing.csv", years=4)
    records = read_records(data / "records", timeline.system)

    def cost(replayed, blind=0):
        problem = Problem(timeline, forcing, replayed, data / "observed", blind=blind)
        return (problem.errors(problem.parameters.start) ** 2).sum()

    assert cost(records, blind=0.3) == approx(cost(records) + 0.3 * cost(Records()))
    assert cost(records) != approx(cost(Records()))
    with pytest.raises(acrefoot.InputError, match="together with records"):
        cost(Records(), blind=1)
