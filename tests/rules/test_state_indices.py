"""Indices of storage, elevation and recent flow, with their zones and revisions, against arithmetic."""

import numpy as np
import pytest
from pytest import approx
from tiny import canal, contract, forecast, lake, simulate, town

#: Ten feet for each 100 TAF.
CURVE = {"storage": [0, 1000], "elevation": [500, 600]}
ZONES = {"types": ["normal", "low"], "bounds": [80]}


def storage(kind="storage", *reservoirs, **keys):
    return {"i": {"kind": kind, "reservoirs": list(reservoirs or ["lake"]), **keys}}


def draining(days, indices, release=10, **named):
    """A lake of 100 in 1,000."""
    dam = lake(100, 1000, minimum_release=release, curve=CURVE)
    return simulate(days, indices=indices, reservoirs={"lake": dam}, **named)


@pytest.mark.parametrize(
    ("kind", "alone", "together"),
    [
        ("storage", [100, 90], [400, 390]),
        ("fullness", [0.1, 0.09], [400 / 1500, 390 / 1500]),
        ("elevation", [510, 509], [520, 519.5]),
    ],
)
def test_an_index_reads_one_lake_or_several_as_the_day_opens(kind, alone, together):
    reservoirs = {"lake": lake(100, 1000, minimum_release=10, curve=CURVE), "b": lake(300, 500, curve=CURVE)}
    indices = storage(kind) | {"both": storage(kind, "lake", "b")["i"]}
    run = simulate(2, indices=indices, reservoirs=reservoirs)
    assert run("index_value", "i") == approx(alone)
    assert run("index_value", "both") == approx(together)


def test_a_release_that_is_a_tenth_of_storage_empties_a_lake_geometrically():
    run = draining(20, storage(), {"by": "i", "at": [0, 1000], "values": [0, 100]})
    assert run("reservoir_storage", "lake") == approx(100 * 0.9 ** np.arange(1, 21))


def test_a_zone_is_entered_below_its_bound():
    run = draining(5, storage(**ZONES), {"by": "i", "normal": 10, "low": 1})
    assert run("reservoir_storage", "lake") == approx([90, 80, 70, 69, 68])
    assert run("index_type", "i").tolist() == [0, 0, 0, 1, 1]


def zones_of(levels, **keys):
    index = {"kind": "series", "series": "q", "types": ["a", "b", "c"], "bounds": [60, 30], **keys}
    dam = lake(minimum_release={"by": "i", "a": 0, "b": 1, "c": 2})
    run = simulate(len(levels), {"q": levels}, indices={"i": index}, reservoirs={"lake": dam})
    return run("reservoir_release", "lake").tolist()


def test_a_zone_is_left_only_at_its_own_level():
    levels = [65, 59, 65, 70, 65, 20, 39, 40, 20, 69, 20, 75]
    assert zones_of(levels, leave_at=[70, 40]) == [0, 1, 1, 0, 0, 2, 2, 1, 2, 1, 2, 0]
    assert zones_of(levels) == [0, 1, 0, 0, 0, 2, 1, 1, 2, 0, 2, 0]


def test_a_bound_may_change_through_the_year():
    assert zones_of([50] * 4, bounds=[{"steps": {"10-01": 40, "10-03": 60}}, 30]) == [0, 0, 1, 1]


def test_a_drought_stage_curtails_a_town_until_the_lake_has_recovered():
    run = simulate(
        8,
        {"q": [0, 0, 0, 0, 15, 15, 0, 0]},
        indices=storage(**ZONES, leave_at=[85]),
        reservoirs={"lake": lake(95, inflow="q", river="g")},
        districts={"town": town(10, curtailment={"by": "i", "normal": 0, "low": 0.5})},
        gauges={"g": {}},
        canals={"ditch": {"intake": "g", "nodes": {"town": {}}}},
        rights={"old": {"canal": "ditch", "backed_by": ["lake"]}},
    )
    assert run("district_delivery", "town") == approx([10, 10, 5, 5, 5, 5, 10, 5])
    assert run("reservoir_storage", "lake") == approx([85, 75, 70, 65, 75, 85, 75, 70])
    assert run("district_demand", "town") == approx([10] * 8)


def test_water_that_is_curtailed_stays_in_the_lake_and_wells_make_up_for_it():
    run = simulate(
        reservoirs={"lake": lake()},
        contracts={"c": contract(a=1e3)},
        districts={"a": town(2, curtailment=0.25)},
        canals={"main": canal("lake", a=9)},
    )
    assert run("reservoir_release", "lake") == approx([1.5] * 3)
    assert run("district_pumping", "a") == approx([0.5] * 3)


def test_an_index_is_revised_only_on_its_days():
    run = draining(6, storage(revised_on=["10-03", "10-05"]))
    assert run("index_value", "i") == approx([100, 100, 80, 80, 60, 60])


def test_a_revision_waits_for_the_day_on_which_it_takes_effect():
    run = draining(6, storage(revised_on=["10-02"], takes_effect="10-05", initial=7))
    assert run("index_value", "i") == approx([7, 7, 7, 7, 90, 90])


def test_an_index_is_revised_again_each_year_and_once_in_a_leap_february():
    run = draining(3 * 365, storage(revised_on=["02-28"]), release=0.05)
    before = {"2002-02-28": 150, "2003-02-27": 150, "2003-02-28": 515, "2004-02-29": 880}
    for day, days_of_release in before.items():
        assert run.on(day, "index_value", "i") == approx(100 - 0.05 * days_of_release)


def test_recent_flow_is_the_mean_of_the_days_up_to_yesterday():
    index = {"kind": "flow", "gauge": "g", "days": 3, "types": ["wet", "dry"], "bounds": [5]}
    run = simulate(6, {"q": [3, 6, 9, 0, 0, 99]}, indices={"i": index}, gauges={"g": {"gains": "q"}})
    assert run("index_value", "i")[1:] == approx([3, 4.5, 6, 5, 3])
    assert run("index_type", "i").tolist() == [0, 1, 1, 0, 0, 1]


def test_recent_flow_is_in_the_unit_of_flow():
    index = {"kind": "flow", "gauge": "g"}
    units = {"volume": "Mm3", "flow": "m3/s"}
    run = simulate(2, {"q": 40}, units=units, indices={"i": index}, gauges={"g": {"gains": "q"}})
    assert run("index_value", "i")[1] == approx(40)


def projecting(days, inflow=3, **keys):
    """A lake that is forecast to gain 3 a day, and releases 1."""
    dam = lake(100, 1000, inflow="q", minimum_release=1, curve=CURVE) | keys.pop("dam", {})
    indices = storage(**{"projected_for": "01-01"} | keys)
    return simulate(days, {"q": inflow}, series={"q": forecast(3)}, indices=indices, reservoirs={"lake": dam})


def test_a_projection_that_is_right_never_changes_and_then_moves_on_a_year():
    run = projecting(93)
    assert run("index_value", "i")[1:92] == approx([100 + 2 * 92] * 91)
    assert run.on("2002-01-01", "index_value", "i") == 1000


def test_a_projection_has_the_forecast_and_not_the_inflow_to_come():
    run = projecting(4, inflow=0, kind="elevation")
    assert run("index_value", "i")[1:] == approx(
        [500 + (100 - day + 2 * (92 - day)) / 10 for day in (1, 2, 3)]
    )


@pytest.mark.parametrize(
    ("dam", "expected"), [({"flood_curve": 200}, 200), ({"minimum_release": 9, "dead_pool": 20}, 20)]
)
def test_a_projection_stays_between_the_dead_pool_and_the_flood_curve(dam, expected):
    assert projecting(2, dam=dam)("index_value", "i")[1] == approx(expected)


def test_a_projection_counts_the_dam_above_and_the_users_below():
    run = simulate(
        3,
        indices=storage(projected_for="11-01"),
        reservoirs={"upper": lake(minimum_release=5, river="lake"), "lake": lake(100, river="g")},
        gauges={"g": {}},
        districts={"town": town(2)},
        canals={"ditch": {"intake": "g", "nodes": {"town": {}}}},
        rights={"old": {"canal": "ditch", "backed_by": ["lake"]}},
    )
    assert run("index_value", "i")[1:] == approx([100 + 31 * 3] * 2)
