import json

import numpy as np
import pytest
from tiny import VALLEY, same, valley_record

from acrefoot import Model


def on(day, forcing=VALLEY / "forcing.csv"):
    model = Model(VALLEY, forcing=forcing, end=day, variables=["default", "series_value"])
    model.run_to()
    return model


def test_a_continuation_starts_from_the_snow_that_has_fallen_and_can_be_saved(tmp_path):
    model = on("2003-02-10")
    fork = model.fork(seed=1, end="2004-09-30")
    fork.checkpoint(tmp_path / "fork.h5")
    restored = Model.restore(tmp_path / "fork.h5")
    for own in (fork, restored):
        own.run_to()
    snow = fork.results()["series_value"].sel(series="snowpack", time=slice(None, "2003-09-30"))
    assert np.diff(snow, prepend=model.get("series_value", "snowpack")).min() >= 0
    assert snow[0] < 1.2 * model.get("series_value", "snowpack")
    assert fork.results().attrs["hydrology"] == "synthetic"
    assert same(fork.results(), restored.results())


def test_continuations_scatter_about_the_operators_forecast():
    model, inflows = on("2003-03-31"), []
    for seed in range(40):
        (fork := model.fork(seed=seed)).run_to()
        inflows.append(fork.results()["reservoir_inflow"].sum())
    assert np.mean(inflows) == pytest.approx(model.get("reservoir_forecast", "lake"), rel=0.1)
    assert 0.03 < np.std(inflows) / np.mean(inflows) < 0.5


def test_the_odds_narrow_through_the_year_and_follow_the_snow(tmp_path):
    spreads = [on(day).outlook(20)["reservoir_storage"].std() for day in ("2002-09-30", "2003-08-31")]
    assert spreads[0] > 3 * spreads[1] > 0
    table = valley_record()
    table["snowpack"] *= 0.3
    table.to_csv(tmp_path / "bare.csv")
    usual, bare = (
        on("2003-03-31", path).outlook(20) for path in (VALLEY / "forcing.csv", tmp_path / "bare.csv")
    )
    assert bare["reservoir_storage"].mean() < usual["reservoir_storage"].mean()


def test_a_member_is_the_fork_with_its_seed_and_reads_nothing_of_the_future():
    model = Model(VALLEY, forcing=VALLEY / "forcing.csv")
    model.run_to("2003-02-10")
    outlook = model.outlook(3, seed=7, end="2004-09-30")
    assert outlook.equals(on("2003-02-10").outlook(3, seed=7, end="2004-09-30"))
    fork = model.fork(seed=outlook.seed[2].item())
    fork.run_to("2004-09-30")
    assert fork.get("reservoir_storage", "lake") == outlook["reservoir_storage"].sel(
        member=2, water_year=2004
    )


def test_the_command_gives_the_same_odds(command):
    asked = (
        "outlook",
        "--system",
        VALLEY,
        "--forcing",
        VALLEY / "forcing.csv",
        "--date",
        "2003-02-10",
        "--members",
        9,
    )
    odds = json.loads(command(*asked, "--json")[1])["reservoir_storage"]["lake"]
    assert odds == sorted(odds)
    assert odds[2] == on("2003-02-10").outlook(9)["reservoir_storage"].median()
    assert "9 synthetic continuations" in command(*asked)[1]
    assert command("outlook")[0] == 2
