"""The planner's former spellings, wherever they can be written."""

import json

import pytest
from farm import FARM, YEAR, written, yearly

import acrefoot
from acrefoot import InputError
from acrefoot.inputs.loading import load_timeline
from acrefoot.results.opening import system_from

WEIR = {"gauge": "g", "districts": ["farm"]}
FORMER = FARM | {"canals": {}, "plan": {"step": "year", "diversions": {"weir": WEIR}}}


@pytest.fixture
def former(tmp_path):
    return written(tmp_path / "former.toml", FORMER)


def system_of(system, settings, *scenarios):
    return load_timeline(system, scenarios, settings).system


def test_the_last_value_wins_in_either_spelling(former):
    old, new = ("plan.diversions.weir.capacity", 1), ("canals.weir.capacity", 2)
    assert system_of(former, dict([old, new])).canals["weir"].capacity == 2
    assert system_of(former, dict([new, old])).canals["weir"].capacity == 1


def test_parts_keep_their_order_though_the_plan_names_them_first(tmp_path):
    system = {"plan": {"gauges.last.loss": 0.1}} | {k: own for k, own in FARM.items() if k != "plan"}
    path = written(tmp_path / "s.toml", system | {"gauges": {"g": {}, "last": {}}})
    assert list(system_of(path, {}).gauges) == ["g", "last"]


def test_a_setting_reaches_a_bundled_canal():
    assert system_of("salt-lake", {"plan.diversions.southwest.capacity": 1}).canals["southwest"].capacity == 1
    assert (
        system_of("jucar", {"plan.diversions.albacete.capacity": 9}).canals["albacete_intake"].capacity == 9
    )


def test_a_diversion_gives_way_to_a_district_or_a_canal_with_its_id(former):
    main = {"reservoirs": ["lake"], "nodes": {"farm": {"reach": 1}}}
    canals = system_of(former, {"plan.diversions.farm": WEIR, "canals.weir": main}).canals
    intakes = {name: own.intake for name, own in canals.items()}
    assert intakes == {"weir_intake": "g", "farm_intake": "g", "weir": None}


@pytest.mark.parametrize("setting", [{"districts": ["other"]}, {"districts.1": "other"}])
def test_a_list_of_districts_replaces_the_one_before(former, setting):
    other = {"districts.other": FARM["districts"]["farm"], "plan.diversions.weir": setting}
    found = acrefoot.plan(former, settings=other)
    assert yearly(found["district_delivery"]) == pytest.approx([0, 6 * YEAR], abs=1e-3)


def test_a_dated_change_keeps_its_dates(former, tmp_path):
    change = "[[changes]]\nstart = 1998-01-01\nuntil = 1999-01-01\n[changes.set]\n"
    (tmp_path / "s.toml").write_text(change + "plan.diversions.weir.districts = []\nplan.gauges.g.loss = 0.5")
    timeline = load_timeline(former, [tmp_path / "s.toml"])
    periods = timeline.periods(timeline.edits[-2].start.replace(1997), timeline.edits[-2].until)
    found = [(own.gauges["g"].loss, own.canals["weir"].nodes["farm"].turnout) for _, own in periods]
    assert found == [(0, None), (0.5, 0), (0, None)]


def test_a_sample_is_migrated_over_a_system_that_was(former):
    sampled = load_timeline(former).with_settings({"plan.diversions.weir.capacity": 3}, "sample 1")
    assert sampled.system.canals["weir"].capacity == 3


def test_a_reservoir_on_the_river_holds_back_what_enters_its_reach(former):
    """Half of the 2 from upstream and all 3 of the gains come in the first half of the year."""
    river = {
        "series": {"q.normal": [0] * 12, "up.normal": [2] * 6 + [0] * 6, "side.normal": [3] * 6 + [0] * 6},
        "gauges": {"top": {"gains": "up", "river": "g"}, "g": {"gains": "side"}},
        "reservoirs.lake.capacity": 9,
        "plan": {"step": "month", "gauges.g.loss": 0.5, "reservoirs.lake.on_river": True},
    }
    found = acrefoot.plan(former, settings=river)
    assert yearly(found["district_delivery"]) == pytest.approx(4 * 181 / 365.25, rel=1e-3)
    assert found["gauge"].values.tolist() == ["g", "top", "lake_inflow"]


def test_a_bundled_reservoir_can_be_taken_off_the_river_or_left_on_it():
    gauges = {own: system_of("jucar", {"plan.reservoirs.tous.on_river": own}).gauges for own in (True, False)}
    assert gauges[True] == system_of("jucar", {}).gauges
    assert gauges[False]["tous_inflow"].river == "tous"


def test_a_bundled_diversion_that_is_moved_keeps_the_reservoirs_above_it():
    rights = system_of("jucar", {"plan.diversions.upper_ribera.gauge": "southern"}).rights
    assert rights["upper_ribera"].backed_by == ["alarcon"]


def test_former_intakes_keep_their_place_in_a_reach_unless_told_otherwise(former):
    assert system_of(former, {}).plan.intakes_first
    assert not system_of(former, {"plan.intakes_first": False}).plan.intakes_first


def test_a_system_that_results_carry_is_read_with_the_rivers_that_it_had():
    plan = FORMER["plan"] | {"reservoirs": {"lake": {"on_river": True}}, "gauges": {"g": {"loss": 0.1}}}
    system = system_from(json.dumps(FORMER | {"format_version": 1, "plan": plan}), '{"changes": []}')
    assert (system.canals["weir"].intake, list(system.gauges), system.gauges["g"].loss) == ("g", ["g"], 0.1)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("plan.diversions.weir.gauge", "h", "plan.diversions.weir.gauge: h is not a gauge"),
        ("plan.diversions.weir.capacity", -1, "plan.diversions.weir.capacity: found -1"),
        ("plan.diversions.weir.capcity", 1, "plan.diversions.weir.capcity: is not a known key; did you mean"),
        (
            "plan.diversions.weir.districts",
            ["fram"],
            "plan.diversions.weir.districts: fram is not a district",
        ),
        ("plan.diversions.weir.districts", 3, "plan.diversions.weir.districts: found 3"),
        ("plan.diversions.wier.capacity", 1, "plan.diversions.wier.gauge: is required"),
        ("plan.diversions", 1, "plan.diversions: found 1"),
        ("plan.gauges.g.loss", 2, "plan.gauges.g.loss: found 2"),
        ("plan.gauges.sea.loss", 0, "plan.gauges: sea is not one of the gauges"),
        ("plan.districts.farm.returns.sea", 0.5, "plan.districts.farm.returns.*: sea is not a gauge"),
        ("plan.reservoirs.lake.on_river", "maybe", "plan.reservoirs.lake.on_river: found 'maybe'"),
    ],
)
def test_a_slip_is_named_as_it_was_written(former, key, value, words):
    with pytest.raises(InputError, match=f"^settings: {words}"):
        load_timeline(former, settings={key: value})
