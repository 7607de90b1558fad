"""Dams allow for water that is on its way down other branches, and share what they can release."""

import pytest
from pytest import approx
from tiny import contract, lake, simulate, town

FLOOD = [0, 0, 10, 10, 0, 0, 0, 0]


def ditch(gauge, *nodes):
    return {"intake": gauge, "nodes": {node: {} for node in nodes}}


def fork(branch, gauge, flows=FLOOD, **more):
    """A dam, and a creek that joins its river at `g`."""
    gauges = {"creek": {"gains": "q", "river": "g"} | branch, "g": gauge} | more.pop("gauges", {})
    return simulate(
        len(flows), {"q": flows}, gauges=gauges, **{"reservoirs": {"lake": lake(river="g")}} | more
    )


def test_a_dam_releases_until_a_flood_arrives_and_not_while_it_passes():
    run = fork({"lag": 2}, {"minimum_flow": 3})
    assert run("reservoir_release", "lake") == approx([3, 3, 3, 3, 0, 0, 3, 3])
    assert run("gauge_flow", "g") == approx([3, 3, 3, 3, 10, 10, 3, 3])


@pytest.mark.parametrize("branch", [{"lag": 1.3}, {"travel_days": 2}, {"lag": 1, "travel_days": 1.5}])
@pytest.mark.parametrize("lag", [0, 1])
def test_it_releases_just_what_a_routed_flood_will_lack(branch, lag):
    """With a day's lag of its own it must look a day ahead, and cannot know that the creek will rise."""
    run = fork(
        branch,
        {"minimum_flow": 6},
        [0, 0] + [10] * 8,
        gauges={"below": {"lag": lag, "river": "g"}},
        reservoirs={"lake": lake(river="below")},
    )
    creek = run("gauge_flow", "creek")
    assert run("gauge_flow", "g")[3:] == approx([max(6, flow) for flow in creek[3:]])
    assert 0 < creek[3] < 10


def test_a_near_dam_stands_in_for_a_spill_that_has_not_arrived():
    run = simulate(
        6,
        {"q": [0, 0, 10, 10, 10, 10]},
        reservoirs={"far": lake(50, 50, inflow="q", river="x"), "near": lake(river="g")},
        gauges={
            "x": {"lag": 2, "river": "g"},
            "g": {"minimum_flow": 4, "suppliers": {"far": 0.5, "near": 0.5}},
        },
    )
    assert run("reservoir_release", "far") == approx([2, 2, 6, 10, 10, 10])
    assert run("reservoir_release", "near") == approx([2, 2, 2, 2, 0, 0])
    assert run("gauge_flow", "g") == approx([4, 4, 4, 4, 6, 10])


def test_each_of_two_suppliers_raises_its_release_in_its_own_time():
    standard = {"minimum_flow": {"steps": {"10-01": 2, "10-06": 8}}, "suppliers": {"far": 0.5, "near": 0.5}}
    run = simulate(
        7,
        reservoirs={"far": lake(river="x"), "near": lake(river="g")},
        gauges={"x": {"lag": 3, "river": "g"}, "g": standard},
    )
    assert run("reservoir_release", "far") == approx([1, 1, 4, 4, 4, 4, 4])
    assert run("reservoir_release", "near") == approx([1, 1, 1, 1, 1, 4, 4])


def test_a_right_has_none_of_the_water_that_stands_in_for_a_flood():
    run = fork({"lag": 2}, {"minimum_flow": 3}, districts={"a": town(4)}, canals={"d": ditch("g", "a")})
    assert run("district_delivery", "a") == approx([0, 0, 0, 0, 4, 4, 0, 0])
    assert run("gauge_flow", "g") == approx([3, 3, 3, 3, 6, 6, 3, 3])


@pytest.mark.parametrize(
    "stored",
    [{"rights": {"r": {"canal": "d", "backed_by": ["lake"]}}}, {"contracts": {"c": contract(a=2000)}}],
)
def test_stored_water_serves_an_intake_until_the_flood_that_it_counts_on_arrives(stored):
    run = fork(
        {"lag": 2}, {"minimum_flow": 1}, districts={"a": town(4)}, canals={"d": ditch("g", "a")}, **stored
    )
    assert run("district_delivery", "a") == approx([4] * 8)
    assert run("gauge_flow", "g")[:4] == approx([1] * 4)


def test_a_junior_takes_water_that_is_still_arriving_after_the_river_above_has_fallen():
    run = simulate(
        7,
        {"q": [10, 10, 10, 5, 5, 5, 5]},
        gauges={"up": {"gains": "q", "river": "low"}, "low": {"lag": 2}},
        districts={"senior": town(4), "junior": town(4)},
        canals={"upper": ditch("up", "senior"), "lower": ditch("low", "junior")},
        rights={"old": {"canal": "upper", "priority": 1}, "new": {"canal": "lower", "priority": 2}},
    )
    assert run("district_delivery", "junior") == approx([4, 4, 4, 4, 4, 1, 1])


def two_intakes(dam, loss=0.0, between=None, **more):
    """Towns that want 6 and 2, at gauges one below the other."""
    return simulate(
        2,
        {"q": 4},
        reservoirs={"lake": lake(river="g") | dam} | ({"low": between} if between else {}),
        gauges={"g": {"river": "low" if between else "h"}, "h": {"loss": loss}},
        districts={"a": town(6), "b": town(2)},
        canals={"d": ditch("g", "a"), "e": ditch("h", "b")},
        **more,
    )("district_delivery")[-1]


def backed(first=1, second=1):
    terms = {"a": ("d", first), "b": ("e", second)}
    return {key: {"canal": own, "priority": at, "backed_by": ["lake"]} for key, (own, at) in terms.items()}


@pytest.mark.parametrize("stored", [{"rights": backed()}, {"contracts": {"c": contract(a=3000, b=1000)}}])
@pytest.mark.parametrize("least", [0, 1, 4])
@pytest.mark.parametrize(("loss", "share"), [(0, 4 / 8), (0.5, 4 / 10)])
def test_equals_share_a_dams_outlets_by_what_they_want(stored, least, loss, share):
    delivered = two_intakes({"max_release": 4, "minimum_release": least}, loss, **stored)
    assert delivered == approx([6 * share, 2 * share])


def test_equal_rights_share_what_flows_into_an_empty_lake():
    assert two_intakes({"initial_storage": 0, "inflow": "q"}, rights=backed()) == approx([3, 1])


@pytest.mark.parametrize(("priorities", "delivered"), [((2, 1), [2, 2]), ((1, 2), [4, 0])])
def test_a_senior_is_backed_first_even_beyond_another_dam(priorities, delivered):
    found = two_intakes({"max_release": 4}, between=lake(0, 10, river="h"), rights=backed(*priorities))
    assert found == approx(delivered)


@pytest.mark.parametrize(
    ("dam", "loss", "diverted", "flow"),
    [
        ({}, 0, 2, 3),
        ({}, 0.25, 1, 3),
        ({"initial_storage": 9}, 0, 4, 3),
        ({"max_release": 2}, 0, 3, 2),
        ({"dead_pool": 1}, 0, 1, 3),
        ({"dead_pool": 9}, 0, 4, 0),
    ],
)
def test_a_minimum_flow_comes_before_a_right_above_an_empty_lake(dam, loss, diverted, flow):
    """Of 5 in the river. The right is not cut for water that the dam could not pass on."""
    run = simulate(
        1,
        {"q": 5},
        reservoirs={"lake": lake(0, 10, river="low") | dam},
        gauges={"up": {"gains": "q", "river": "lake"}, "low": {"minimum_flow": 3, "loss": loss}},
        districts={"a": town(4)},
        canals={"d": ditch("up", "a")},
    )
    assert (run("district_delivery", "a")[0], run("gauge_flow", "low")[0]) == approx((diverted, flow))


@pytest.mark.parametrize(
    ("dam", "senior", "loss", "delivered"),
    [
        (lake(10, 10), {}, 0, [1, 4]),
        (lake(10, 10), {}, 0.1, [5 - 4 / 0.9, 4]),
        (lake(10, 10), {"flow": 3}, 0, [2, 3]),
        (lake(10, 10), {"priority": 3}, 0, [4, 1]),
        (lake(0, 0), {}, 0, [1, 4]),
        (lake(pass_inflow=1), {}, 0, [1, 4]),
        (lake(0), {"backed_by": ["lake"]}, 0, [1, 4]),
        (lake(2), {"backed_by": ["lake"]}, 0, [3, 4]),
        (lake(0, max_release=2), {"backed_by": ["lake"]}, 0, [3, 2]),
        (lake(), {"backed_by": ["lake"]}, 0, [4, 4]),
        (lake(), {}, 0, [4, 0]),
    ],
)
def test_a_senior_calls_on_a_junior_above_a_lake_that_would_pass_the_water_on(dam, senior, loss, delivered):
    run = simulate(
        1,
        {"q": 5},
        reservoirs={"lake": dam | {"river": "low"}},
        gauges={"up": {"gains": "q", "river": "lake"}, "low": {"loss": loss}},
        districts={"junior": town(4), "senior": town(4)},
        canals={"upper": ditch("up", "junior"), "lower": ditch("low", "senior")},
        rights={"new": {"canal": "upper", "priority": 2}, "old": {"canal": "lower"} | senior},
    )
    assert run("district_delivery")[0] == approx(delivered)


def test_an_allocation_allows_for_what_its_orders_lose_in_the_river():
    """In full, `a` takes 2,920 from the lake and `b` 1,460. It has half of that."""
    run = simulate(
        365,
        reservoirs={"lake": lake(2190, river="g")},
        gauges={"g": {"loss": 0.5}},
        districts={"a": town(4), "b": town(4)},
        contracts={"c": contract(a=1460, b=1460)},
        canals={"d": ditch("g", "a"), "main": {"reservoirs": ["lake"], "nodes": {"b": {"reach": 9}}}},
    )
    assert run("contract_allocation", "c") == approx([0.5] * 365)
    assert run("district_delivery").ravel() == approx([2] * 730)


@pytest.mark.parametrize("is_stored", [True, False])
def test_an_intake_above_a_slow_reach_leaves_what_the_standard_will_be(is_stored):
    """It is 3 from the 6th to the 8th. The water comes from a dam a day above, or is 5 in the river."""
    standard = {"steps": {"10-01": 0, "10-06": 3, "10-09": 0}}
    run = simulate(
        10,
        {"q": 0 if is_stored else 5},
        reservoirs={"lake": lake(river="weir")} if is_stored else {},
        gauges={"weir": {"gains": "q", "lag": 1, "river": "g"}, "g": {"lag": 2, "minimum_flow": standard}},
        districts={"a": town(4)},
        canals={"d": ditch("weir", "a")},
    )
    assert run("gauge_flow", "g")[5:8] == approx([3] * 3)
    assert run("district_delivery", "a") == approx([0] * 10 if is_stored else [4, 4, 4, 2, 2, 2, 4, 4, 4, 4])
