"""No decision reads ahead, and nothing but the inputs decides a result."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from tiny import forecast, lake, same, simulate, valley, valley_record

import acrefoot


def disturbed(table, after, seed):
    """Later values are scaled at random, and a tenth of them are lost."""
    random, later = np.random.default_rng(seed), table.index > after
    shape = table[later].shape
    table = table.astype(float)
    table[later] *= np.where(random.random(shape) < 0.1, np.nan, random.uniform(0.3, 3, shape))
    return table


def assert_same_until(day, first, second):
    assert same(first.sel(time=slice(None, day)), second.sel(time=slice(None, day)))
    assert not same(first, second)


@pytest.mark.parametrize("day", ["2000-10-01", "2003-02-28", "2004-09-30", "2005-05-31"])
def test_later_forcing_changes_nothing_before_it_even_inside_a_gap(day, tmp_path):
    table = valley_record()
    if day != "2000-10-01":
        table.loc[pd.Timestamp(day) - pd.Timedelta(days=6) : day] = np.nan
    table.to_csv(tmp_path / "a.csv")
    disturbed(table, day, 0).to_csv(tmp_path / "b.csv")
    assert_same_until(day, valley(forcing=tmp_path / "a.csv"), valley(forcing=tmp_path / "b.csv"))


@pytest.mark.parametrize("day", ["2001-12-14", "2002-03-31"])
@pytest.mark.parametrize(
    "rule",
    [
        {"minimum_release": {"series": "c"}},
        {"max_release": {"series": "c"}, "minimum_release": 9},
        {"yearly_release": {"volume": {"by": "ahead", "at": [0, 1e4], "values": [0, 2000]}}},
        {"minimum_release": {"by": "recent", "at": [0, 10], "values": [1, 5]}},
        {"balance": {"even": {"against": "below"}}},
    ],
)
def test_no_rule_of_state_or_column_reads_ahead(rule, day):
    indices = {
        "ahead": {"kind": "storage", "reservoirs": ["lake"], "projected_for": "09-01"},
        "recent": {"kind": "flow", "gauge": "g", "days": 20},
    }
    flows = np.random.default_rng(0).uniform(1, 5, 300)
    is_later = pd.date_range("2001-10-01", periods=300) > day
    runs = [
        simulate(
            300,
            {"q": own, "c": own},
            series={"q": forecast(3), "c": forecast(3) | {"signed": False}},
            indices=indices,
            reservoirs={"lake": lake(inflow="q", river="g", **rule), "below": lake(100)},
            gauges={"g": {"gains": "q", "river": "below"}},
        ).dataset[["reservoir_release", "index_value"]]
        for own in (flows, np.where(is_later, 2 * flows, flows))
    ]
    assert_same_until(day, *runs)


@pytest.mark.parametrize("day", ["1997-01-03", "1999-04-15", "2000-01-09"])
def test_california_does_not_read_ahead(day, data, tmp_path):
    """The days are in a flood, in Pine Flat's longest gap, and where some columns end."""
    table = pd.read_csv(data / "observed" / "forcing.csv", index_col="date", parse_dates=True)[:"2000-09-30"]
    table.to_csv(tmp_path / "a.csv")
    disturbed(table, day, 1).to_csv(tmp_path / "b.csv")
    runs = [
        acrefoot.run(scenario="historical", forcing=tmp_path / name, records=data / "records")
        for name in ("a.csv", "b.csv")
    ]
    assert_same_until(day, *runs)


def test_a_shorter_run_is_the_start_of_a_longer_one():
    long, short = acrefoot.run(years=3, seed=4), acrefoot.run(end="1998-02-10", seed=4)
    assert same(long.sel(time=slice(None, "1998-02-10")), short)


def test_runs_on_threads_do_not_disturb_one_another():
    def run(seed):
        return acrefoot.run(years=2, seed=seed)

    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(run, [1, 2]))
    assert same(together[0], run(1))
    assert same(together[1], run(2))
    assert not same(*together)
