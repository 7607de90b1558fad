import pytest
from pytest import approx
from tiny import lake, simulate


def river(gains, **gauge):
    gauges = {"ford": {"gains": "g", **gauge}}
    return simulate(len(gains), {"g": gains}, reservoirs={"lake": lake(river="ford")}, gauges=gauges)


def test_a_reservoir_releases_the_gauge_minimum_less_the_gain():
    run = river([2, 9, -3], minimum_flow=5)
    assert run("reservoir_release", "lake") == approx([3, 0, 8])
    assert run("gauge_flow", "ford") == approx([5, 9, 5])


def test_a_losing_reach_is_supplied_even_with_no_minimum():
    assert river([-4])("reservoir_release", "lake") == approx([4])


def test_a_loss_beyond_the_diverters_capacity_offsets_the_next_gain():
    gauges = {"weir": {"gains": "g", "diversion_capacity": 4, "river": "town"}, "town": {"gains": "h"}}
    run = simulate(1, {"g": -30, "h": 100}, reservoirs={"lake": lake(river="weir")}, gauges=gauges)
    assert run("reservoir_release", "lake") == approx([4])
    assert run("gauge_flow", "town") == approx([100 - 26])


def test_diverters_go_short_when_the_lake_is_empty():
    run = simulate(1, {"g": -4}, reservoirs={"lake": lake(1, river="ford")}, gauges={"ford": {"gains": "g"}})
    assert (run("gauge_shortfall", "ford"), run("gauge_flow", "ford")) == ([3], [0])


@pytest.mark.parametrize(("second", "expected"), [(5000, [6, 2]), (1, [7, 1])])
def test_suppliers_share_a_deficit_and_cover_for_one_that_runs_dry(second, expected):
    reservoirs = {"a": lake(river="ford"), "b": lake(second, river="ford")}
    run = simulate(
        1, reservoirs=reservoirs, gauges={"ford": {"minimum_flow": 8, "suppliers": {"a": 0.75, "b": 0.25}}}
    )
    assert run("reservoir_release")[0] == approx(expected)


def test_what_is_supplied_can_be_limited():
    assert river([1], minimum_flow=9, most_supplied=2)("gauge_flow", "ford") == approx([3])


@pytest.mark.parametrize(("steps_up", "expected"), [(0, [1, 2.5, 8]), (1, [2, 3.2, 8]), (2, [3.2, 4.45, 8])])
def test_a_pulse_raises_the_existing_flow_by_steps(steps_up, expected):
    run = river([1, 2.5, 8], pulse={"steps": [2, 3.2, 4.45, 5.7, 7], "steps_up": steps_up})
    assert run("gauge_flow", "ford") == approx(expected)
