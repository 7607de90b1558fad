import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, lake, simulate, town

from acrefoot.institutions.accounts import carryover


def served(days, storage, contracts, districts, *, dam=None, **more):
    return simulate(
        days,
        reservoirs={"lake": lake(storage, **dam or {})},
        contracts=contracts,
        districts=districts,
        canals={"main": canal("lake", **dict.fromkeys(districts, 999))},
        **more,
    )


@pytest.mark.parametrize(
    ("storage", "expected"), [(600, [0.75, 0, 0]), (1200, [1, 0.25, 0.25]), (9000, [1, 1, 1])]
)
def test_seniors_fill_first_and_juniors_share_by_size(storage, expected):
    contracts = {
        "senior": contract(a=800),
        "big": contract(terms={"rank": 2}, a=1400),
        "small": contract(terms={"rank": 2}, a=200),
    }
    assert served(1, storage, contracts, {"a": {}})("contract_allocation")[0] == approx(expected)


def test_a_senior_held_to_three_quarters_leaves_the_rest_to_juniors():
    contracts = {
        "senior": contract(terms={"most_allocation": 0.75}, a=800),
        "junior": contract(terms={"rank": 2}, a=1000),
    }
    assert served(1, 1000, contracts, {"a": {}})("contract_allocation")[0] == approx([0.75, 0.4])


@pytest.mark.parametrize("step", [1, -1], ids=["in order", "reversed"])
@pytest.mark.parametrize(
    ("storage", "expected"),
    [
        (90, [0.5, 0.1, 0.1, 0.1, 0]),
        (190, [0.5, 0.2, 0.4, 0.4, 0]),
        (250, [0.5, 0.2, 0.5, 0.65, 0]),
        (360, [0.5, 0.2, 0.5, 1, 0.4]),
    ],
)
def test_what_a_cap_denies_to_one_contract_goes_to_its_equals_and_then_to_juniors(storage, expected, step):
    terms = {
        "senior": (1, 0.5, 100),
        "a": (2, 0.2, 100),
        "b": (2, 0.5, 100),
        "c": (2, 1, 200),
        "d": (3, 1, 100),
    }
    contracts = {
        name: contract(terms={"rank": rank, "most_allocation": cap}, a=size)
        for name, (rank, cap, size) in list(terms.items())[::step]
    }
    assert served(1, storage, contracts, {"a": {}})("contract_allocation")[0][::step] == approx(expected)


def test_a_river_right_takes_all_that_its_equal_cannot_and_nothing_if_it_has_no_size():
    right = {"river_right": True}
    contracts = {"river": contract(terms=right, a=100), "plain": contract(a=100)}
    assert served(1, 500, contracts, {"a": {}})("contract_allocation")[0] == approx([4, 1])
    contracts = {"river": contract(terms=right, a=0), "junior": contract(terms={"rank": 2}, a=100)}
    assert served(1, 50, contracts, {"a": {}})("contract_allocation")[0] == approx([0, 0.5])


def test_a_river_right_takes_the_whole_yield():
    run = served(1, 3000, {"river": contract(terms={"river_right": True}, a=600, b=400)}, {"a": {}, "b": {}})
    assert run("account_supply")[0] == approx([1800, 1200])


def test_deliveries_do_not_change_the_allocation():
    run = served(30, 500, {"c": contract(a=1000)}, {"a": town(4, must_serve=True)})
    assert run("contract_allocation", "c") == approx([0.5] * 30)
    assert run("account_supply", "a:c")[-1] == approx(500 - 120)


def test_in_autumn_last_years_allocation_is_a_floor_up_to_a_cap():
    run = served(
        3, 100, {"c": contract(terms={"autumn_cap": 600, "autumn_until": "10-02"}, a=1000)}, {"a": {}}
    )
    assert run("contract_allocation", "c") == approx([0.6, 0.6, 0.1])


def test_a_firm_allocation_is_no_longer_cut():
    contracts = {"c": contract(terms={"firm_from": "10-02"}, a=1000)}
    run = served(4, 500, contracts, {"a": {}}, forcing={"q": -100}, dam={"inflow": "q"})
    assert run("contract_allocation", "c") == approx([0.4, 0.3, 0.3, 0.3])


def test_only_water_that_arrived_is_carried_over_and_a_debt_is_kept():
    assert [carryover(80, 50, 60), carryover(80, 80, 60), carryover(-5, 0, 60)] == [50, 60, -5]


def test_unused_water_is_carried_over_to_each_holders_limit_and_the_rest_is_pooled():
    contracts = {"c": contract(terms={"carryover_limit": 100}, a=750, b=250)}
    run = served(2, 600, contracts, {"a": {}, "b": {}}, start="2002-09-30")
    assert run("account_carryover")[1] == approx([75, 25])
    assert run("contract_allocation", "c") == approx([0.6, 0.5])


def test_a_spill_cancels_as_much_carryover_pro_rata():
    contracts = {"c": contract(terms={"carryover_limit": 100}, a=750, b=250)}
    dam = {"capacity": 1000, "inflow": "q", "flood_drawdown": 1}
    run = served(
        3, 1000, contracts, {"a": {}, "b": {}}, start="2002-09-30", forcing={"q": [0, 40, 90]}, dam=dam
    )
    assert run("account_carryover")[1:] == approx(np.array([[45, 15], [0, 0]]))


def test_a_contract_with_last_call_waits_until_the_others_water_is_in_storage():
    contracts = {"first": contract(a=100), "last": contract(terms={"last_call": True}, b=100)}
    districts = {"a": {}, "b": town(5, must_serve=True)}
    more = {"forcing": {"q": 0}, "series": {"q": {"normal": [9] * 12}}, "dam": {"inflow": "q"}}
    assert served(2, 103, contracts, districts, **more)("district_delivery", "b") == approx([3, 0])


def test_the_smaller_side_of_the_turnback_pool_clears_in_full():
    # With 122 days to go, a has 78 to spare, while b and c lack 244 and 122.
    contracts = {"c": contract(terms={"turnback_on": "06-01", "pace": 0}, a=200, b=122, c=122, d=500)}
    districts = {"a": town(1), "b": town(3), "c": town(2), "d": town(0, trades=False)}
    run = served(1, 5000, contracts, districts, start="2002-06-01")
    assert run("account_supply")[0] + run("account_delivery")[0] == approx([122, 122 + 52, 122 + 26, 500])


def test_a_swap_lets_a_district_draw_its_partners_water_from_another_reservoir():
    run = simulate(
        1,
        reservoirs={"far": lake(), "near": lake()},
        contracts={"state": contract("far", city=2000), "river": contract("near", partner=1000)},
        districts={"city": town(4), "partner": {}},
        canals={"river_canal": canal("near", city=3)},
        swaps={"s": {"districts": ["city"], "partner": "partner", "give": "state", "take": "river"}},
    )
    assert run("district_delivery", "city") == approx([3])
    assert [run("account_supply", a)[0] for a in ("city:state", "partner:state", "partner:river")] == approx(
        [1997, 3, 997]
    )


def test_a_transfer_on_the_first_day_of_a_year_leaves_the_old_years_account_alone():
    run = simulate(
        2,
        start="2002-09-30",
        scenario="[[changes]]\nstart = 2002-10-01\nset.contracts.c.holders.a = 10",
        reservoirs={"lake": lake()},
        districts={"a": town(30)},
        contracts={"c": contract(terms={"carryover_limit": 999}, a=100)},
        canals={"main": canal("lake", a=99)},
    )
    assert run("account_carryover", "a:c") == approx([0, 100 - 30])


@pytest.mark.parametrize("districts", [["big", "small"], ["small", "big"]])
def test_districts_share_a_partners_spare_water_by_their_requests(districts):
    run = simulate(
        1,
        reservoirs={"far": lake(), "near": lake()},
        contracts={"state": contract("far", big=2500, small=1000), "river": contract("near", partner=4)},
        districts={"big": town(6), "small": town(2), "partner": {}},
        canals={"river_canal": canal("near", big=99, small=99)},
        swaps={"s": {"districts": districts, "partner": "partner", "give": "state", "take": "river"}},
    )
    assert run("district_delivery")[0] == approx([3, 1, 0])
