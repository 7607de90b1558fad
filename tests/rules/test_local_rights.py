"""Rights that answer only to their own gauge, the gains that are net of them, and channels that overflow."""

import numpy as np
import pytest
from tiny import forecast, lake, simulate, town

from acrefoot.errors import InputError


def river(gain=0.0, least=0, storage=5000, rights=None, below=None, reach=None, weir=None, days=2, **more):
    """A lake above a weir, where a town that wants 4 is senior to a farm that wants 3."""
    own = {
        "town": {"canal": "ditch", "holders": ["town"], "priority": 1, "local": True},
        "farm": {"canal": "ditch", "holders": ["farm"], "priority": 2, "local": True},
    }
    sections = {
        "forcing": {"gain": gain},
        "reservoirs": {"lake": lake(storage, river="weir")},
        "gauges": {
            "weir": {"river": "mouth", "gains": "gain", "minimum_flow": least, **(weir or {})},
            "mouth": below or {},
        },
        "districts": {"town": town(4), "farm": town(3)},
        "canals": {"ditch": {"intake": "weir", "nodes": {"town": reach or {}, "farm": {}}}},
        "rights": {name: keys | (rights or {}).get(name, {}) for name, keys in own.items()},
    }
    for section, parts in more.items():
        sections[section] = sections.get(section, {}) | parts
    return simulate(days, **sections)


BACKED = {key: {"backed_by": ["lake"]} for key in ("town", "farm")}


@pytest.mark.parametrize(
    ("least", "taken", "flow"), [(0, [4, 3], 1), (2, [4, 2], 2), (5, [3, 0], 5), (9, [0, 0], 9)]
)
def test_a_higher_minimum_flow_cuts_the_junior_first(least, taken, flow):
    run = river(8, least)
    assert run("district_delivery")[-1] == pytest.approx(taken)
    assert run("gauge_flow", "weir")[-1] == pytest.approx(flow)
    assert run("reservoir_release", "lake")[-1] == pytest.approx(max(least - 8, 0))


def test_storage_makes_up_what_a_backed_right_lacks():
    run = river(3, 1, rights={"farm": BACKED["farm"]})
    assert run("district_delivery")[-1] == pytest.approx([2, 3])
    assert run("reservoir_release", "lake")[-1] == pytest.approx(3)


def test_the_last_of_a_lake_goes_to_the_minimum_flow_and_then_the_senior():
    run = river(0, 2, storage=7, rights=BACKED, days=1)
    assert run("district_delivery")[0] == pytest.approx([4, 1])
    assert run("gauge_flow", "weir")[0] == pytest.approx(2)


def test_a_release_first_wets_a_dry_reach():
    assert river(-2, rights=BACKED)("reservoir_release", "lake") == pytest.approx(9)


def test_a_standard_further_down_has_no_call_on_a_local_right():
    below = {"minimum_flow": 6, "most_supplied": 2}
    run = river(8, below=below)
    assert run("district_delivery")[-1] == pytest.approx([4, 3])
    assert run("gauge_flow", "mouth")[-1] == pytest.approx(1 + 2)
    ordinary = river(8, below=below, rights={key: {"local": False} for key in BACKED})
    assert ordinary("district_delivery")[-1] == pytest.approx([2, 0])


@pytest.mark.parametrize("gauge", ["weir", "mouth"])
def test_other_rights_have_what_local_ones_leave(gauge):
    run = simulate(
        2,
        {"gain": 9},
        gauges={"weir": {"river": "mouth", "gains": "gain"}, "mouth": {}},
        districts={"town": town(4), "city": town(7)},
        canals={
            "ditch": {"intake": "weir", "nodes": {"town": {}}},
            "pipe": {"intake": gauge, "nodes": {"city": {}}},
        },
        rights={"town": {"canal": "ditch", "priority": 9, "local": True}, "city": {"canal": "pipe"}},
    )
    assert run("district_delivery")[-1] == pytest.approx([4, 5])


def test_no_more_is_released_than_a_shared_canal_carries():
    run = river(rights=BACKED, reach={"reach": 5})
    assert run("district_delivery")[-1] == pytest.approx([4, 1])
    assert run("reservoir_release", "lake")[-1] == pytest.approx(5)


def test_a_right_keeps_to_its_flow_and_its_volume():
    run = river(20, rights={"town": {"flow": 1}, "farm": {"volume": 7}}, days=4)
    assert run("right_diversion", "town") == pytest.approx([1, 1, 1, 1])
    assert run("right_diversion", "farm") == pytest.approx([3, 3, 1, 0])


def test_the_operator_sets_aside_the_years_water_for_backed_rights():
    free, backed = (river(rights=own, days=1)("reservoir_available", "lake")[0] for own in ({}, BACKED))
    assert free - backed == pytest.approx(7 * 364, rel=1e-3)


@pytest.mark.parametrize(
    ("rights", "message"),
    [
        ({"farm": {"holders": ["town", "farm"]}}, "rights.farm.local.*one district"),
        ({"farm": {"priority": 1}}, "priority.*each need their own"),
    ],
)
def test_a_local_right_has_one_holder_and_its_own_priority(rights, message):
    with pytest.raises(InputError, match=message):
        river(rights=rights)


def net(gain, real=None, **more):
    """The two usually took 7 together, and the gain is usually -5. A record is of a year cut by half."""
    forcing = {"gain": gain} | ({} if real is None else {"real": real})
    series = {
        "gain": forecast(-5) | {"optional": True},
        "real": forecast(7) | {"optional": True, "signed": False},
    }
    weir = {"net_of": "real", "net_of_share": 0.5}
    return river(forcing=forcing, series=series, weir=weir, rights=BACKED, **more)


def test_water_that_a_given_gain_is_net_of_is_not_taken_twice():
    halved = {"town": town(4, curtailment=0.5), "farm": town(3, curtailment=0.5)}
    run = net(10, districts=halved)
    assert run("gauge_added_back", "weir") == pytest.approx(3.5)
    assert run("gauge_flow", "weir") == pytest.approx(10)


def test_a_user_who_is_cut_leaves_that_water_in_the_river():
    run = net(10, real=7, districts={"farm": town(3, curtailment=1)})
    assert run("gauge_flow", "weir") == pytest.approx(10 + 3)


def test_a_modelled_gain_is_natural_and_the_users_own_demand_applies():
    run = net(np.nan, districts={"town": town(6)})
    assert run("gauge_added_back", "weir") == pytest.approx(7)
    assert run("reservoir_release", "lake") == pytest.approx(6 + 3 - (7 - 5))


def test_what_a_channel_cannot_carry_leaves_the_river():
    run = river(20, below={"channel_capacity": 10, "loss": 0.1})
    assert run("gauge_flow", "mouth") == pytest.approx(10)
    assert run("gauge_loss", "mouth") == pytest.approx(20 - 7 - 10)


def test_no_dam_releases_more_for_a_standard_than_the_channel_carries():
    run = river(7, below={"channel_capacity": 4, "minimum_flow": 9})
    assert run("reservoir_release", "lake") == pytest.approx(4)


def test_flow_round_a_gauge_offsets_the_gain_of_a_limited_channel_that_is_listed_before_it():
    gauges = {
        "top": {"river": "narrows", "gains": "loss", "diversion_capacity": 1},
        "narrows": {"river": "mouth", "gains": "gain", "diversion_capacity": 1, "channel_capacity": 50},
        "mouth": {"gains": "gain"},
    }
    run = simulate(1, {"loss": -20, "gain": 12}, gauges=gauges)
    assert list(run.dataset["gauge"].values) == ["narrows", "top", "mouth"]
    assert run("gauge_flow", "mouth") == pytest.approx(12 - (20 - 1 - 12 - 1))
