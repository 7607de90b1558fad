import pytest
from pytest import approx
from tiny import canal, contract, lake, simulate, town


def deliver(canals, demands, days=1, **more):
    return simulate(
        days,
        reservoirs={"lake": lake(1e5, 1e6)},
        contracts={"c": contract(**dict.fromkeys(demands, 1e4))},
        districts={name: town(daily) for name, daily in demands.items()},
        canals=canals,
        **more,
    )


def test_equals_share_a_reach_pro_rata():
    run = deliver({"main": canal("lake", a=6, b=99)}, {"a": 8, "b": 4})
    assert run("district_delivery")[0] == approx([4, 2])
    assert run("canal_flow")[0] == approx([6, 2])


def test_water_that_a_narrow_reach_cannot_pass_is_offered_upstream():
    assert deliver({"main": canal("lake", a=9, b=1)}, {"a": 8, "b": 8})("district_delivery")[0] == approx(
        [8, 1]
    )


def test_a_turnout_limits_a_request_before_it_is_shared():
    run = deliver({"main": canal("lake", a={"reach": 3, "turnout": 2}, b=99)}, {"a": 50, "b": 4})
    assert run("district_delivery")[0] == approx([1, 2])


def test_a_branch_shares_the_reaches_above_its_junction():
    canals = {"main": canal("lake", branch={"reach": 6, "turnout": 99}, a=99), "branch": canal(main={}, b=99)}
    assert deliver(canals, {"a": 8, "b": 4})("district_delivery")[0] == approx([4, 2])


def test_a_junction_without_a_turnout_is_closed():
    canals = {"main": canal("lake", branch=99, a=99), "branch": canal(main={}, b=99)}
    assert deliver(canals, {"a": 8, "b": 4})("district_delivery")[0] == approx([8, 0])


def test_what_one_way_cannot_carry_goes_by_another():
    run = deliver({"east": canal("lake", a=3), "west": canal("lake", a=4)}, {"a": 6})
    assert run("canal_flow")[0] == approx([3, 3])


def test_a_later_pass_gets_the_capacity_that_is_left():
    run = simulate(
        1,
        reservoirs={"x": lake(), "y": lake()},
        contracts={"cx": contract("x", a=4000), "cy": contract("y", b=4000)},
        districts={"a": town(5), "b": town(5)},
        canals={"main": canal("x", "y", a=7, b=7)},
        order=[["scheduled", "y"]],
    )
    assert run("district_delivery")[0] == approx([2, 5])


def recover_against_the_flow(balance):
    """The city is below the junction, and the farm is beyond the bank."""
    return simulate(
        1,
        reservoirs={"lake": lake()},
        contracts={"c": contract(farm=4000)},
        districts={"city": town(5, recovery_trigger=1), "farm": town(5)},
        banks={"bank": {"wells": 3, "members": {"city": {"share": 1, "initial_balance": balance}}}},
        canals={
            "main": canal("lake", cross={"reach": 99, "turnout": 99}, city=99),
            "cross": canal(main={"recovered_turnout": 99}, bank={"reach": 9, "reverse": 2}, farm=9),
        },
    )


def test_recovery_turns_a_two_way_reach_round_for_the_day():
    run = recover_against_the_flow(9999)
    assert (run("canal_flow", "cross:bank"), run("canal_capacity", "cross:bank")) == ([-2], [2])
    assert (run("district_recovery", "city"), run("district_delivery", "farm")) == ([2], [0])


def test_what_rounding_leaves_in_a_bank_does_not_turn_a_reach_round():
    run = recover_against_the_flow(1e-14)
    assert 0 < run("district_recovery", "city") <= 1e-14
    assert (run("canal_flow", "cross:bank"), run("district_delivery", "farm")) == ([5], [5])


def test_a_node_added_on_a_date_has_no_turnout_before_it():
    scenario = """
        [[changes]]
        start = 2001-10-02
        set.canals.main.nodes.b = { reach = 99, after = "a" }
    """
    run = deliver({"main": canal("lake", a=99, c=99)}, {"a": 1, "b": 2, "c": 3}, 2, scenario=scenario)
    assert run("district_delivery").tolist() == [approx([1, 0, 3]), approx([1, 2, 3])]


@pytest.mark.parametrize("names", [("north", "south"), ("south", "north")])
def test_reservoirs_with_no_order_share_a_narrow_canal_pro_rata(names):
    sections = {
        "reservoirs": {name: lake() for name in names},
        "districts": {"a": town(2), "b": town(6)},
        "contracts": {"n": contract("north", a=4000), "s": contract("south", b=4000)},
        "canals": {"main": canal(*names, a=4, b=9)},
    }
    assert simulate(1, **sections)("district_delivery")[0] == approx([1, 3])
    ordered = simulate(1, order=[["scheduled", "south"]], **sections)
    assert ordered("district_delivery")[0] == approx([0, 4])
