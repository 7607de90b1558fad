from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, lake, prepare, simulate, town

from acrefoot import InputError
from acrefoot.agents.district import recovery_request, scheduled_share
from acrefoot.engine.simulation import Simulation
from acrefoot.inputs.coefficients import Coefficients, Fit
from acrefoot.inputs.replay import Daily, Records

LAND = {
    "water_use": {
        "almond": {"default": [6] * 12},
        "young": {"default": [3] * 12},
        "hay": {"default": [12] * 12},
    }
}


def one(district, volume=5000, days=1, terms=None, dam=None, **more):
    return simulate(
        days,
        reservoirs={"lake": lake(**dam or {})},
        contracts={"c": contract(terms=terms, a=volume)},
        districts={"a": district},
        canals={"main": canal("lake", a=999)},
        **more,
    )


def test_demand_is_depth_less_rain_times_area_and_losses():
    land = LAND | {"rain": {"default": [2] * 12}, "effective_rain": 0.5}
    run = one({"crops": {"almond": 12000}, "loss_factor": 1.25}, land=land, start="2001-10-16")
    assert run("district_demand", "a") == approx([1.25 * 12 * (6 - 1) / 12 / 31])


def test_demand_steps_from_one_months_rate_to_the_next():
    profile = [0] * 9 + [31, 90, 0]
    run = one({"municipal": 121, "municipal_profile": profile}, days=3, start="2001-10-30")
    assert run("district_demand", "a") == approx([1, 1, 3])


def test_what_canals_cannot_reach_or_supply_is_pumped():
    run = one(town(10, surface_share=0.6))
    assert run("district_delivery", "a") == approx([6])
    assert run("district_pumping", "a") == approx([4])


@pytest.mark.parametrize("land", [{}, {"wastewater": 0.5}], ids=["alone", "followed past the turnout"])
def test_without_wells_it_goes_unmet(land):
    run = one(town(10, surface_share=0.6, has_wells=False, **land))
    assert run("district_pumping", "a") == approx([0])
    assert run("district_unmet", "a") == approx([4])
    assert run("district_demand", "a") == approx([6])


def test_a_private_user_has_no_wells_if_its_host_has_none():
    private = {"city": {"hosts": ["a"], "share": 0.25}}
    run = one(town(10, surface_share=0.6, has_wells=False), private_users=private)
    assert run("district_unmet")[0] == approx([3, 1])


def test_wells_that_a_district_lacks_have_no_capacity():
    with pytest.raises(InputError, match="has a `well_capacity`, but `has_wells` is false"):
        one(town(10, has_wells=False, well_capacity=3))


def test_a_short_district_spreads_its_supply_over_the_year():
    assert one(town(10), 365 * 4, days=200)("district_delivery", "a") == approx([4] * 200)


def test_pace_slows_a_short_district_but_not_one_with_enough():
    assert [scheduled_share(40, 100, 0.5), scheduled_share(40, 100, 9), scheduled_share(100, 100, 0)] == [
        0.2,
        1,
        1,
    ]


def test_a_district_that_must_be_served_draws_in_full_until_it_runs_out():
    assert one(town(10, must_serve=True), 25, days=4)("district_delivery", "a") == approx([10, 10, 5, 0])


def test_holders_hold_back_what_they_mean_to_carry_over():
    run = one(town(10), 365 * 4, terms={"kept_share": 0.25, "carryover_limit": 999})
    assert run("district_delivery", "a") == approx([3])


@pytest.mark.parametrize(("uptake", "free"), [(1, 6), (0.5, 3)])
def test_flood_water_serves_only_unmet_demand_and_is_not_charged(uptake, free):
    run = one(town(10, flood_uptake=uptake), 365 * 4, dam={"flood_curve": 4000})
    assert run("reservoir_flood_delivery", "lake") == approx([free])
    assert run("account_supply", "a:c") == approx([365 * 4 - 4])
    assert run("reservoir_release", "lake") == approx([0.2 * 1000])


def test_a_district_may_take_flood_water_in_place_of_contract_water():
    run = one(town(10, substitution=0.7), dam={"flood_curve": 4000}, order=[["flood", "lake"]])
    assert run("district_delivery", "a") == approx([10])
    assert run("account_supply", "a:c") == approx([5000 - 3])


def test_surplus_is_offered_to_contractors_above_a_set_storage():
    run = one(town(10), 365 * 4, dam={"surplus_above": 4998})
    assert run("reservoir_flood_delivery", "lake") == approx([2])


def test_recovery_starts_once_supply_and_wells_fall_short_of_the_trigger():
    assert recovery_request(10, 500, 300, 200, 1) == 0
    assert recovery_request(10, 500, 299, 200, 1) == approx(10 * 200 / 500)
    assert [recovery_request(10, 500, 299, 200, pace) for pace in (2, 3)] == approx([8, 10])


def test_a_reserve_adds_to_the_need_that_recovery_is_paced_over():
    run = simulate(
        1,
        reservoirs={"lake": lake(0)},
        districts={"a": town(10, recovery_trigger=0.5, recovery_reserve=175)},
        banks={"bank": {"wells": 50, "members": {"a": {"share": 1, "initial_balance": 200}}}},
        canals={"main": canal("lake", bank=99, a=99)},
    )
    assert run("district_recovery", "a") == approx([10 * 200 / (0.5 * 3650 + 175)])


def test_a_private_user_takes_its_share_of_its_hosts_demand_and_contract():
    run = one(town(10), private_users={"p": {"hosts": ["a"], "share": 0.7}})
    assert run("district_delivery")[0] == approx([3, 7])
    assert run("account_supply")[0] == approx([1500 - 3, 3500 - 7])


def test_a_private_grower_takes_its_crops_and_the_contract_by_area():
    grower = {"hosts": ["a"], "crops": {"almond": {"almond": 0.8, "young": 0.2}}}
    run = one(
        {"crops": {"almond": 3000, "hay": 1000}},
        100,
        land=LAND,
        private_users={"p": grower},
        start="2001-10-16",
    )
    assert run("district_demand")[0] * 31 == approx([1, 3 * (0.8 * 6 + 0.2 * 3) / 12])
    assert run("account_supply")[0] + run("account_delivery")[0] == approx([25, 75])


def test_recorded_areas_replace_a_districts_crops_in_their_years_alone():
    records = Records(crop_areas={2002: {"a": {"hay": 31000}}})
    run = one({"crops": {"hay": 62000}}, days=366, land=LAND, records=records, start="2001-10-16")
    assert run("district_demand", "a")[[0, -1]] == approx([1, 2])


def test_urban_demand_follows_the_allocation_except_where_it_is_recorded():
    plain = prepare(
        3,
        reservoirs={"lake": lake(2000)},
        contracts={"c": contract(city=4000)},
        districts={"city": {}},
    )
    fit = Fit(("c",), {"base": np.full(12, 1.0), "slope": np.full(12, 6.0)})
    timeline = plain.timeline.with_settings({"districts.city.follows_allocation": "c"}, "test")
    timeline = replace(timeline, coefficients=Coefficients({"demand.city": fit}))
    records = Records(demands={"city": [Daily(np.datetime64("2001-10-03"), np.array([9.0]))]})
    demand = Simulation(timeline, plain.forcing, records).run()[1]["district_demand"]
    assert demand[1:, 0] == approx([1 + 6 * 0.5, 9])


def test_a_contract_that_no_canal_can_deliver_takes_no_part_of_the_request():
    run = simulate(
        1,
        reservoirs={"lake": lake(), "far": lake()},
        districts={"a": town(10)},
        contracts={"near": contract(a=4000), "far": contract("far", a=4000)},
        canals={"main": canal("lake", a=99)},
    )
    assert run("district_delivery", "a") == approx([10])


@pytest.mark.parametrize(("below", "recovered"), [(0.4, 0), (0.6, 10 * 200 / 3650)])
def test_a_district_may_save_its_bank_for_years_of_low_allocation(below, recovered):
    run = simulate(
        1,
        reservoirs={"lake": lake(500)},
        contracts={"c": contract(a=1000)},
        districts={"a": town(10, recovery_trigger=1, recovery_below=below)},
        banks={"bank": {"wells": 50, "members": {"a": {"share": 1, "initial_balance": 200}}}},
        canals={"main": canal("lake", bank=99, a=99)},
    )
    assert run("district_recovery", "a") == approx([recovered])


@pytest.mark.parametrize(("crop", "demand"), [({}, 1), ({"irrigated": False}, 0), ({"method": "leaky"}, 2)])
def test_a_crops_own_irrigation_counts_with_no_root_zone_or_aquifer(crop, demand):
    """A tenth of an inch a day on 120,000 acres is 1 TAF."""
    run = simulate(
        reservoirs={"lake": lake()},
        land={"water_use": {"hay": 36.5}},
        crops={"hay": crop},
        methods={"leaky": {"percolation": 0.5}},
        districts={"farm": {"crops": {"hay": 120_000}}},
    )
    assert run("district_demand", "farm") == pytest.approx([demand] * 3)


def test_private_growers_of_one_crop_have_equal_parts_of_it():
    grower = {"hosts": ["a"], "crops": {"almond": {"almond": 1}}}
    crops = {"crops": {"almond": 3000, "hay": 1000}}
    run = one(crops, 100, land=LAND, private_users={"p": grower, "q": grower}, start="2001-10-16")
    assert run("district_demand")[0] * 31 == approx([1, 0.75, 0.75])
    assert run("account_supply")[0] + run("account_delivery")[0] == approx([25, 37.5, 37.5])


@pytest.mark.parametrize("step", [1, -1])
def test_private_users_who_claim_more_than_their_hosts_contract_are_cut_alike(step):
    users = {"p": {"hosts": ["a"], "crops": {"almond": {"almond": 1}}}, "q": {"hosts": ["a"], "share": 0.5}}
    listed = dict(list(users.items())[::step])
    run = one({"crops": {"almond": 3000, "hay": 1000}}, 100, land=LAND, private_users=listed)
    held = [run("account_supply", f"{n}:c")[0] + run("account_delivery", f"{n}:c")[0] for n in "apq"]
    assert held == approx([0, 60, 40])
