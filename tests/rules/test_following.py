"""`explain` names the indices and columns that a day's rule followed, and no others."""

import numpy as np
import pytest
from tiny import canal, contract, lake, simulate, town

from acrefoot.results.explaining import explain
from acrefoot.results.opening import results_of

STAGE = {"stage": {"kind": "fullness", "reservoirs": ["lake"], "types": ["full", "low"], "bounds": [0.6]}}
CUT = {"by": "stage", "full": 0, "low": 0.5}
FARM = {"contracts": {"k": contract(a=5e3)}, "canals": {"main": canal("lake", a=9)}}


def why(label, columns=None, day="2001-10-01", days=1, **sections):
    series = {name: {"signed": False} for name in columns or ()} | sections.pop("series", {})
    run = simulate(days, columns, series=series, **{"reservoirs": {"lake": lake()}} | sections)
    found = explain(results_of(run.dataset), label, np.datetime64(day))[0]
    return found.limit, [(own.id, own.type) for own in found.follows]


def test_a_type_goes_by_the_bounds_of_that_day():
    sections = {
        "indices": {"i": {"kind": "series", "series": "q", "types": ["wet", "dry"], "bounds": [1]}},
        "reservoirs": {"lake": lake(minimum_release={"by": "i", "wet": 2, "dry": 1})},
        "scenario": "[[changes]]\nstart = 2001-10-02\nset.indices.i.bounds = [3]",
    }
    found = [why("lake", {"q": 2}, day, 2, **sections)[1] for day in ("2001-10-01", "2001-10-02")]
    assert found == [[("i", "wet")], [("i", "dry")]]


def test_only_the_column_of_todays_type_is_named():
    release = {"by": "stage", "full": {"series": "usual"}, "low": {"series": "least"}}
    found = why(
        "lake", {"usual": 2, "least": 1}, indices=STAGE, reservoirs={"lake": lake(minimum_release=release)}
    )
    assert found == ("minimum_release", [("stage", "low"), ("least", None)])


def test_a_release_for_contractors_follows_their_curtailment():
    found = why("lake", indices=STAGE, districts={"a": town(2, curtailment=CUT)}, **FARM)
    assert found == ("canal_orders", [("stage", "low")])


def test_a_private_user_follows_its_hosts_curtailment():
    sections = {
        "land": {"water_use": {"grass": 36}},
        "districts": {"a": {"crops": {"grass": 1e4}, "curtailment": CUT}},
        "private_users": {"estate": {"hosts": ["a"], "share": 0.5}},
    }
    assert why("estate", indices=STAGE, **sections, **FARM) == ("curtailment", [("stage", "low")])


RIVER = {
    "reservoirs": {"lake": lake(river="weir")},
    "gauges": {"weir": {}},
    "canals": {name: {"intake": "weir", "nodes": {name[0]: {}}} for name in ("a_ditch", "b_ditch")},
}


def test_a_release_for_an_intake_follows_the_demand_there():
    districts = {"a": {"demand": {"series": "use"}, "curtailment": CUT}, "b": {"demand": {"series": "other"}}}
    rights = {"a": {"canal": "a_ditch", "backed_by": ["lake"]}, "b": {"canal": "b_ditch"}}
    found = why("lake", {"use": 2, "other": 0}, indices=STAGE, districts=districts, rights=rights, **RIVER)
    assert found == ("intake_orders", [("use", None), ("stage", "low")])


def test_a_district_follows_only_the_rights_that_serve_it():
    rights = {
        f"{name}_right": {"canal": f"{name}_ditch", "flow": {"series": f"{name}_most"}, "backed_by": ["lake"]}
        for name in "ab"
    }
    found = why(
        "a", {"a_most": 1, "b_most": 1}, districts=dict.fromkeys("ab", town(2)), rights=rights, **RIVER
    )
    assert found == ("right_used", [("a_most", None)])


@pytest.mark.parametrize("key", ["rating", "turbine_limit"])
def test_a_release_for_power_follows_what_caps_the_plant(key):
    house = {"reservoirs": ["lake"], "head": 100, "rating": 50, "target": 40, key: {"series": "most"}}
    found = why(
        "lake", {"most": 1}, series={"most": {"kind": "reading", "signed": False}}, powerhouses={"dam": house}
    )
    assert found == ("power_target", [("most", None)])
