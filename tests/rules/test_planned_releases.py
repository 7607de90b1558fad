"""Yearly volumes, balancing, targets for power and bank storage, against arithmetic."""

import numpy as np
import pytest
from pytest import approx
from test_energy import TAF_FOOT
from tiny import forecast, lake, simulate

#: From January. October has 2 parts of 20, and February 4.
PATTERN = [1, 4, 1, 1, 1, 1, 3, 3, 1, 2, 1, 1]


def monthly(run, variable="reservoir_release", label="lake"):
    return run.dataset[variable].sel(reservoir=label).to_pandas().resample("MS").sum().to_numpy()


def releasing(days, volume=200, pattern=PATTERN, start="2001-10-01", dam=None, **named):
    dam = lake(yearly_release={"volume": volume} | ({"pattern": pattern} if pattern else {}), **dam or {})
    return simulate(days, start=start, reservoirs={"lake": dam}, **named)


@pytest.mark.parametrize(("start", "days"), [("2001-10-01", 730), ("2002-10-01", 731)])
def test_a_yearly_volume_leaves_on_its_pattern_in_common_and_leap_years(start, days):
    assert monthly(releasing(days, start=start)) == approx(10 * np.tile(np.roll(PATTERN, 3), 2))


def test_with_no_pattern_the_flow_is_steady():
    assert releasing(365, 730, None)("reservoir_release", "lake") == approx([2] * 365)


def test_a_run_that_starts_within_the_year_releases_only_the_rest():
    assert monthly(releasing(92, start="2002-07-01")) == approx([30, 30, 10])


def test_a_new_volume_is_reached_by_the_years_end():
    """By July 130 has gone, and the pattern shares the other 140 as 3, 3 and 1."""
    run = releasing(365, {"steps": {"10-01": 200, "07-01": 270}})
    assert monthly(run)[-3:] == approx([60, 60, 20])


def test_a_release_for_another_reason_counts_towards_the_volume():
    run = releasing(365, 730, None, dam={"minimum_release": {"steps": {"10-01": 366, "10-02": 0}}})
    assert run("reservoir_release", "lake") == approx([366] + [1] * 364)


def test_what_the_outlets_hold_back_is_made_up_later():
    run = releasing(365, 728, None, dam={"max_release": {"steps": {"10-01": 0, "10-02": 99}}})
    assert run("reservoir_release", "lake") == approx([0] + [2] * 364)


def test_the_lake_below_expects_the_yearly_volume():
    upper = lake(yearly_release={"volume": 730}, river="lower")
    run = simulate(1, reservoirs={"upper": upper, "lower": lake()})
    assert run("reservoir_forecast", "lower") == approx([728])


CURVE = {"storage": [0, 10000], "elevation": [0, 100]}


def balanced(days=365, in_series=True, upper=None, forcing=None, **keys):
    """3,000 above and 1,000 below."""
    upper = lake(3000, balance={"even": {"against": "lower", **keys}}, curve=CURVE, **upper or {})
    reservoirs = {
        "upper": upper | ({"river": "lower"} if in_series else {}),
        "lower": lake(1000, curve=CURVE),
    }
    return simulate(days, forcing, series={"q": forecast(2)} if forcing else {}, reservoirs=reservoirs)


@pytest.mark.parametrize(
    ("keys", "storages"),
    [
        ({}, [2000, 2000]),
        ({"ratio": 1.5}, [2400, 1600]),
        ({"ratio": 4}, [3000, 1000]),
        ({"most": 300}, [2700, 1300]),
        ({"most": 0}, [3000, 1000]),
        ({"down_to": 2500}, [2500, 1500]),
        ({"up_to": 12, "levels": "elevation"}, [2800, 1200]),
        ({"in_series": False}, [1000, 1000]),
    ],
)
def test_balancing_evens_two_lakes_by_the_years_end_within_its_limits(keys, storages):
    run = balanced(**keys)
    assert [run("reservoir_storage", name)[-1] for name in ("upper", "lower")] == approx(storages)
    assert run("reservoir_release", "upper") == approx([(3000 - storages[0]) / 365] * 365)


def test_balancing_allows_for_forecast_inflow_and_for_the_release_that_is_due_anyway():
    run = balanced(upper={"inflow": "q", "minimum_release": 1}, forcing={"q": 2})
    assert run("reservoir_storage")[-1] == approx([2365, 2365])
    assert run("reservoir_release", "upper") == approx([1365 / 365] * 365)


def test_balancing_over_some_days_closes_a_share_of_the_gap_each_day():
    upper = lake(3000, river="lower", balance={"even": {"against": "lower", "days": 10}})
    run = simulate(5, reservoirs={"upper": upper, "lower": lake(1000)})
    assert run("reservoir_storage", "upper") == approx(2000 + 1000 * 0.9 ** np.arange(1, 6))


def test_of_two_balances_the_larger_applies():
    balance = {"a": {"against": "lower", "most": 365}, "b": {"against": "lower", "down_to": 2270}}
    run = simulate(reservoirs={"upper": lake(3000, river="lower", balance=balance), "lower": lake(1000)})
    assert run("reservoir_release", "upper") == approx([2] * 3)


@pytest.mark.parametrize(("counts", "expected"), [(True, 2000), (False, 3000 - 1000 / 365)])
def test_a_projection_may_leave_out_the_balancing_to_come(counts, expected):
    index = {"kind": "storage", "reservoirs": ["upper"], "projected_for": "10-01", "counts_balancing": counts}
    upper = lake(3000, river="lower", balance={"even": {"against": "lower"}})
    run = simulate(2, indices={"i": index}, reservoirs={"upper": upper, "lower": lake(1000)})
    assert run("index_value", "i")[1] == approx(expected)


def powered(target, storage=1000, days=1, forcing=None, **keys):
    house = {"reservoirs": ["lake"], "rating": 99, "head": 400, "efficiency": 1, "target": target, **keys}
    return simulate(days, forcing, reservoirs={"lake": lake(storage, 1000)}, powerhouses={"p": house})


@pytest.mark.parametrize(("storage", "head"), [(1000, 400), (125, 200)])
def test_a_dam_releases_what_its_target_for_power_needs_at_todays_head(storage, head):
    run = powered(20, storage)
    assert run("energy_generation", "p") == approx([0.48], rel=1e-4)
    assert run("reservoir_release", "lake") == approx([0.48 / (head * TAF_FOOT)], rel=5e-3)


def test_no_water_is_released_for_power_that_the_plant_cannot_make():
    assert powered(99, turbine_limit=0.5)("reservoir_release", "lake") == approx([0.5])
    with pytest.warns(UserWarning, match="rating"):
        at_rating = powered(99, rating=20)
    assert at_rating("reservoir_release", "lake") == approx(powered(20)("reservoir_release", "lake"))


def test_a_target_for_power_may_be_a_column():
    house = {"reservoirs": ["lake"], "rating": 99, "head": 400, "target": {"series": "load"}}
    run = simulate(
        3,
        {"load": [10, 0, 30]},
        series={"load": {"kind": "reading", "signed": False}},
        reservoirs={"lake": lake()},
        powerhouses={"p": house},
    )
    assert run("energy_generation", "p") == approx([0.24, 0, 0.72], rel=1e-4)


def test_banks_take_up_and_give_back_their_share_of_each_change_a_day_later():
    dam = lake(100, inflow="q", bank_storage=0.25, minimum_release={"steps": {"10-03": 5, "10-04": 0}})
    run = simulate(4, {"q": [10, 0, 0, 0]}, reservoirs={"lake": dam})
    assert run("reservoir_storage", "lake") == approx([110, 108, 103, 104])
    assert run("reservoir_into_banks", "lake") == approx([0, 2, 0, -1])
