import runpy
from pathlib import Path
from types import SimpleNamespace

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
def study():
    return SimpleNamespace(**runpy.run_path(Path(__file__).parents[2] / "benchmarks" / "generator.py"))


@pytest.fixture(scope="module")
def both(study, data):
    return study.synthetic(), study.Record(data)


def test_two_thousand_years_of_california_are_like_the_long_record(study, both):
    table = study.basin_table(*both).abs()
    assert table["Mean, %"].max() <= 5
    assert table["Standard deviation, %"].max() <= 15
    assert table["Worst correlation"].max() <= 0.06
    assert table.loc[:"MIL", "Worst month, %"].max() <= 10  # the Tulare rivers' months are of other years


def test_floods_are_as_large_as_in_like_years_on_record(study, both):
    assert study.day_table(*both)["Flood in like years, %"].abs().max() <= 10


def test_snow_says_no_more_of_the_melt_than_real_snow(study, both):
    mean = study.day_table(*both).mean()
    assert mean["On record, April"] - 0.1 < mean["Snow r, April"] <= mean["On record, April"]
    assert mean["Snow r, February"] == approx(mean["On record, February"], abs=0.1)


def test_deep_droughts_come_about_as_often_as_in_the_last_century(study, both):
    table = study.drought_table(*both)
    ours, theirs = table["Four years as dry, a century"], table["Droughts on record"]
    assert 0.4 < ours["Sacramento"] / theirs["Sacramento"] < 2.5
    # The San Joaquin had no other spell near 2012-15, so its record gives no rate, but only a bound.
    assert 0 < ours["San Joaquin"] <= theirs["San Joaquin"]
    assert table["Driest tenth, % of mean"].to_numpy() == approx(table["On record, %"].to_numpy(), abs=5)
    assert table["r with last year"].to_numpy() == approx(table["r on record"].to_numpy(), abs=0.07)


def test_inflows_gains_and_delta_use_go_with_the_runoff(study, both):
    table = study.other_table(*both)
    assert table["Mean"].to_numpy() == approx(table["On the record's line"].to_numpy(), rel=0.12)
    assert table["r with runoff"].min() > 0.6


def test_a_changed_climate_makes_no_water(study, both):
    table = study.climate_table(both[1], years=60)
    is_melt = table.index.str.contains("melt")
    assert table["Change, %"][is_melt].abs().max() < 1
    assert table["From the record's line, %"].abs().max() < 15
    assert table.loc["`volume = 0.75`", "Change, %"] < -25  # since the losses of the valley stay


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
