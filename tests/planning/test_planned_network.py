"""Plans on the simulator's network, worked out by hand. The farm wants all the water that it can get."""

import numpy as np
import pytest
from farm import YEAR, yearly

from acrefoot import InputError

NO_INTAKE = {"canals.weir.capacity": 0}
TOWN = {"districts.town": {"municipal": 2, "well_capacity": 0}, "canals.weir.nodes.town": {}}
#: 12 Mm3 a year in the first six months, and none in the rest.
WET_THEN_DRY = {"plan.step": "month", "series.q.normal": [12] * 6 + [0] * 6}
WET = 12 * 181 / 365.25


def near(value):
    return pytest.approx(value, rel=1e-3, abs=1e-3)


def delivered(results, district="farm"):
    return yearly(results["district_delivery"].sel(district=district))


def flow_in(results, month, variable="gauge_flow"):
    return 365.25 * results[variable].sel(time=f"1997-{month:02}-15").values[0]


def test_a_lake_passes_its_stock_through_the_one_below(plan):
    upper = {"capacity": 5, "initial_storage": 2, "river": "lake"}
    found = plan({"reservoirs.upper": upper})
    assert yearly(found["reservoir_inflow"].sel(reservoir="lake")) == near(6 * YEAR + 2)
    assert delivered(found) == near(6 * YEAR + 2)


def test_a_reach_loses_a_share_of_a_dams_release_and_none_of_its_own_gains(plan):
    found = plan({"series.side.normal": [1] * 12, "gauges.g": {"loss": 0.25, "gains": "side"}})
    assert yearly(found["gauge_loss"]) == near(1.5 * YEAR)
    assert delivered(found) == near(5.5 * YEAR)


def test_a_lag_carries_the_end_of_one_month_into_the_next(plan):
    found = plan(WET_THEN_DRY | NO_INTAKE | {"gauges.g.lag": 10})
    assert [flow_in(found, month) for month in (1, 6, 7, 8)] == near([12, 12, 12 * 10 / 31, 0])


@pytest.mark.parametrize(("is_first", "taken"), [(False, 4 * YEAR), (True, 6 * YEAR)])
def test_an_intake_gets_what_a_leaking_reach_leaves_unless_it_comes_first(plan, is_first, taken):
    stream = {"gauge": "g", "conductance": 2, "level": 100, "bed": 99}
    cell = {"area": 1e5, "specific_yield": 0.2, "surface": 100, "initial_head": 50, "streams": {"s": stream}}
    assert delivered(plan({"aquifers.a": cell, "plan.intakes_first": is_first})) == near(taken)


def test_a_canal_fills_a_lake_off_the_stream_for_the_dry_season(plan):
    works = {
        "reservoirs.pond": {"capacity": 9, "initial_storage": 0},
        "canals.feeder": {"intake": "g", "capacity": 2, "nodes": {"pond": {}}},
        "canals.main": {"reservoirs": ["pond"], "nodes": {"farm": {"reach": 99}}},
    }
    found = plan(WET_THEN_DRY | NO_INTAKE | works)
    assert yearly(found["reservoir_inflow"].sel(reservoir="pond")) == near(WET / 6)
    assert delivered(found) == near(WET / 6)


@pytest.mark.parametrize(("limit", "taken"), [({"flow": 3}, 3 * YEAR), ({"volume": 2.5}, 2.5)])
def test_a_right_limits_an_intake(plan, limit, taken):
    found = plan({"rights.old": {"canal": "weir", **limit}})
    assert [delivered(found), yearly(found["right_diversion"])] == near([taken, taken])
    assert "of the right old" in found.shadow_prices[0]["limit"]


def test_a_right_serves_its_holders_alone(plan):
    rights = {
        "towns": {"canal": "weir", "holders": ["town"], "volume": 5},
        "farms": {"canal": "weir", "holders": ["farm"], "volume": 1},
    }
    found = plan(TOWN | {"rights": rights})
    assert yearly(found["right_diversion"]) == near([2, 1])
    assert delivered(found) == near(1)


def test_a_contract_adds_to_what_a_right_lets_its_holder_take(plan):
    contract = {"reservoir": "lake", "holders": {"farm": 2}}
    assert delivered(plan({"rights.old": {"canal": "weir", "volume": 1}, "contracts.c": contract})) == near(3)


@pytest.mark.parametrize("drain", ["g", "lake"])
def test_a_towns_wastewater_and_what_sinks_are_diverted_again(plan, drain):
    returned = {"wastewater": 0.5, "town_return": 0.1, "drains_to": drain}
    found = plan(TOWN | {f"districts.town.{key}": own for key, own in returned.items()})
    assert delivered(found) == near(6 * YEAR - 2 + 1.2)


@pytest.mark.parametrize(
    ("rules", "kept"),
    [
        ({"reservoirs.lake.restoration_release": 2}, 2),
        ({"reservoirs.lake.pass_inflow": 0.25}, 1.5),
        ({"gauges.g.pulse.minimum_flow": 3, "gauges.g.minimum_flow": 1}, 3),
        (
            {"reservoirs.lake": {"minimum_release": 1, "restoration_release": [3] + [0] * 11}},
            1 + 2 * 31 / 365,
        ),
    ],
)
def test_a_canal_from_the_lake_leaves_what_the_river_is_owed(plan, rules, kept):
    main = {"canals.main": {"reservoirs": ["lake"], "nodes": {"farm": {"reach": 99}}}}
    assert delivered(plan(NO_INTAKE | main | rules)) == near((6 - kept) * YEAR)


def test_a_rule_that_needs_an_index_is_left_out_with_a_warning(plan):
    index = {"kind": "series", "series": "q"}
    by_flow = {"by": "wet", "at": [0, 9], "values": [1, 2]}
    with pytest.warns(UserWarning, match="restoration_release: is left out"):
        found = plan({"indices.wet": index, "reservoirs.lake.restoration_release": by_flow})
    assert delivered(found) == near(6 * YEAR)


def test_the_outlet_limits_a_release_until_the_lake_is_full(plan):
    outlet = {"max_release": 2, "initial_storage": 0}
    assert delivered(plan({"reservoirs.lake": outlet | {"capacity": 99}})) == near(2 * YEAR)
    found = plan({"reservoirs.lake": outlet | {"capacity": 1}})
    assert [delivered(found), found["reservoir_storage"][-1].item()] == near([6 * YEAR - 1, 1])


def test_a_flood_spills_past_the_outlet_and_the_dry_months_get_no_more_than_it_passes(plan):
    found = plan(WET_THEN_DRY | {"reservoirs.lake": {"capacity": 3, "max_release": 2}})
    assert flow_in(found, 6, "reservoir_river_release") == near(12)
    assert found["reservoir_river_release"].sel(time=slice("1997-07", None)).max() * 365.25 == near(2)


def test_an_outlet_too_small_for_a_standard_is_named(plan):
    lake = {"capacity": 99, "initial_storage": 20, "max_release": 2}
    with pytest.raises(InputError, match="the largest release of lake"):
        plan({"reservoirs.lake": lake, "gauges.g.minimum_flow": 3})


def test_a_lake_evaporates_and_gets_rain_over_the_area_of_its_curve(plan):
    """It is held at 10 Mm3, where it covers 150 ha."""
    curve = {"storage": [0, 5, 15, 20], "elevation": [0, 8, 14, 16], "area": [0, 100, 200, 400]}
    lake = {"capacity": 20, "initial_storage": 10, "curve": curve, "evaporation_depth": 3, "rain_depth": 1}
    found = plan({"reservoirs.lake": lake | {"evaporation_when_full": 0.8}, "plan.keep_stocks": True})
    rain = 150e4 * 0.365 / 1e6
    lost = 3 * rain + 0.8 * YEAR * 150 / 400 - rain
    assert [yearly(found[f"reservoir_{key}"]) for key in ("rain", "evaporation")] == near([rain, lost])
    assert delivered(found) == near(6 * YEAR - lost)
    assert np.ravel([found[f"reservoir_{key}"][-1] for key in ("elevation", "area")]) == near([11, 150])
