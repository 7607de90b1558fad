"""Calibration to synthetic observations, made by the example basin with known habits."""

import json
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, same, valley

import acrefoot

TRUTH = {"reservoirs.lake.carryover_target": 100, "districts.orchards.loss_factor": 0.9}
SETUP = """
free = [["reservoirs.lake.carryover_target", 20, 150], ["districts.orchards.loss_factor", 0.7, 1.5]]
observations.lake = { variable = "reservoir_storage", file = "seen.csv", column = "storage", weight = 100 }
"""
#: Makes the cost follow the coefficients, even in years whose storage does not.
FORECASTS = {
    "observations.forecast": {
        "variable": "reservoir_forecast",
        "file": "seen.csv",
        "column": "storage",
        "weight": 0.01,
    }
}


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
    assert calibrate("--out found.toml")[0] == 0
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


def test_a_fold_fitted_to_natural_flow_is_blind_to_the_forcing_that_it_leaves_out(calibrate):
    """The last years' flows shape the coefficients, and through them every year of the natural run."""
    table = pd.read_csv(VALLEY / "forcing.csv", index_col="date", comment="#").astype(float)
    table.loc["2005-10-01":] *= 1.5
    table.to_csv("wetter.csv")
    options = {"observed": ".", "natural": 1, "folds": 2, "rounds": 2, "workers": 1, "settings": FORECASTS}
    usual, wetter = (
        acrefoot.cross_validate(VALLEY, "setup.toml", forcing=forcing, **options)
        for forcing in (VALLEY / "forcing.csv", "wetter.csv")
    )
    assert usual.folds[2006, 2010].costs == wetter.folds[2006, 2010].costs
    assert usual.folds[2001, 2005].costs != wetter.folds[2001, 2005].costs
    assert usual.scores.loc["lake", "nse"] > usual.other_scores["natural"].loc["lake", "nse"] > 0.5


def test_a_fold_is_fitted_to_further_tables_and_still_not_to_its_own_years(calibrate):
    table = pd.read_csv(VALLEY / "forcing.csv", index_col="date", comment="#", parse_dates=True)
    earlier = table.shift(-3653, freq="D").assign(river=lambda own: 1.3 * own["river"])
    wetter = table.mul(1 + 0.5 * (table.index >= "2005-10-01"), axis=0)
    options = {"observed": ".", "folds": 2, "rounds": 0, "workers": 1, "settings": FORECASTS}

    def cost(forcing, history):
        held = acrefoot.cross_validate(VALLEY, "setup.toml", forcing=forcing, history=history, **options)
        return held.folds[2006, 2010].costs[0]

    assert cost(wetter, earlier) == cost(table, earlier) != cost(table, [])


def test_the_function_on_objects_gives_what_the_command_writes_and_leaves_no_file(calibrate):
    calibrate("--rounds 2 --natural 0.5 --seed 3 --out found.toml")
    files = set(Path().iterdir())
    forcing, seen = (pd.read_csv(file, comment="#") for file in (VALLEY / "forcing.csv", "seen.csv"))
    found = acrefoot.calibrate(
        VALLEY, tomllib.loads(SETUP), forcing=forcing, observed=seen, natural=0.5, rounds=2, seed=3
    )
    assert set(Path().iterdir()) == files
    assert found.costs == json.loads(Path("found.checkpoint").read_text())["costs"]
    assert same(valley(settings=found.settings), valley(scenario="found.toml"))


def cost_at_the_start(**options):
    inputs = {"forcing": VALLEY / "forcing.csv", "observed": ".", "rounds": 0, "workers": 1}
    return acrefoot.calibrate(VALLEY, "setup.toml", **inputs | options).costs[0]


def test_a_natural_weight_adds_the_cost_of_the_run_from_natural_flow(calibrate):
    """By month, since the errors of a series with many values are averaged."""
    monthly = {"observations.lake.step": "month"}
    observed = {"observations": tomllib.loads(SETUP)["observations"], **monthly}
    usual, natural = (
        100 * (1 - acrefoot.validate(valley(settings=observed, **how), ".").loc["lake", "nse"])
        for how in ({}, {"natural": True, "seed": 4})
    )
    assert natural != approx(usual, rel=1e-3)
    assert cost_at_the_start(settings=monthly, natural=0.3, seed=4) == approx(usual + 0.3 * natural)


def test_a_scale_counts_a_series_by_its_error_even_if_it_never_varies(calibrate):
    storage = valley()["reservoir_storage"].isel(reservoir=0).to_pandas()[::100]
    (0 * storage + 80).to_csv("seen.csv", index_label="date", header=["storage"])
    settings = {"observations.lake.scale": 20, "observations.lake.in_force_on": ["04-01"]}
    april = valley()["reservoir_storage"].sel(time=[f"{year}-04-01" for year in range(2001, 2011)])
    assert cost_at_the_start(settings=settings) == approx(100 * (((april - 80) / 20) ** 2).mean().item())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"blind": 1}, "together with records"),
        ({"natural": -1}, "natural: found -1"),
        ({"rounds": 1.5}, "rounds: found 1.5"),
        ({"workers": 0}, "workers: found 0"),
        ({"seed": -1}, "seed: found -1"),
    ],
)
def test_a_bad_option_is_refused_by_name(options, message, calibrate):
    with pytest.raises(acrefoot.InputError, match=message):
        cost_at_the_start(**options)


def test_a_blind_weight_adds_the_cost_of_the_run_without_records(data, tmp_path):
    lines = (data / "observed" / "forcing.csv").read_text().splitlines(keepends=True)
    (tmp_path / "short.csv").write_text("".join(lines[:1462]))
    inputs = {"forcing": tmp_path / "short.csv", "observed": data / "observed", "rounds": 0, "workers": 1}

    def cost(**options):
        return acrefoot.calibrate(scenario="historical", **inputs, **options).costs[0]

    replay, blind = cost(records=data / "records"), cost()
    assert cost(records=data / "records", blind=0.3) == approx(replay + 0.3 * blind)
    assert replay != approx(blind)
