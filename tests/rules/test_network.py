"""Cascades, reaches, intakes, rights and returns, against arithmetic."""

import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate, town

from acrefoot import InputError


def ditch(gauge, *districts, **keys):
    return {"intake": gauge, "nodes": {name: {} for name in districts}, **keys}


def test_a_lake_fills_from_the_one_above_on_the_same_day_and_then_spills():
    upper, lower = lake(100, minimum_release=4, river="lower"), lake(5, 10, minimum_release=1, river="g")
    run = simulate(3, reservoirs={"lower": lower, "upper": upper}, gauges={"g": {}})
    assert run("reservoir_inflow", "lower") == approx([4, 4, 4])
    assert run("reservoir_storage", "lower") == approx([8, 10, 10])
    assert run("gauge_flow", "g") == approx([1, 2, 4])


def test_an_operator_expects_what_the_dam_above_will_release():
    run = simulate(1, reservoirs={"upper": lake(minimum_release=4, river="lower"), "lower": lake()})
    assert run("reservoir_forecast", "lower") == approx([4 * 364])


@pytest.mark.parametrize("backed_by", [[], ["lake"]])
@pytest.mark.parametrize("below", [{}, {"river": "lower"}])
def test_water_released_for_a_standard_may_be_diverted_below_its_gauge(backed_by, below):
    run = simulate(
        reservoirs={"lake": lake(river="up"), "lower": lake()},
        gauges={"up": {"river": "low", "minimum_flow": 5}, "low": below},
        districts={"town": town(4)},
        canals={"ditch": ditch("low", "town")},
        rights={"old": {"canal": "ditch", "backed_by": backed_by}},
    )
    assert run("reservoir_release", "lake") == approx([5] * 3)
    assert run("district_delivery", "town") == approx([4] * 3)
    assert run("gauge_flow", "low") == approx([1] * 3)


def test_an_empty_lake_passes_on_what_the_one_above_releases_for_a_standard():
    reservoirs = {"upper": lake(river="lower"), "lower": lake(1, 10, river="g")}
    run = simulate(
        3, reservoirs=reservoirs, gauges={"g": {"minimum_flow": 3, "suppliers": {"lower": 1, "upper": 0}}}
    )
    assert run("gauge_flow", "g") == approx([3, 3, 3])
    assert run("reservoir_release", "upper") == approx([2, 3, 3])


def test_a_reservoir_is_named_in_full_where_a_gauge_has_its_id():
    gauges = {"g": {"gains": "q", "river": "reservoirs.lake"}, "lake": {}}
    run = simulate(1, {"q": 2}, reservoirs={"lake": lake(0, river="lake")}, gauges=gauges)
    assert (run("reservoir_storage", "lake"), run("gauge_flow", "lake")) == (2, 0)


def test_a_river_that_runs_back_to_its_own_lake_is_refused():
    with pytest.raises(InputError, match="runs in a loop"):
        simulate(reservoirs={"a": lake(river="g")}, gauges={"g": {"river": "a"}})


def test_an_off_stream_lake_is_pumped_full_from_what_the_minimum_flow_leaves():
    run = simulate(
        4,
        {"q": [5, 9, 1, 9]},
        gauges={"g": {"gains": "q", "minimum_flow": 2}},
        reservoirs={"off": lake(0, 9)},
        canals={"pump": {"intake": "g", "nodes": {"off": {"reach": 4}}}},
        pumping_plants={"p": {"reaches": ["pump:off"], "intensity": 1000}},
    )
    assert run("reservoir_inflow", "off") == approx([3, 4, 0, 2])
    assert run("gauge_flow", "g") == approx([2, 5, 1, 7])
    assert run("energy_pumping", "p") == approx([3, 4, 0, 2])


def test_a_canal_moves_water_above_a_lakes_target_to_another():
    reservoirs = {"a": lake(107, carryover_target=100), "b": lake(0)}
    run = simulate(3, reservoirs=reservoirs, canals={"c": canal("a", b=5)})
    assert run("reservoir_storage", "b") == approx([5, 7, 7])


def two_intakes(flows, upper, lower, loss=0.0, **gauge):
    return simulate(
        len(flows),
        {"q": flows},
        gauges={"up": {"gains": "q", "river": "down"}, "down": {"loss": loss, **gauge}},
        districts={"a": town(6), "b": town(4)},
        canals={"high": ditch("up", "a"), "low": ditch("down", "b")},
        rights={"ra": {"canal": "high", **upper}, "rb": {"canal": "low", **lower}},
    )


def test_a_junior_upstream_is_cut_to_serve_a_senior_below():
    run = two_intakes([12, 7, 3], {"priority": 1950}, {"priority": 1890})
    assert run("district_delivery", "a") == approx([6, 3, 0])
    assert run("district_delivery", "b") == approx([4, 4, 3])
    assert run("gauge_flow", "down") == approx([2, 0, 0])
    assert run("district_pumping", "a") == approx([0, 3, 6])


def test_a_junior_leaves_the_seniors_losses_and_the_minimum_flow_too():
    run = two_intakes([12], {"priority": 2}, {"priority": 1}, loss=0.5, minimum_flow=1)
    assert run("right_diversion").ravel() == approx([2, 4])
    assert run("gauge_loss", "down") == approx([5])


def test_equal_rights_share_a_shortage_by_what_they_want():
    assert two_intakes([5], {}, {})("district_delivery").ravel() == approx([3, 2])


def test_a_right_is_held_to_its_flow_and_its_yearly_volume():
    run = two_intakes([20] * 3, {"flow": 2}, {"volume": 6})
    assert approx(np.array([[2, 2, 2], [4, 2, 0]])) == run("right_diversion").T


def test_a_senior_beyond_a_dry_reach_has_no_call_on_a_junior():
    run = simulate(
        1,
        {"q": 5, "sink": -9, "spring": 1},
        gauges={
            "up": {"gains": "q", "river": "dry"},
            "dry": {"gains": "sink", "river": "down"},
            "down": {"gains": "spring"},
        },
        districts={"a": town(6), "b": town(4)},
        canals={"high": ditch("up", "a"), "low": ditch("down", "b")},
        rights={"ra": {"canal": "high", "priority": 2}, "rb": {"canal": "low"}},
    )
    assert run("district_delivery").ravel() == approx([5, 1])


def test_storage_backs_a_right_and_a_senior_between_does_not_take_its_water():
    run = simulate(
        2,
        {"q": 1},
        reservoirs={"lake": lake(river="up")},
        gauges={"up": {"gains": "q", "river": "down"}, "down": {"loss": 0.2}},
        districts={"a": town(6), "b": town(4)},
        canals={"high": ditch("up", "a"), "low": ditch("down", "b")},
        rights={"ra": {"canal": "high"}, "rb": {"canal": "low", "priority": 2, "backed_by": ["lake"]}},
    )
    assert run("district_delivery")[1] == approx([1, 4])
    assert run("reservoir_release", "lake") == approx([5, 5])


def test_contract_water_goes_down_the_river_and_is_ordered_ahead_of_its_lag():
    october = [0] * 9 + [1, 0, 0]
    run = simulate(
        40,
        start="2001-09-25",
        first_month=1,
        reservoirs={"lake": lake(river="weir")},
        gauges={"weir": {"loss": 0.5, "lag": 2}},
        districts={"a": {"municipal": 31, "municipal_profile": october}},
        contracts={"c": contract(a=100)},
        canals={"low": ditch("weir", "a")},
    )
    assert run("district_delivery", "a") == approx(run("district_demand", "a"))
    assert run("reservoir_release", "lake") == approx([0] * 4 + [2] * 31 + [0] * 5)
    assert run("gauge_flow", "weir") == approx(0)
    assert run("account_delivery").sum() == approx(31)


def test_an_order_is_filled_from_a_release_that_passes_its_intake_anyway():
    run = simulate(
        2,
        reservoirs={"lake": lake(river="weir", minimum_release=5)},
        gauges={"weir": {"minimum_flow": 2}},
        districts={"a": town(4)},
        contracts={"c": contract(a=2000)},
        canals={"low": ditch("weir", "a")},
    )
    assert run("reservoir_release", "lake") == approx([6, 6])
    assert run("account_delivery").ravel() == approx([4, 4])


def test_a_return_flow_is_diverted_again_on_the_next_day():
    run = simulate(
        3,
        {"q": 10},
        gauges={"up": {"gains": "q", "river": "down"}, "down": {}},
        districts={"city": town(10, wastewater=0.6, drains_to="down"), "farm": town(9)},
        canals={"high": ditch("up", "city"), "low": ditch("down", "farm")},
        rights={"a": {"canal": "high"}, "b": {"canal": "low", "priority": 2}},
    )
    assert run("district_delivery", "farm") == approx([0, 6, 6])


def served(district, **sections):
    return simulate(
        2,
        reservoirs={"lake": lake()},
        gauges={"g": {}, "h": {}},
        districts={"a": district},
        contracts={"c": contract(a=5000)},
        canals={"main": canal("lake", a=sections.pop("reach", 99))},
        **sections,
    )


def test_with_no_aquifer_all_that_a_town_loses_returns_on_the_same_day():
    run = served(town(10, town_return=0.2, wastewater=0.3, returns={"g": 0.5, "h": 0.25}))
    assert run("gauge_flow")[0] == approx([2.5, 1.25])


def test_a_towns_demand_is_grossed_up_for_seepage_and_spill_as_a_crops_is():
    run = served(town(6, seepage=0.15, spill=0.1, drains_to="g"))
    assert (run("district_delivery", "a")[0], run("gauge_flow", "g")[0]) == approx((8, 2))


def test_with_no_aquifer_wells_still_have_their_capacity():
    run = served(town(10, well_capacity=3), reach=5)
    assert (run("district_pumping", "a")[0], run("district_unmet", "a")[0]) == approx((3, 2))


def pulse(**reach):
    gauges = {"top": {"gains": "q", "river": "g"}, "g": reach}
    return simulate(6, {"q": [2, 12, 2, 2, 2, 2]}, gauges=gauges)


@pytest.mark.parametrize(
    ("reach", "flows"),
    [
        ({"lag": 2}, [2, 2, 2, 12, 2, 2]),
        ({"lag": 1.25, "loss": 0.5}, [1, 1, 4.75, 2.25, 1, 1]),
        ({"travel_days": 0.1}, [2, 11, 3, 2, 2, 2]),
    ],
)
def test_a_reach_delays_a_flood(reach, flows):
    assert pulse(**reach)("gauge_flow", "g") == approx(flows)


def test_a_muskingum_hydrograph_follows_the_textbooks_coefficients():
    k, x = 2.0, 0.2
    c0, c1, c2 = np.array([1 - 2 * k * x, 1 + 2 * k * x, 2 * k * (1 - x) - 1]) / (2 * k * (1 - x) + 1)
    inflow, outflow = [2, 12, 2, 2, 2, 2], [2.0]
    for day in range(1, 6):
        outflow.append(c0 * inflow[day] + c1 * inflow[day - 1] + c2 * outflow[-1])
    run = pulse(travel_days=k, inflow_weight=x)
    assert run("gauge_flow", "g") == approx(outflow)
    assert np.diff(run("gauge_in_transit", "g")) == approx(np.subtract(inflow, outflow)[1:])


def test_an_operator_releases_early_and_more_for_a_standard_beyond_a_slow_losing_reach():
    standard = {"steps": {"10-01": 1, "10-05": 3, "10-07": 1}}
    run = simulate(
        8,
        reservoirs={"lake": lake(river="g")},
        gauges={"g": {"lag": 2, "loss": 0.2, "minimum_flow": standard}},
    )
    assert run("gauge_flow", "g") == approx([1, 1, 1, 1, 3, 3, 1, 1])
    assert run("reservoir_release", "lake") == approx(np.array([1, 1, 3, 3, 1, 1, 1, 1]) / 0.8)


def test_a_standard_is_met_throughout_beyond_a_muskingum_reach():
    standard = {"steps": {"10-01": 1, "10-15": 3, "10-25": 1}}
    gauges = {"g": {"travel_days": 2, "minimum_flow": standard}}
    flows = simulate(30, reservoirs={"lake": lake(river="g")}, gauges=gauges)("gauge_flow", "g")
    assert (flows >= 0.98 * np.repeat([1, 3, 1], [14, 10, 6])).all()


def test_an_off_stream_lakes_contract_counts_on_what_it_can_divert():
    run = simulate(
        1,
        {"q": 3},
        series={"q": forecast(3)},
        gauges={"g": {"gains": "q", "minimum_flow": 1}},
        reservoirs={"off": lake(0)},
        canals={"pump": ditch("g", "off")},
    )
    assert run("reservoir_forecast", "off") == approx([2 * 364])


def test_a_supplier_also_releases_what_a_dry_reach_on_the_way_takes():
    gauges = {"ford": {"gains": "sink", "river": "g"}, "g": {"minimum_flow": 1, "suppliers": {"lake": 1}}}
    gauges["weir"] = {"river": "ford", "loss": 0.5}
    run = simulate(
        2,
        {"sink": -0.6},
        series={"sink": forecast(-0.6)},
        reservoirs={"lake": lake(river="weir")},
        gauges=gauges,
    )
    assert run("gauge_flow", "g") == approx([1, 1])
    assert run("reservoir_release", "lake") == approx([3.2, 3.2])
    assert run("reservoir_available", "lake")[0] == approx(5000 - 3.2 * 364)


def test_a_standard_with_no_suppliers_calls_on_the_nearest_dams_and_then_on_those_above():
    reservoirs = {"top": lake(river="near"), "near": lake(3, river="weir")}
    run = simulate(3, reservoirs=reservoirs, gauges={"weir": {"river": "g"}, "g": {"minimum_flow": 2}})
    assert run("gauge_flow", "g") == approx([2, 2, 2])
    assert run("reservoir_release", "top") == approx([0, 1, 2])


@pytest.mark.parametrize(("reach", "daily"), [(1, 50), (50, 1)])
def test_no_dam_releases_for_a_standard_that_a_spill_meets_whatever_canals_take(reach, daily):
    run = simulate(
        3,
        {"q": 10},
        reservoirs={"full": lake(100, 100, inflow="q", river="g"), "spare": lake(river="g")},
        gauges={"g": {"minimum_flow": 2}},
        districts={"a": town(daily)},
        contracts={"c": contract("full", a=400)},
        canals={"main": canal("full", a=reach)},
    )
    assert run("reservoir_release", "spare") == approx(0)
    assert run("gauge_flow", "g") == approx([9, 9, 9])


def test_a_delta_with_no_projects_has_its_outflow_from_the_dams_above():
    delta = {"minimum_outflow": 3, "gains": "use"}
    run = simulate(
        2, {"use": -1}, reservoirs={"lake": lake(river="g")}, gauges={"g": {"river": "delta"}}, delta=delta
    )
    assert run("delta_outflow") == approx([3, 3])


def test_an_outlook_leaves_a_senior_below_its_share():
    run = simulate(
        1,
        {"q": 6},
        series={"q": forecast(6)},
        gauges={"up": {"gains": "q", "river": "down"}, "down": {"minimum_flow": 1}},
        reservoirs={"off": lake(0)},
        districts={"b": town(3)},
        canals={"pump": ditch("up", "off"), "low": ditch("down", "b")},
        rights={"junior": {"canal": "pump", "priority": 2}, "senior": {"canal": "low", "priority": 1}},
    )
    assert run("reservoir_forecast", "off") == approx([(6 - 1 - 3) * 364])


def test_a_right_that_a_narrow_reach_cannot_use_goes_to_its_other_holders():
    run = simulate(
        1,
        {"q": 20},
        gauges={"g": {"gains": "q"}},
        districts={"a": town(6), "b": town(6)},
        canals={"ditch": {"intake": "g", "nodes": {"a": {}, "b": {"reach": 1}}}},
        rights={"r": {"canal": "ditch", "flow": 6}},
    )
    assert run("district_delivery").ravel() == approx([5, 1])


def test_what_one_of_two_equals_does_not_need_goes_to_the_other_before_a_junior():
    run = simulate(
        1,
        {"q": 8},
        gauges={"g": {"gains": "q"}},
        districts={"a": town(4), "b": town(4), "c": town(9)},
        canals={"one": ditch("g", "a"), "two": ditch("g", "a", "b"), "late": ditch("g", "c")},
        rights={"x": {"canal": "one"}, "y": {"canal": "two"}, "z": {"canal": "late", "priority": 2}},
    )
    assert run("district_delivery").ravel() == approx([4, 4, 0])


def test_an_intake_takes_flood_water_that_the_lakes_canal_left():
    run = simulate(
        2,
        {"q": 10},
        reservoirs={"lake": lake(100, 100, inflow="q", river="weir", flood_drawdown=1)},
        gauges={"weir": {"minimum_flow": 1}},
        districts={"a": town(20, flood_uptake=0.1), "b": town(9)},
        canals={"main": canal("lake", a=99), "low": ditch("weir", "b")},
    )
    assert run("district_delivery")[1] == approx([2, 10 - 2 - 1])
    assert run("gauge_flow", "weir") == approx([1, 1])


def test_a_holder_with_two_intakes_orders_its_water_once():
    run = simulate(
        1,
        reservoirs={"lake": lake(river="weir")},
        gauges={"weir": {}},
        districts={"a": town(10)},
        contracts={"c": contract(a=365 * 4)},
        canals={"left": ditch("weir", "a"), "right": ditch("weir", "a")},
    )
    assert run("district_delivery", "a") == approx([4])
    assert run("reservoir_release", "lake") == approx([4])


def test_an_order_leaves_the_water_that_a_lower_dam_passes_on_for_a_standard():
    run = simulate(
        1,
        reservoirs={"upper": lake(river="weir"), "lower": lake(0, river="mouth")},
        gauges={"weir": {"river": "lower"}, "mouth": {"minimum_flow": 3}},
        districts={"a": town(2)},
        contracts={"c": contract("upper", a=2000)},
        canals={"ditch": ditch("weir", "a")},
    )
    assert run("gauge_flow", "mouth") == approx([3])
    assert run("reservoir_release", "upper") == approx([5])
