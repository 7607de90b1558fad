"""The head and the surface at a storage do not depend on the height of the dam."""

import json

import numpy as np
import pytest
from tiny import VALLEY, lake, prepare, simulate

import acrefoot

RAISE = "reservoirs.lake.capacity = 8000\n"
RESTATE = "powerhouses.p.head = 200\nreservoirs.lake.evaporation_when_full = 2\n"
#: GWh in a thousand acre-feet that fall one foot.
TAF_FOOT = 1233481.8375 * 0.3048 * 9806.65 / 3.6e12


def dated(text, when="start = 2001-10-02"):
    return f"[[changes]]\n{when}\n" + "".join(f"set.{line}\n" for line in text.splitlines())


def parts(storage, capacity=1000, **house):
    """Inflow makes good the release and the evaporation, if the surface is that of a full pool of 1000."""
    dam = lake(storage, capacity, inflow="q", minimum_release=1, evaporation_when_full=2)
    plant = {"reservoirs": ["lake"], "rating": 999, "head": 200, "efficiency": 1, **house}
    inflow = 1 + 2 * (storage / 1000) ** 0.5
    return {"forcing": {"q": inflow}, "reservoirs": {"lake": dam}, "powerhouses": {"p": plant}}


def heads_and_evaporation(scenario, *arguments, **keys):
    run = simulate(3, scenario=scenario, **parts(*arguments, **keys))
    return run("energy_generation", "p") / TAF_FOOT, run("reservoir_evaporation", "lake")


@pytest.mark.parametrize(
    "scenario",
    [
        RAISE,
        dated(RAISE),
        dated(RAISE, "until = 2001-10-03"),
        dated("reservoirs.lake.capacity = 500"),
        RESTATE + dated(RAISE),
        dated(RESTATE) + dated(RAISE, "start = 2001-10-03"),
    ],
)
def test_a_change_of_capacity_leaves_the_same_water_with_the_same_head_and_surface(scenario):
    heads, evaporation = heads_and_evaporation(scenario, 125)
    assert heads == pytest.approx([100] * 3)
    assert evaporation == pytest.approx([2 * 0.125**0.5] * 3)


def test_both_go_on_growing_above_the_old_pool():
    heads, evaporation = heads_and_evaporation(RAISE, 3375)
    assert heads == pytest.approx([300] * 3)
    assert evaporation == pytest.approx([2 * 3.375**0.5] * 3)


def test_values_that_are_given_with_the_new_capacity_are_those_of_the_new_pool():
    again = f"powerhouses.p.head = 400\nreservoirs.lake.evaporation_when_full = {2 * 8**0.5}\n"
    for scenario in (again + RAISE, dated(again + RAISE)):
        heads, evaporation = heads_and_evaporation(scenario, 125)
        assert heads == pytest.approx([100] * 3)
        assert evaporation == pytest.approx([2 * 0.125**0.5] * 3)


def test_a_stated_full_pool_wins():
    heads, _ = heads_and_evaporation(RAISE + "powerhouses.p.head = 200", 125, full_pool=125)
    assert heads[0] == pytest.approx(200, rel=0.01)


def test_a_raise_on_a_curve_keeps_its_tailwater():
    curve = (
        "reservoirs.lake.curve = { storage = [0, 1000, 8000], elevation = [0, 80, 150], area = [9, 9, 9] }\n"
    )
    run = simulate(1, scenario=curve + RAISE, **parts(125) | {"forcing": {"q": 3}})
    assert run("energy_generation", "p") / TAF_FOOT == pytest.approx([130])


def test_the_system_that_results_carry_says_which_pool_was_meant():
    system = json.loads(prepare(1, scenario=RAISE, **parts(125)).timeline.as_json()[0])
    assert (system["reservoirs"]["lake"]["full_pool"], system["powerhouses"]["p"]["full_pool"]) == (
        1000,
        1000,
    )


def test_a_setting_or_a_change_to_a_running_model_is_the_same():
    options = {"forcing": VALLEY / "forcing.csv", "years": 1}
    raised = {"reservoirs.lake.capacity": 520}
    usual, by_setting = (acrefoot.run(VALLEY, settings=own, **options) for own in ({}, raised))
    model = acrefoot.Model(VALLEY, **options)
    model.step(2)
    model.change(raised)
    model.step(3)
    for name in ("reservoir_evaporation", "energy_generation"):
        assert usual[name][:5].values.all()
        assert np.allclose(by_setting[name][:5], usual[name][:5])
        assert np.allclose(model.results()[name], usual[name][:5])
