import numpy as np
import pytest
from tiny import canal, contract, lake, simulate, town

from acrefoot import InputError

#: GWh in a thousand acre-feet that fall one foot.
TAF_FOOT = 1233481.8375 * 0.3048 * 9806.65 / 3.6e12


def through(house, storage=1000, release=2, **keys):
    dam = lake(storage, 1000, inflow="q", minimum_release=release, **keys)
    return simulate(
        1, {"q": release}, reservoirs={"lake": dam}, powerhouses={"p": {"reservoirs": ["lake"], **house}}
    )


@pytest.mark.parametrize(
    ("house", "storage", "expected"),
    [
        ({"head": 400}, 1000, 2 * 400 * 0.85 * TAF_FOOT),
        ({"head": 400}, 125, 2 * 200 * 0.85 * TAF_FOOT),
        ({"head": 400, "lake_depth": 100, "efficiency": 1}, 125, 2 * 350 * TAF_FOOT),
        ({"head": 100, "lake_depth": 400}, 125, 0),
        ({"head": 400, "turbine_limit": 0.5}, 1000, 0.5 * 400 * 0.85 * TAF_FOOT),
        ({"head": 400, "rating": 10}, 1000, 0.24),
        ({"head": 400, "outlet": "canals"}, 1000, 0),
    ],
)
def test_generation_follows_head_and_flow_within_the_plants_limits(house, storage, expected):
    assert through({"rating": 999, **house}, storage)("energy_generation", "p") == pytest.approx([expected])


def test_metric_units_give_the_same_energy():
    run = simulate(
        1,
        {"q": 2},
        units={"volume": "Mm3", "flow": "Mm3/day", "depth": "mm"},
        reservoirs={"lake": lake(1000, 1000, inflow="q", minimum_release=2)},
        powerhouses={"p": {"reservoirs": ["lake"], "rating": 99, "head": 100, "efficiency": 1}},
    )
    assert run("energy_generation", "p") == pytest.approx([2e9 * 9.80665 * 100 / 3.6e12])


def test_pumped_storage_lifts_and_drops_only_the_net_flow_and_loses_on_the_round_trip():
    points = {"storage": [0, 200], "pumping": [100, 300], "generation": [80, 240]}
    run = simulate(
        3,
        {"q": [5.0, 1.0, 3.0]},
        reservoirs={"lake": lake(99, inflow="q", minimum_release=3)},
        powerhouses={"p": {"reservoirs": ["lake"], "rating": 999, "pumped_storage": points}},
    )
    assert run("energy_pumping", "p") == pytest.approx([2 * 0.2, 0, 0])
    assert run("energy_generation", "p") == pytest.approx([0, 2 * 0.16, 0])


def test_plants_lift_the_flows_that_they_list():
    run = simulate(
        1,
        reservoirs={"lake": lake()},
        contracts={"c": contract(a=5000, b=5000)},
        districts={"a": town(1), "b": town(5)},
        canals={"main": canal("lake", a=99, b=2)},
        pumping_plants={
            "head": {"reaches": ["main:a"], "intensity": 100},
            "wells": {"private_wells": ["a", "b"], "lift": 300},
        },
    )
    assert run("energy_pumping")[0] == pytest.approx([3 * 0.1, 3 * 300 * TAF_FOOT / 0.6])


def test_a_powerhouse_can_be_built_on_a_date():
    built = 'powerhouses.p = { reservoirs = ["lake"], rating = 10, head = 400 }'
    run = simulate(
        2,
        scenario=f"[[changes]]\nstart = 2001-10-02\nset.{built}",
        reservoirs={"lake": lake(minimum_release=9)},
    )
    assert np.allclose(run("energy_generation", "p"), [0, 0.24])


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"powerhouses": {"p": {"reservoirs": ["lak"], "rating": 1, "head": 1}}}, "did you mean lake"),
        ({"powerhouses": {"p": {"reservoirs": ["lake"], "rating": 1}}}, "either `head` or"),
        ({"pumping_plants": {"p": {"reaches": ["a:b"], "lift": 1}}}, "a:b is not a reach"),
        ({"pumping_plants": {"p": {"lift": 1}}}, "lifts nothing"),
    ],
)
def test_a_plant_that_makes_no_sense_is_refused(sections, words):
    with pytest.raises(InputError, match=words):
        simulate(reservoirs={"lake": lake()}, **sections)
