"""California on the observed record of water years 1997-2016."""

import subprocess
import sys

import pandas as pd
import pytest
import xarray as xr
from tiny import same

import acrefoot
from acrefoot.inputs.loading import load_timeline


def historical(data, **options):
    return acrefoot.run(scenario="historical", **{"forcing": data / "observed" / "forcing.csv", **options})


@pytest.fixture(scope="module")
def files(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("california")
    historical(data, records=data / "records", out=folder / "replay.h5").close()
    historical(data, out=folder / "blind.h5").close()
    return {name: folder / f"{name}.h5" for name in ("replay", "blind")}


@pytest.fixture(scope="module")
def scores(files, data):
    return {name: acrefoot.validate(file, data / "observed") for name, file in files.items()}


def mean_r2(table):
    return table.query("group == 'headline'")["r2"].mean()


@pytest.mark.parametrize("name", ["replay", "blind"])
def test_the_independent_scorer_passes_the_run_and_agrees_with_validate(name, files, scores, data):
    """At its floor, since rules have been corrected since California was calibrated."""
    command = [sys.executable, data.parent / "checks" / "score.py", files[name], "--bar", "floor"]
    scored = subprocess.run(command, capture_output=True, text=True)
    assert scored.returncode == 0, scored.stdout + scored.stderr
    assert f"mean r2 {mean_r2(scores[name]):.3f}," in scored.stdout


def test_the_blind_run_is_nearly_as_good_as_the_replay(scores):
    assert abs(mean_r2(scores["replay"]) - mean_r2(scores["blind"])) <= 0.05


def test_allocations_and_the_largest_contractors_deliveries_match(scores):
    table = scores["replay"]
    assert table.loc[["SWP_allocation", "CVP_farm_allocation"], "r2"].min() >= 0.75
    largest = table.query("group == 'deliveries'").nlargest(10, "observed_mean")
    assert len(largest) == 10
    assert largest["bias_percent"].drop("westlands_deliveries").abs().max() <= 20


@pytest.mark.xfail(strict=True, reason="21% low: the record includes what it buys south of the Delta")
def test_westlands_deliveries_are_within_20_percent_too(scores):
    assert abs(scores["replay"].loc["westlands_deliveries", "bias_percent"]) <= 20


def test_the_announcements_of_each_spring_are_scored_as_the_agencies_list_them(scores, files, data):
    real = pd.read_csv(data / "allocations" / "swp_table_a_announcements.csv", parse_dates=["date"])
    days = [f"{year}-{day}" for year in range(1997, 2017) for day in ("02-28", "03-31", "04-30", "05-31")]
    in_force = real.set_index("date")["percent"].asof(pd.to_datetime(days)).to_numpy() / 100
    with xr.open_dataset(files["blind"]) as run:
        ours = run["contract_allocation"].sel(contract="tableA", time=days).to_numpy()
    assert scores["blind"].loc["SWP_announcements", "mae"] == pytest.approx(abs(ours - in_force).mean())
    # Seven springs, but for February and March 2016, when none had been made for a year.
    assert scores["blind"].loc["CVP_farm_announcements", "count"] == 26


def test_a_run_from_natural_flow_uses_no_other_column(data, tmp_path):
    table = pd.read_csv(data / "observed" / "forcing.csv", dtype=str)
    table.filter(regex="^date$|_fnf$").to_csv(tmp_path / "less.csv", index=False)
    whole = historical(data, natural=True, years=2)
    assert same(historical(data, forcing=tmp_path / "less.csv", natural=True, years=2), whole)
    assert not same(historical(data, years=2), whole)


def test_a_blind_run_does_not_use_the_recorded_pumping(data, tmp_path):
    table = pd.read_csv(data / "observed" / "forcing.csv", dtype=str)
    table.drop(columns=["EDM_pump", "LAP_pump", "SOB_pump"]).to_csv(tmp_path / "less.csv", index=False)
    assert same(historical(data, forcing=tmp_path / "less.csv", years=2), historical(data, years=2))


@pytest.mark.parametrize(("index", "column"), [("sacramento", "sac_index"), ("san_joaquin", "sj_index")])
def test_the_valley_indices_end_each_year_near_the_official_ones(index, column, data):
    official = pd.read_csv(data / "long" / "water_year_indices.csv", index_col="water_year")[column]
    values = historical(data, variables="index_value")["index_value"].sel(index=index).to_pandas()
    final = values.resample("YS-OCT").last().to_numpy() / 1000
    assert final == pytest.approx(official.loc[1997:2016].to_numpy(), rel=0.08)


def test_the_replay_goes_on_past_its_records_with_only_runoff_and_inflow(data, tmp_path):
    """The record is used twice over, to pass every dated change."""
    table = pd.read_csv(data / "observed" / "forcing.csv", index_col="date", parse_dates=True)
    later = table.filter(regex="_(inf|fnf)$").iloc[:3652].shift(len(table), freq="D")
    pd.concat([table, later]).to_csv(tmp_path / "longer.csv")
    run = historical(data, forcing=tmp_path / "longer.csv", records=data / "records")
    exports = run["pump_export"].to_pandas().sum(axis=1)
    assert str(exports.index[-1].date()) == "2026-09-30"
    assert 0.6 < exports["2016-10-01":].sum() / exports[:"2006-09-30"].sum() < 1  # under tighter rules


def test_no_powerhouse_exceeds_its_rating_and_san_luis_loses_energy(files):
    system = load_timeline().system
    with xr.open_dataset(files["replay"]) as run:
        most = run["energy_generation"].max("time").to_pandas()
        san_luis = run.sel(powerhouse="gianelli", pumping_plant="gianelli")
        assert 0.6 < san_luis["energy_generation"].sum() / san_luis["energy_pumping"].sum() < 0.85
        assert san_luis["energy_pumping"].max() <= 0.024 * system.powerhouses["gianelli"].rating
    shares = most / [0.024 * house.rating for house in system.powerhouses.values()]
    assert shares.between(0.3, 1 + 1e-12).all()


@pytest.mark.parametrize("name", ["SWP_allocation", "CVP_farm_allocation"])
def test_blind_final_allocations_are_within_8_points_on_average(name, scores):
    assert scores["blind"].loc[name, "count"] == 20
    assert scores["blind"].loc[name, "mae"] <= 0.08


@pytest.mark.parametrize("contract", ["tableA", "cvpdelta"])
@pytest.mark.parametrize("year", [1998, 2006])
def test_blind_allocations_reach_90_percent_in_the_wettest_years(contract, year, files):
    with xr.open_dataset(files["blind"]) as run:
        assert run["contract_allocation"].sel(contract=contract, time=f"{year}-09-30") >= 0.9 - 1e-9


@pytest.mark.xfail(reason="0.742: Semitropic's balance is poor in these draws")
def test_from_daily_natural_flow_alone_the_mean_nse_is_at_least_three_quarters(data):
    """Over three draws, none of which calibration saw."""
    runs = (historical(data, natural=True, seed=seed) for seed in (1, 2, 3))
    tables = [acrefoot.validate(run, data / "observed").query("group == 'headline'") for run in runs]
    assert [len(table) for table in tables] == [24] * 3
    assert pd.concat(tables)["nse"].mean() >= 0.75


@pytest.mark.xfail(strict=True, reason="0.836: exports are fitted less well than under daily allocations")
def test_the_replays_mean_r2_is_at_least_85_hundredths(scores):
    assert mean_r2(scores["replay"]) >= 0.85


@pytest.fixture(scope="module")
def state_deliveries(data):
    """Table A, carryover and Article 21 water by water year: CalSim 3's, and the mean of three draws."""

    def yearly(volumes):
        dates = pd.DatetimeIndex(volumes.index)
        return volumes.sum(axis=1).groupby(dates.year + (dates.month >= 10)).sum()

    def ours(seed):
        months = data / "long" / "fnf_monthly.csv"
        run = acrefoot.run(forcing=months, natural=True, seed=seed, variables="account_delivery")
        return yearly(run["account_delivery"].to_pandas().filter(regex=":tableA$"))

    calsim = pd.read_csv(data / "benchmarks" / "calsim3_dcr2023_draft_monthly.csv", index_col="month")
    theirs = yearly(calsim[["table_a_taf", "carryover_taf", "article_21_taf"]])
    return pd.DataFrame({"calsim": theirs, "ours": sum(map(ours, range(3))) / 3})


@pytest.mark.parametrize(
    ("first", "last"),
    [
        *[(1922, 2016), (1929, 1934), (1987, 1992), (2012, 2016)],
        pytest.param(1982, 1983, marks=pytest.mark.xfail(strict=True, reason="21% low")),
        pytest.param(2014, 2015, marks=pytest.mark.xfail(strict=True, reason="36% high")),
    ],
)
def test_state_deliveries_are_within_15_percent_of_calsims(first, last, state_deliveries):
    means = state_deliveries.loc[first:last].mean(skipna=False)
    assert means["ours"] / means["calsim"] == pytest.approx(1, abs=0.15)
