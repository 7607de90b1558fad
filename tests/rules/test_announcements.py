"""Allocations that are announced on dates. The lake's forecast is exact unless a test says otherwise."""

import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate, town

import acrefoot

TOWNS = {"a": town(10), "b": town(10)}


def announced(days, storage, contracts, districts=TOWNS, *, start="2001-10-01", dam=None, flow=0, **rules):
    more = {key: rules.pop(key) for key in ("scenario", "expected") if key in rules}
    return simulate(
        days,
        {"inflow": flow},
        start,
        more.get("scenario", ""),
        series={"inflow": forecast(more.get("expected", 0))},
        reservoirs={"lake": lake(storage, inflow="inflow", announcements=rules, **dam or {})},
        contracts=contracts,
        districts=districts,
        canals={"main": canal("lake", **dict.fromkeys(districts, 999))},
    )


def test_an_allocation_is_rounded_down_and_holds_until_the_next_date():
    run = announced(120, 1240, {"c": contract(a=2000)}, flow=5, revised_on=["01-01"], step=0.05)
    # It has 1,245 on the first day, and 460 more by New Year.
    assert run("contract_allocation", "c") == approx([0.6] * 92 + [0.85] * 28)


def test_the_contract_year_begins_in_its_own_month():
    run = announced(500, 1000, {"c": contract(a=365)}, {"a": town(1)}, start="2001-03-01", first_month=3)
    assert run.on("2001-10-01", "account_supply") == approx([365 - 215])
    assert run.on("2002-03-01", "account_supply") == approx([364])
    assert run("district_delivery", "a") == approx(np.ones(500))


def test_a_run_that_begins_within_the_year_has_only_the_rest_of_it_to_serve():
    run = announced(92, 46, {"c": contract(a=365)}, {"a": town(1)}, first_month=1)
    assert run("contract_allocation", "c")[0] == approx(0.5, abs=1e-4)
    assert run("district_delivery", "a") == approx(np.full(92, 0.5), abs=1e-4)


def test_it_is_full_once_the_supply_meets_the_requests():
    run = announced(1, 730, {"c": contract(a=2000, b=2000)}, {"a": town(1), "b": town(1)})
    assert run("contract_allocation", "c") == approx([1])


def test_what_one_holder_does_not_ask_for_raises_the_others():
    run = announced(1, 1365, {"c": contract(a=2000, b=2000)}, {"a": town(1), "b": town(10)})
    assert run("contract_allocation", "c") == approx([0.5], abs=1e-4)


def test_water_that_comes_after_the_low_point_is_not_allocated():
    """Nothing comes until April, by when 182 days of deliveries must have left 100 in the lake."""
    spring = {"normal": [0, 0, 0] + [50] * 6 + [0] * 3}
    run = simulate(
        1,
        {"inflow": 0},
        series={"inflow": spring},
        reservoirs={"lake": lake(1010, inflow="inflow", carryover_target=100, announcements={})},
        contracts={"c": contract(a=3650)},
        districts={"a": town(10)},
        canals={"main": canal("lake", a=999)},
    )
    assert run("contract_allocation", "c") == approx([0.5], abs=1e-4)


def test_it_is_cut_when_the_forecast_fails():
    run = announced(100, 1000, {"c": contract(a=3650)}, expected=5, revised_on=["01-01"])
    first, second = run("contract_allocation", "c")[[0, 92]]
    assert (first, second) == approx(((1000 + 5 * 364) / 3650, (1000 + 5 * 272) / 3650), abs=1e-4)


def test_it_is_not_cut_once_firm():
    firm = {"c": contract(terms={"firm_from": "12-01"}, a=3650)}
    assert np.ptp(announced(100, 1000, firm, expected=5, revised_on=["01-01"])("contract_allocation")) == 0


@pytest.mark.parametrize(
    ("storage", "expected"),
    [
        (400, [0.8, 0, 0]),
        (550, [1, 0, 0.25]),
        (500 + 250 + 150, [1, 0.25, 0.75]),
        (500 + 400 + 150, [1, 0.4, 0.75]),
        (500 + 800 + 200, [1, 0.8, 1]),
    ],
)
def test_seniors_are_whole_first_and_cities_follow_their_tiers(storage, expected):
    tiers = [[0, 0.5], [0.25, 0.75], [0.5, 0.75], [0.75, 1]]
    contracts = {
        "senior": contract(a=500),
        "farms": contract(terms={"rank": 2}, b=1000),
        "cities": contract(terms={"rank": 2, "tiers": tiers}, a=200),
    }
    assert announced(1, storage, contracts)("contract_allocation")[0] == approx(expected, abs=1e-3)


@pytest.mark.parametrize(("storage", "kept"), [(500, 100), (1000, 200)])
def test_more_may_be_carried_over_from_a_high_allocation(storage, kept):
    terms = {
        "carryover_limit": 200,
        "carryover_tiers": [[0.5, 0.5], [0.75, 1]],
        "most_allocation": storage / 1000,
    }
    run = announced(366, storage, {"c": contract(terms=terms, a=1000)}, {"a": town(1)})
    assert run.on("2002-10-01", "account_carryover") == approx([kept])


def test_what_is_set_aside_for_a_senior_is_not_shared_with_juniors():
    contracts = {
        "senior": contract(terms={"set_aside": 10}, a=365),
        "junior": contract(terms={"rank": 2}, b=3650),
    }
    run = announced(1, 5, contracts, {"a": town(1), "b": town(10)}, expected=50)
    assert run("district_delivery")[0] == approx([1, 0])


def test_a_standby_contract_makes_up_the_shortfall_ahead_of_its_lakes_own():
    run = simulate(
        3,
        reservoirs={"lake": lake(600, announcements={}), "other": lake(1000)},
        contracts={
            "senior": contract(a=1000),
            "own": contract("other", b=1000),
            "call": contract("other", {"makes_up": "senior"}, a=1000),
        },
        districts={"a": town(1000 / 365), "b": town(10)},
        canals={"main": canal("lake", a=999), "second": canal("other", a=999, b=999)},
    )
    assert run("contract_allocation")[-1] == approx([0.6, 0.6, 0.4], abs=1e-3)
    assert run("district_delivery", "a")[-1] == approx(1000 / 365, rel=1e-2)


def test_an_index_follows_the_allocation_of_the_day_before():
    run = simulate(
        2,
        reservoirs={"lake": lake(300)},
        indices={"share": {"kind": "allocation", "contract": "c"}},
        contracts={"c": contract(a=1000)},
        districts={"a": {}},
    )
    assert run("index_value", "share") == approx([1, 0.3])


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"river_right": True}, "river_right: is not announced"),
        ({"makes_up": "c"}, "makes_up.*another reservoir"),
        ({"tiers": [[0, 0.8], [1, 0.5]]}, "do not fall"),
    ],
)
def test_terms_that_cannot_be_announced_are_refused(terms, cause):
    with pytest.raises(acrefoot.InputError, match=cause):
        announced(1, 100, {"c": contract(terms=terms, a=100)})
