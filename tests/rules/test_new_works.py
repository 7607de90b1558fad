"""Tunnels under the delta, rights to high flows alone, and standards that are a share of natural flow."""

import numpy as np
import pytest
from pytest import approx
from test_delta import BANDS, estuary
from test_local_rights import BACKED, river
from tiny import forecast, lake, simulate, town

from acrefoot.errors import InputError

TUNNEL = {"gauge": "vernalis", "capacity": 15}
IDLE = {"capacity": 0}


def tunnelled(flows, tunnel=None, **delta):
    """The state's pumps take 20, and its tunnel up to 15 more."""
    return estuary(flows, state={"tunnel": TUNNEL | (tunnel or {})}, federal=IDLE, **delta)


def test_a_tunnel_takes_the_outflow_that_no_standard_needs_and_counts_as_export():
    run = tunnelled([25, 34, 90])
    assert run("pump_export", "s") == approx([15, 24, 35])
    assert run("pump_tunnel_export", "s") == approx([0, 4, 15])
    assert run("reservoir_storage", "s_south") == approx([15, 39, 74])


def test_it_escapes_the_limit_on_reverse_flow_and_adds_none():
    run = tunnelled([30], minimum_outflow=0, reverse_flow={"bands": BANDS, "season": 1, "limit": -2})
    assert run("pump_export", "s") == approx([18 + 12])
    assert run("delta_reverse_flow") == approx([-2])


@pytest.mark.parametrize(
    ("tunnel", "keys", "exports"),
    [
        ({"most_exports": 26}, {}, 26),
        ({}, {"export_ratio": 0.25}, 25),
        ({}, {"export_cap": {"season": 1, "exports": 3, "lifted_above": 78}}, 22),
        ({}, {"dams": {"s_south": {"initial_storage": 1e5 - 23}}}, 23),
    ],
)
def test_it_keeps_to_its_canal_the_export_ratio_a_cap_and_the_room_in_storage(tunnel, keys, exports):
    assert tunnelled([100], tunnel, **keys)("pump_export", "s") == approx([exports])


def test_the_most_generous_bypass_rule_in_season_applies():
    rules = {
        "low": {"diversion": [[0, 0], [100, 5]], "season": {"steps": {"10-01": 1, "10-04": 0}}},
        "high": {"diversion": [[70, 0], [90, 20]], "season": {"steps": {"10-01": 1, "10-03": 0}}},
    }
    run = tunnelled([60, 80, 80, 80], {"bypass": rules})
    assert run("pump_tunnel_export", "s") == approx([3, 10, 4, 0])


def test_a_project_counts_on_what_its_tunnel_will_take():
    sections = {"series": {"river": forecast(100)}}
    plain = estuary([100], federal=IDLE, sections=sections)("reservoir_forecast", "s_south")
    assert tunnelled([100], sections=sections)("reservoir_forecast", "s_south") - plain == approx([15 * 364])


def test_a_tunnel_takes_no_more_than_the_river_and_from_one_that_reaches_the_delta():
    with pytest.raises(InputError, match=r"diversion.*found \[5, 9\]"):
        tunnelled([0], {"bypass": {"all": {"diversion": [[5, 9]]}}})
    with pytest.raises(InputError, match=r"tunnel\.gauge.*reaches the delta"):
        tunnelled([0], {"gauge": "s_north"})


def stored(flows, right, names=("pond",), **delta):
    """Each pond is off the river, behind a canal of 30. The delta needs 10, and its pumps take 20."""
    sections = {
        "canals": {f"to_{name}": {"intake": "vernalis", "nodes": {name: {"reach": 30}}} for name in names},
        "rights": {name: {"canal": f"to_{name}"} | right for name in names},
    }
    project = {"storage": "south", "capacity": 20, "basin_share": 1, "surplus_share": 1, "limit_share": 1}
    return simulate(
        len(flows),
        {"river": flows},
        series={"river": forecast(50)},
        reservoirs={name: lake(0, 1e5) for name in (*names, "south")},
        gauges={"vernalis": {"gains": "river", "river": "delta"}},
        delta={"minimum_outflow": 10, "projects": {"p": project}} | delta,
        **sections,
    )


def test_a_right_that_needs_an_excess_takes_nothing_from_exports():
    flows = [25, 38, 90, 25]
    assert stored(flows, {})("pump_export", "p") == approx([0, 0, 20, 0])
    run = stored(flows, {"needs_excess": True})
    assert run("pump_export", "p") == approx([15, 20, 20, 15])
    assert run("right_diversion", "pond") == approx([0, 8, 30, 0])


def test_the_excess_is_beyond_what_the_export_ratio_needs():
    assert stored([60], {"needs_excess": True}, export_ratio=0.4)("right_diversion", "pond") == approx([10])


def test_equal_rights_share_the_excess():
    run = stored([38], {"needs_excess": True}, ("east", "west"))
    assert run("right_diversion")[0] == approx([4, 4])


def test_a_right_leaves_its_bypass_flow_and_expects_to():
    run = stored([35, 47, 99], {"bypass": 40})
    assert run("right_diversion", "pond") == approx([0, 7, 30])
    assert run("reservoir_forecast", "pond")[0] == approx(10 * 364)


def test_no_one_counts_on_an_excess():
    assert stored([50], {"needs_excess": True})("reservoir_forecast", "pond") == approx([0])


def test_those_terms_are_refused_where_they_cannot_act():
    with pytest.raises(InputError, match=r"town\.bypass.*`local`"):
        river(rights={"town": {"bypass": 1}})
    with pytest.raises(InputError, match=r"town\.needs_excess.*must reach the delta"):
        river(rights={"town": {"needs_excess": True, "local": False}})


def test_a_share_of_the_mean_natural_flow_passes_if_it_is_more_than_the_minimum():
    standard = {"minimum_flow": 3, "natural_flow": "natural", "natural_share": 0.4, "natural_days": 2}
    flows = {"natural": np.array([10, 30, 0, 0])}
    run = river(days=4, weir=standard, rights=BACKED, forcing=flows)
    assert run("gauge_flow", "weir") == approx([4, 8, 6, 3])
    assert run("district_delivery", "town") == approx(4)


def test_users_are_cut_ahead_for_the_share_of_the_natural_flow_that_is_forecast():
    standard = {"natural_flow": "natural", "natural_share": 0.4}
    sections = {"series": {"natural": forecast(5)}, "forcing": {"natural": 5}, "districts": {"farm": town(0)}}
    dam = lake(365 * 5, river="weir", drought_reserve=0)
    run = river(weir=standard, rights=BACKED, reservoirs={"lake": dam}, **sections)
    assert run("district_delivery", "town") == approx(5 - 2)
