import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx
from tiny import VALLEY, same, valley

import acrefoot
from acrefoot.results.scores import scores

STORAGE = {"variable": "reservoir_storage", "file": "seen.csv", "column": "storage"}


def test_scores_follow_their_definitions():
    observed = np.array([1.0, 2, 3, 4])
    found = scores(2 * observed, observed, np.array([1.5, 1.5, 3.5, 3.5]))
    assert found["r2"] == approx(1)
    assert found["nse"] == approx(1 - 30 / 5)
    assert found["kge"] == approx(1 - np.sqrt(0 + 1 + 1))
    assert found["bias_percent"] == approx(100)
    assert found["mae"] == approx(2.5)
    assert found["baseline_nse"] == approx(1 - 1 / 5)


@pytest.mark.parametrize(
    ("step", "rule"), [("day", "D"), ("week", "W"), ("month", "MS"), ("water_year", "YS-OCT")]
)
def test_both_series_are_averaged_over_the_observed_days_of_each_step(step, rule, tmp_path):
    run = valley(settings={"observations.lake": STORAGE | {"step": step, "unit": "m3"}})
    simulated = run["reservoir_storage"].isel(reservoir=0).to_pandas()
    seen = simulated.shift(40).sample(frac=0.7, random_state=0).dropna().sort_index()
    (seen * 1e6).to_csv(tmp_path / "seen.csv", index_label="date", header=["storage"])
    both = pd.DataFrame({"s": simulated[seen.index], "o": seen}).resample(rule).mean().dropna()
    row = acrefoot.validate(run, tmp_path).loc["lake"]
    assert (row["count"], row["r2"]) == (len(both), approx(both["s"].corr(both["o"]) ** 2))
    assert row["nse"] == approx(1 - ((both["s"] - both["o"]) ** 2).mean() / both["o"].var(ddof=0))


def test_a_table_by_year_gives_totals_readings_on_a_day_or_their_changes(tmp_path):
    yearly = {"file": "seen.csv", "step": "year"}
    balance = yearly | {"variable": "bank_balance", "column": "balance", "on": "09-30"}
    town = yearly | {"variable": "district_delivery", "of": ["town"], "column": "town"}
    run = valley(
        settings={"observations": {"balance": balance, "change": balance | {"change": True}, "town": town}}
    )
    years = range(2001, 2010)
    table = {
        "year": years,
        "balance": [run["bank_balance"].sel(time=f"{year}-09-30").item() + 50 for year in years],
        "town": [
            2 * run["district_delivery"].sel(district="town", time=str(year)).sum().item() for year in years
        ],
    }
    pd.DataFrame(table).to_csv(tmp_path / "seen.csv")
    scored = acrefoot.validate(run, tmp_path)
    assert scored["r2"].tolist() == approx([1, 1, 1])
    assert scored.loc["balance", "nse"] < scored.loc["change", "nse"] == approx(1)
    assert scored.loc["town", "bias_percent"] == approx(-50)


def test_the_command_prints_a_table_or_json_and_draws_a_plot(command):
    run = valley(settings={"observations.lake": STORAGE}, out="run.h5")
    run["reservoir_storage"].to_pandas().to_csv("seen.csv", index_label="date", header=["storage"])
    assert "1.000" in command("validate", "run.h5", "--observed", ".", "--plot", "plot.png")[1]
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")
    printed = json.loads(command("validate", "run.h5", "--observed", ".", "--json")[1])
    assert printed["series"]["lake"]["kge"] == approx(1)
    assert printed["forecast_nse"]["lake"]["Apr"] > printed["forecast_nse"]["lake"]["Oct"]
    assert "has none of seen.csv" in command("validate", "run.h5", "--observed", VALLEY)[2]


def test_columns_of_a_table_beside_the_folder_are_added_up_over_the_water_years_asked_for(command):
    town = {
        "variable": "district_delivery",
        "of": ["town"],
        "file": "../books/budget.csv",
        "step": "water_year",
    }
    town |= {"column": "gross_af", "plus": ["more_af"], "minus": ["lost_af"], "unit": "AF"}
    town |= {"start": date(2002, 10, 1), "until": date(2007, 1, 1)}
    valley(settings={"observations.town": town}, out="run.h5").close()
    for name in ("observed", "books"):
        Path(name).mkdir()
    years = np.arange(2001, 2010)
    columns = {"water_year": years, "gross_af": 1000 * (years - 2000), "more_af": 700, "lost_af": 200}
    pd.DataFrame(columns).to_csv("books/budget.csv", index=False)

    row = acrefoot.validate("run.h5", "observed").loc["town"]
    assert row["count"] == 4  # 2003 to 2006, with a mean of 4,500 + 700 - 200 acre-feet
    assert row["observed_per_year"] == approx(5000 * 1233.48184e-6, rel=1e-3)
    with xr.open_dataset("run.h5") as run:
        delivered = run["district_delivery"].sel(district="town", time=slice("2002-10-01", "2006-09-30"))
        assert row["simulated_per_year"] == approx(float(delivered.sum()) / 4, rel=1e-3)
    assert f"{row['observed_per_year']:.3f}" in command("validate", "run.h5", "--observed", "observed")[1]


def test_an_announcement_holds_until_the_next_or_for_a_year(tmp_path):
    rows = ["2001-12-01,A,10", "2002-03-01,A,30", "2002-03-05,B,99", "2002-03-02,A,50", "2004-04-15,A,70"]
    (tmp_path / "seen.csv").write_text("\n".join(["date,who,storage", *rows]))
    entry = STORAGE | {"in_force_on": ["03-01", "05-01"], "where": {"who": ["A"]}, "start": date(2002, 1, 1)}
    run = valley(settings={"observations.lake": entry})
    held = {"2002-03-01": 30, "2002-05-01": 50, "2003-03-01": 50, "2004-05-01": 70, "2005-03-01": 70}
    errors = run["reservoir_storage"].isel(reservoir=0).sel(time=list(held)) - list(held.values())
    row = acrefoot.validate(run, tmp_path).loc["lake"]
    assert (row["count"], row["observed_mean"]) == (5, 54)
    assert row["mae"] == approx(abs(errors).mean().item())


def test_a_natural_run_reads_only_the_runoff_and_draws_the_rest_as_expand_does(command):
    table = pd.read_csv(VALLEY / "forcing.csv", index_col="date", comment="#")
    table[["river"]].to_csv("runoff.csv")
    natural = valley(natural=True, seed=2)
    assert same(natural, valley(forcing="runoff.csv", natural=True, seed=2))
    assert not same(natural, valley(natural=True, seed=3))

    command("expand", "runoff.csv", "--system", VALLEY, "--seed", 2, "--out", "whole.csv")
    expanded = valley(forcing="whole.csv")["reservoir_forecast"]
    assert natural["reservoir_forecast"].values == approx(expanded.values, rel=1e-3, abs=1e-6)

    run = ["run", "--system", VALLEY, "--natural"]
    printed = command(*run, "--forcing", "runoff.csv", "--start", "2003-10-01", "--years", 2)[1]
    assert "2003-10-01 to 2005-09-30" in printed
    assert "all else synthetic (seed 0)" in printed
    assert "needs a forcing" in command(*run)[2]
    assert "leaves out 2020-09-30" in command(*run, "--forcing", "runoff.csv", "--years", 20)[2]
