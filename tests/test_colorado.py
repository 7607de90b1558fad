"""The bundled Colorado: its record of water years 2008-2016, its tiers, and its synthetic futures."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from test_causality import assert_same_until
from tiny import same

import acrefoot
from acrefoot.inputs.loading import load_timeline
from acrefoot.results.explaining import explain
from acrefoot.results.opening import results_of

COLUMNS = ["powell_inflow_af", "powell_to_mead_gain_af"]


@pytest.fixture(scope="module")
def record(data):
    names = "powell_mead_monthly", "natural_flow_monthly"
    tables = [pd.read_csv(data / "colorado" / f"{name}.csv", index_col="month") for name in names]
    return pd.concat(tables, axis=1).sort_index()["2007-10":"2016-09"]


@pytest.fixture(scope="module")
def table(record, tmp_path_factory):
    path = tmp_path_factory.mktemp("colorado") / "months.csv"
    record[COLUMNS].to_csv(path)
    return path


@pytest.fixture(scope="module")
def history(table):
    return acrefoot.run("colorado", "historical", forcing=table)


def yearly(values, year="YS-OCT"):
    return values.to_pandas().resample(year).sum().to_numpy()


@pytest.mark.parametrize("lake", ["powell", "mead"])
def test_each_lake_is_within_ten_feet_of_its_record(lake, history, record):
    feet = history["reservoir_elevation"].sel(reservoir=lake)
    assert feet.attrs["units"] == "ft"
    month_ends = feet.to_pandas().resample("MS").last().to_numpy()
    errors = month_ends[:-1] - record[f"{lake}_elevation_on_1st_ft"].to_numpy()[1:]
    assert np.sqrt(np.mean(errors**2)) < 10


def test_powells_release_is_within_five_percent_in_seven_years_of_nine(history, record):
    real = record["powell_release_af"].to_numpy().reshape(9, 12).sum(axis=1) / 1000
    assert (abs(yearly(history["reservoir_release"].sel(reservoir="powell")) / real - 1) < 0.05).sum() >= 7


def test_each_months_volume_arrives(history, record):
    inflow = yearly(history["reservoir_inflow"].sel(reservoir="powell"), "MS")
    assert inflow == approx(record["powell_inflow_af"].to_numpy() / 1000)


@pytest.mark.parametrize("scenario", ["present", "historical"])
def test_the_curves_are_within_two_feet_of_the_surveys(scenario, data):
    surveys = pd.read_csv(data / "colorado" / "elevation_storage_area.csv")
    for name, dam in load_timeline("colorado", [scenario]).system.reservoirs.items():
        errors = []
        for _, survey in surveys[surveys["reservoir"] == name].groupby("table"):
            survey = survey[survey["live_storage_af"].between(1, 1000 * dam.capacity)]
            ours = np.interp(survey["live_storage_af"] / 1000, dam.curve.storage, dam.curve.elevation)
            errors.append(abs(ours - survey["elevation_ft"]).max())
        assert min(errors) < 2


@pytest.mark.parametrize("month", ["2010-12", "2011-03", "2013-07"])
def test_later_months_change_nothing_before_them(month, history, record, tmp_path):
    changed = record[COLUMNS].astype(float)
    changed[changed.index > month] *= 0.4
    changed.to_csv(tmp_path / "drier.csv")
    drier = acrefoot.run("colorado", "historical", forcing=tmp_path / "drier.csv")
    assert_same_until(str(pd.Period(month).end_time.date()), history, drier)


@pytest.mark.parametrize("days", [1, 320, 1300])
def test_a_checkpoint_keeps_the_tiers_and_the_years_release(days, history, table, tmp_path):
    model = acrefoot.Model("colorado", "historical", forcing=table)
    model.step(days)
    model.checkpoint(tmp_path / "part.h5")
    resumed = acrefoot.Model.restore(tmp_path / "part.h5")
    resumed.step(history.sizes["time"] - days)
    assert same(resumed.results(), history.isel(time=slice(days, None)))


def test_a_release_is_explained_by_its_tier(history):
    found = explain(results_of(history), "powell", np.datetime64("2015-06-01"))[0]
    assert found.limit == "balancing"
    assert ("powell_tier", "upper_april") in [(own.id, own.type) for own in found.follows]


@pytest.mark.parametrize(
    ("feet", "cuts_of_2007", "cuts_of_2019"),
    [
        (1100, [0, 0, 0], [0, 0, 0]),
        (1080, [0, 0, 0], [192, 0, 41]),
        (1060, [320, 0, 50], [512, 0, 80]),
        (1047, [400, 0, 70], [592, 0, 104]),
        (1037, [400, 0, 70], [640, 250, 154]),
        (1020, [480, 0, 125], [720, 350, 275]),
    ],
)
def test_each_tier_makes_its_published_cuts(feet, cuts_of_2007, cuts_of_2019):
    """The tier is held at one elevation, for a calendar year before the drought plan and one under it."""
    settings = {"indices.shortage_tier.initial": feet, "indices.shortage_tier.takes_effect": "12-31"}
    for year, cuts in {2018: cuts_of_2007, 2021: cuts_of_2019}.items():
        span = {"start": f"{year}-01-01", "end": f"{year}-12-30"}
        run = acrefoot.run("colorado", "historical", settings=settings, **span)
        users = run.sel(district=["arizona", "california", "mexico"]).sum("time")
        share = users["district_unmet"] / (users["district_unmet"] + users["district_delivery"])
        assert share.values * [2800, 4400, 1500] == approx(cuts, abs=0.1)


@pytest.mark.parametrize("volume", [0.3, 2])
def test_it_runs_dry_and_spills_without_breaking_a_rule(volume):
    run = acrefoot.run("colorado", years=30, settings={"climate.volume": volume})
    storage = run["reservoir_storage"]
    assert storage.min() >= 0
    assert (storage.max("time") <= [23314, 27620]).all()
    assert (storage.min() < 100) if volume < 1 else (storage.max() > 26000)


def test_an_ensemble_gives_the_odds_of_each_tier(command):
    status, said = command(
        "ensemble", "--system", "colorado", "--members", 20, "--years", 12, "--out", "odds"
    )[:2]
    assert status == 0
    assert "shortage_tier" in said
    assert "tier_1" in said
