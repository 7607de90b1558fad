import pytest
from pytest import approx
from tiny import canal, contract, lake, simulate, town

from acrefoot import InputError


def deliver(partners, head=99, enlarged=12, days=1, **more):
    """Three towns that want 10 each, below a reach of 6."""
    main = canal("lake", top=head, a={"reach": 6, "enlarged": enlarged}, b=99, c=99)
    return simulate(
        days,
        reservoirs={"lake": lake(1e5, 1e6)},
        contracts={"k": contract(a=1e4, b=1e4, c=1e4)},
        districts={"top": town(0), **dict.fromkeys("abc", town(10))},
        canals={"main": main | {"partners": partners}},
        **more,
    )


def test_everyone_shares_the_old_capacity_and_only_partners_the_new():
    run = deliver({"a": 1, "b": 1})
    assert run("district_delivery")[0] == approx([0, 2 + 3, 2 + 3, 2])
    assert (run("canal_flow", "main:a"), run("canal_capacity", "main:a")) == (approx([12]), [12])


def test_partners_divide_the_spare_capacity_at_the_head_by_their_shares():
    # 10 - 6 = 4 is spare at the head.
    assert deliver({"a": 3, "b": 1}, head=10)("district_delivery")[0] == approx([0, 2 + 3, 2 + 1, 2])


def test_a_share_that_its_owner_cannot_use_goes_to_the_other_partners():
    assert deliver({"top": 9, "b": 1}, head=10)("district_delivery")[0] == approx([0, 2, 2 + 4, 2])


def test_without_partners_the_canal_is_as_it_was():
    run = deliver({"a": 0})
    assert run("district_delivery")[0] == approx([0, 2, 2, 2])
    assert run("canal_capacity", "main:a") == [6]


def test_a_partnership_can_begin_on_a_date():
    scenario = "[[changes]]\nstart = 2001-10-02\nset.canals.main.partners.c = 1"
    assert deliver({}, days=2, scenario=scenario)("district_delivery", "c") == approx([2, 8])


def test_the_new_capacity_is_used_once_in_a_day():
    run = simulate(
        1,
        reservoirs={"x": lake(), "y": lake()},
        contracts={"cx": contract("x", a=4000), "cy": contract("y", b=4000)},
        districts={"a": town(5), "b": town(5)},
        canals={"main": canal("x", "y", a={"reach": 2, "enlarged": 7}, b=9) | {"partners": {"a": 1, "b": 1}}},
    )
    assert run("district_delivery")[0] == approx([5, 2])


def test_a_partner_must_be_a_user():
    with pytest.raises(InputError, match=r"canals\.main\.partners: z is not a user"):
        deliver({"z": 1})


def test_shortage_is_the_unmet_demand_that_canals_can_reach():
    run = simulate(
        1,
        reservoirs={"lake": lake()},
        contracts={"k": contract(a=4000)},
        districts={"a": town(10, surface_share=0.7)},
        canals={"main": canal("lake", a=2)},
    )
    assert (run("district_shortage", "a"), run("district_pumping", "a")) == (approx([5]), approx([8]))


def test_water_banked_in_lieu_is_captured_by_its_owner_and_not_by_the_host():
    run = simulate(
        1,
        reservoirs={"lake": lake()},
        contracts={"k": contract(city=4000)},
        districts={"city": town(1, banking_rate=1), "host": town(4)},
        banks={"bank": {"host": "host", "members": {"city": {"share": 1}}}},
        canals={"main": canal("lake", host=99, city=99)},
    )
    assert run("district_delivery")[0] == approx([1, 4])
    assert run("district_captured")[0] == approx([5, 0])
