"""How projects fill their reservoirs south of the delta: rule curves, wheeling, surplus and transfers."""

import numpy as np
import pytest
from pytest import approx
from test_delta import estuary
from tiny import canal, contract, town

import acrefoot

FULL = {"s_south": {"initial_storage": 1e5}}


def test_stored_water_is_moved_only_up_to_the_rule_curve():
    run = estuary(np.full(4, 10.0), stored=1e5, state={"rule_curve": 50})
    assert run("pump_export", "s") == approx([20, 20, 10, 0])
    assert run("pump_export", "f") == approx([20] * 4)


def test_unstored_water_is_pumped_above_the_rule_curve():
    assert estuary([30.0], state={"rule_curve": 0})("pump_export", "s") == approx([0.45 * 20])


def test_a_full_project_lends_its_pumps():
    run = estuary([100.0], state={"wheeling": 0.5}, dams=FULL)
    assert run("pump_export")[0] == approx([10, 20])
    assert run("reservoir_inflow", "f_south") == approx([30])
    assert run("delta_outflow") == approx([70])


def test_it_wheels_no_more_than_the_delta_can_spare():
    assert estuary([35.0], state={"wheeling": 1}, dams=FULL)("pump_export")[0] == approx([5, 20])


def test_it_does_not_wheel_while_fish_rules_limit_exports():
    limit = {"season": 1, "exports": [[0, 25]]}
    run = estuary([100.0], state={"wheeling": 1}, dams=FULL, spring_limit=limit)
    assert run("pump_export")[0] == approx([0, 20])


def test_surplus_is_offered_only_while_the_delta_is_in_excess():
    sections = {
        "contracts": {"c": contract("s_south", a=0)},
        "districts": {"a": town(3)},
        "canals": {"main": canal("s_south", a=99)},
    }
    dams = {"s_south": {"initial_storage": 500, "surplus_above": 100}}
    run = estuary([5.0, 100.0], state={"surplus_needs_excess": True}, dams=dams, sections=sections)
    assert run("district_delivery", "a") == approx([0, 3])


def selling(sellers):
    """The river just meets the outflow, and the state has nothing to spare, so it pumps what is sold."""
    sections = {
        "contracts": {"c": contract("s_south", {"most_allocation": 0}, a=300, b=100)},
        "districts": {"a": {}, "b": {}, "seller": town(6)},
        "canals": {
            "main": canal("s_south", a=99, b=99),
            "ditch": {"intake": "weir", "nodes": {"seller": {}}},
        },
        "rights": {"old": {"canal": "ditch", "backed_by": ["s_north"], "local": True}},
        "gauges": {"vernalis": {"gains": "river", "river": "delta"}, "weir": {"river": "delta"}},
    }
    transfers = {"sellers": sellers, "contract": "c", "flow": 5, "carriage_loss": 0.2}
    dams = {"s_north": {"river": "weir"}}
    return estuary(np.full(3, 10.0), state={"transfers": transfers}, dams=dams, sections=sections)


def test_a_transfer_reaches_its_buyers_less_the_carriage_loss():
    run = selling(["seller"])
    assert run("district_delivery", "seller") == approx([6, 1, 1])
    assert run("district_pumping", "seller") == approx([0, 5, 5])
    assert run("reservoir_release", "s_north") == approx([6, 6, 6])
    assert run("pump_export", "s") == approx([0, 4, 4])
    assert run("delta_outflow") == approx([10, 11, 11])
    assert run("account_supply")[-1] == approx([6, 2])


def test_a_seller_must_be_on_the_projects_own_river():
    with pytest.raises(acrefoot.InputError, match=r"sellers.*backed_by"):
        selling(["a"])
