import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from tiny import VALLEY, valley

import acrefoot
from acrefoot.inputs.generated import basins_of
from acrefoot.inputs.loading import load_timeline
from acrefoot.studies.running import choose_forcing


def trace(system=VALLEY, years=300, **climate):
    timeline = load_timeline(system, settings={"climate": climate})
    dates, values = map(
        np.concatenate, zip(*choose_forcing(timeline, None, years=years).years(), strict=True)
    )
    return pd.DataFrame(values, dates.astype("datetime64[s]"), list(timeline.system.series))


def yearly(table):
    return table.groupby(table.index.year + (table.index.month >= 10))


@pytest.fixture(scope="module")
def usual():
    return trace()


@pytest.fixture(scope="module")
def tables(data):
    study = runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "hydrology.py")
    both = study["traces"](data)
    official = pd.read_csv(data / "long" / "water_year_indices.csv", index_col="water_year")
    return study["basin_table"](*both), study["drought_table"](*both, official), study["other_table"](*both)


def test_two_thousand_years_of_california_are_like_the_record(tables):
    worst = tables[0].abs().max()
    assert worst["mean %"] <= 5
    assert worst["deviation %"] <= 15
    assert worst["worst month %"] <= 10
    assert worst["worst correlation"] <= 0.06
    assert worst["yearly flood %"] <= 25


def test_snow_says_no_more_of_the_melt_than_real_snow(tables):
    mean = tables[0].mean()
    assert mean["1 Apr record"] - 0.1 < mean["snow r 1 Apr"] <= mean["1 Apr record"]
    assert mean["snow r 1 Feb"] == approx(mean["1 Feb record"], abs=0.1)


def test_deep_droughts_come_about_as_often_as_in_the_last_century(tables):
    valleys = tables[1].loc[["sac", "sj"]]
    assert (valleys["as deep, a century"] / valleys["1906-2016, a century"]).between(0.4, 2.5).all()
    assert valleys["lag-1 r"].between(0.08, 0.35).all()


def test_inflows_gains_and_delta_use_go_with_the_runoff(tables):
    assert tables[2]["mean"].to_numpy() == approx(tables[2]["mean record"].to_numpy(), rel=0.12)
    assert tables[2]["r with runoff"].min() > 0.6


def test_storms_are_shared_between_rivers_as_they_are_on_record(data):
    def coherence(table):
        rises = np.log(table[basins_of(load_timeline().system)].clip(lower=1e-9).rolling(3).mean()).diff(3)
        return rises[rises.index.month.isin([12, 1, 2, 3])].corr(method="spearman").to_numpy()

    ours = coherence(trace("california", 30))
    theirs = coherence(pd.read_csv(data / "observed" / "forcing.csv", index_col="date", parse_dates=True))
    assert ours.mean() == approx(theirs.mean(), abs=0.1)
    assert np.corrcoef(ours.ravel(), theirs.ravel())[0, 1] > 0.8


def test_volume_scales_every_day(usual):
    assert trace(volume=0.5)["river"].to_numpy() == approx(0.5 * usual["river"].to_numpy())


def test_variability_widens_the_same_years_about_the_same_mean(usual):
    before, after = (yearly(table["river"]).mean() for table in (usual, trace(variability=1.5)))
    assert after.mean() == approx(before.mean(), rel=0.02)
    assert after.std() / before.std() == approx(1.5, rel=0.05)
    assert after.corr(before) > 0.99


def test_an_earlier_melt_keeps_the_volume_and_leaves_less_snow(usual):
    early = trace(earlier_melt=30)
    totals = [yearly(table["river"]).sum().to_numpy() for table in (usual, early)]
    assert totals[1] == approx(totals[0], rel=0.005)  # but for leap days
    day = (usual.index.day_of_year + 91) % 365
    sooner = np.average(day, weights=usual["river"]) - np.average(day, weights=early["river"])
    assert 10 < sooner < 30  # since winter rain and base flow stay where they were
    assert early["snowpack"].mean() < 0.9 * usual["snowpack"].mean()


def test_a_dated_climate_is_refused(tmp_path):
    (tmp_path / "later.toml").write_text("[[changes]]\nstart = 2005-10-01\nset.climate.volume = 0.5")
    with pytest.raises(acrefoot.InputError, match=r"later.toml: climate .from 2005-10-01.: cannot change"):
        acrefoot.run(VALLEY, tmp_path / "later.toml")


def test_climate_settings_are_refused_with_a_record():
    with pytest.raises(acrefoot.InputError, match="climate: applies to synthetic hydrology alone"):
        valley(settings={"climate.volume": 2})


@pytest.mark.parametrize("volume", [0.2, 3])
def test_inflow_keeps_to_its_share_of_runoff_in_extremes(volume):
    totals = yearly(trace("california", 10, volume=volume)).sum()
    for name in basins_of(load_timeline().system):
        assert (totals[name.replace("fnf", "inf")] / totals[name]).between(0.4, 1.7).all(), name


@pytest.mark.parametrize("climate", [{"volume": 0.2}, {"volume": 3}, {"variability": 3, "earlier_melt": 90}])
def test_california_stays_sound_in_extremes(climate):
    run = acrefoot.run(scenario=["friant-kern-repair", "new-bank"], settings={"climate": climate}, years=15)
    assert not any(run[name].isnull().any() for name in run)
    assert min(run["reservoir_storage"].min(), run["bank_balance"].min()) >= 0
    assert (abs(run["canal_flow"]) <= run["canal_capacity"] + 1e-9).all()


def test_a_trace_goes_on_past_the_year_9999_and_reads_back(command):
    options = "--system", VALLEY, "--start", "9998-10-01", "--years", 3
    assert command("generate", *options, "--out", "trace.csv")[0] == 0
    direct = acrefoot.run(VALLEY, start="9998-10-01", years=3, out="direct.h5")
    again = valley(forcing="trace.csv")
    assert direct["time"].values[-1] == again["time"].values[-1] == np.datetime64("10001-09-30")
    assert again["reservoir_storage"].values == approx(direct["reservoir_storage"].values, rel=1e-6)
