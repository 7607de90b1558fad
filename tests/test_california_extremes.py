"""California in the drought of 1976-77, in worse ones, and in the flood of January 1997."""

import pandas as pd
import pytest

import acrefoot
from acrefoot.cli.app import main
from acrefoot.inputs.loading import load_timeline

TAF_A_DAY = 1.98347e-3  # in a cfs
URGENCY = 5  # among the types of delta_year


def expanded(data, folder, seed, drier=1.0):
    """Water years 1974-1978 from their monthly natural flow, with that of 1976-77 scaled."""
    months = pd.read_csv(data / "long" / "fnf_monthly.csv", index_col="month").loc["1973-10":"1978-09"]
    months = months.dropna(axis=1, how="all").astype(float)
    months.loc["1975-10":"1977-09"] *= drier
    months.to_csv(folder / "months.csv")
    with pytest.raises(SystemExit, match="0"):
        main(["expand", str(folder / "months.csv"), "--seed", str(seed), "--out", str(folder / "days.csv")])
    return folder / "days.csv"


def daily(run, variable, **labels):
    return run[variable].sel(labels).to_pandas()


def least_monthly_outflow(run):
    return daily(run, "delta_outflow").resample("MS").mean().min() / TAF_A_DAY


@pytest.mark.parametrize(("seed", "drier"), [(0, 1), (1, 1), (2, 1), (3, 1), (0, 0.75)])
def test_the_salt_is_held_back_through_1977(data, tmp_path, seed, drier):
    run = acrefoot.run(forcing=expanded(data, tmp_path, seed, drier))
    assert least_monthly_outflow(run) >= 2000
    assert run["delta_x2"].max() <= 100
    orders = daily(run, "index_value", index="delta_year") == URGENCY
    assert orders["1977-04":"1977-09"].all()
    assert not orders[:"1975-12"].any()
    assert not orders["1978-03":].any()


def test_northern_users_are_cut_while_their_lake_still_has_water(data, tmp_path):
    forcing, dams = expanded(data, tmp_path, 0, 0.75), load_timeline().system.reservoirs
    uncut = {f"districts.{name}.curtailment": 0 for name in ("SRS", "FSA", "YUB")}
    variables = ["district_shortage", "reservoir_storage"]
    run = acrefoot.run(forcing=forcing, settings=uncut, end="1977-09-30", variables=variables)
    for user, lake in (("SRS", "SHA"), ("FSA", "ORO"), ("YUB", "YRS")):
        first_cut = (daily(run, "district_shortage", district=user)["1975-10":] > 0.01).idxmax()
        assert daily(run, "district_shortage", district=user)[first_cut] > 0.01
        assert daily(run, "reservoir_storage", reservoir=lake)[first_cut] > 1.1 * dams[lake].dead_pool


def test_history_has_urgency_orders_on_their_real_dates_alone(data):
    run = acrefoot.run(
        scenario="historical", forcing=data / "observed" / "forcing.csv", variables="index_value"
    )
    orders = daily(run, "index_value", index="delta_year") == URGENCY
    assert orders["2014-02":"2014-12"].all()
    assert orders["2015-04":"2015-09"].all()
    assert not orders[:"2014-01"].any()
    assert not orders["2015-10":].any()


def test_five_of_the_six_peak_releases_of_1997_are_within_30_percent(data):
    dams, flood = ["SHA", "ORO", "YRS", "FOL", "DNP", "MIL"], slice("1996-12-25", "1997-01-15")
    run = acrefoot.run(scenario="historical", forcing=data / "observed" / "forcing.csv", years=1)
    real = pd.read_csv(data / "observed" / "targets.csv", index_col="date", parse_dates=True)[flood]
    peaks = daily(run, "reservoir_release")[flood].max() / TAF_A_DAY
    ratios = {dam: peaks[dam] / real[f"{dam}_otf"].max() for dam in dams}
    assert sum(abs(ratio - 1) <= 0.3 for ratio in ratios.values()) >= 5, ratios
