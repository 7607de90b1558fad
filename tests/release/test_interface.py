"""A program that was written against a release keeps working."""

import json
from functools import reduce
from operator import getitem
from pathlib import Path

import public_interface
import pytest

import acrefoot

RELEASES = {
    file.parent.name: json.loads(file.read_text()) for file in Path(__file__).parent.glob("*/interface.json")
}
BY_POSITION = ("positional_only", "positional_or_keyword")
#: Keys that the schema no longer has, each with a value other than its default and where that must arrive.
MIGRATED = {
    "plan.diversions": ({"new": {"gauge": "g", "districts": []}}, "canals.new.intake", "g"),
    "plan.diversions.*.gauge": ("up", "canals.weir.intake", "up"),
    "plan.diversions.*.districts": ([], "canals.weir.nodes.farm.turnout", 0),
    "plan.diversions.*.capacity": (2, "canals.weir.capacity", 2),
    "plan.districts.*.returns": ({"g": 0.5}, "districts.farm.returns.g", 0.5),
    "plan.gauges.*.loss": (0.1, "gauges.g.loss", 0.1),
    "plan.gauges.*.travel_days": (3, "gauges.g.travel_days", 3),
    "plan.gauges.*.inflow_weight": (0.1, "gauges.g.inflow_weight", 0.1),
    "plan.reservoirs.*.on_river": (True, "gauges.up.river", "lake_inflow"),
}


@pytest.fixture(params=sorted(RELEASES))
def release(request):
    return RELEASES[request.param]


def lost(then, now):
    return [entry for entry in then if entry not in now]


def assert_takes(then, now, name):
    """Every call that was valid still is, and means the same."""
    by_position = [[own[0] for own in arguments if own[1] in BY_POSITION] for arguments in (then, now)]
    assert by_position[1][: len(by_position[0])] == by_position[0], name
    today = {own[0]: own for own in now}
    for argument, kind, *default in then:
        assert argument in today, f"{name}: {argument}"
        assert today[argument][1] in (kind, "positional_or_keyword"), f"{name}: {argument}"
        assert today[argument][2:] == default or not default, f"{name}: {argument}"
    required = [own[0] for own in now if not own[2:] and not own[1].startswith("var_")]
    assert not lost(required, [own[0] for own in then]), name


def test_every_name_exists_and_takes_its_arguments(release):
    today = public_interface.names()
    assert not lost(release["names"], today)
    for name, then in release["names"].items():
        assert set(then or ()) == set(today[name] or ()), name
        if then and "bases" in then:
            assert not lost(then["bases"], today[name]["bases"]), name
        elif then:
            assert_takes(then["arguments"], today[name]["arguments"], name)


def test_every_command_exists_and_takes_its_options(release, command):
    today = public_interface.commands(lambda arguments: command(*arguments.split())[1])
    assert not lost(release["commands"], today)
    for name, then in release["commands"].items():
        arguments, options = today[name]["arguments"], today[name]["options"]
        assert len(arguments) >= len(then["arguments"]), name
        assert arguments.count("required") <= then["arguments"].count("required"), name
        assert not lost(then["options"], options), name
        for flag, now in options.items():
            old = then["options"].get(flag, now | {"required": False})
            assert now["takes_value"] == old["takes_value"], (name, flag)
            assert now["required"] <= old["required"], (name, flag)
            assert old["default"] in (None, now["default"]), (name, flag)
            assert not (now["choices"] and lost(old["choices"], now["choices"])), (name, flag)


def test_every_key_exists_with_its_default_and_no_new_one_is_required(release):
    today = public_interface.keys()
    assert not lost(release["keys"], [*today, *MIGRATED])
    for key, then in release["keys"].items():
        if key in MIGRATED:
            continue
        if "default" in then:
            assert today[key].get("default", "required") == then["default"], key
        assert not lost(then.get("choices", ()), today[key].get("choices", then.get("choices"))), key
    tables = {key.rpartition(".")[0] for key in release["keys"]}
    required = [key for key, own in today.items() if "required" in own and key.rpartition(".")[0] in tables]
    assert not lost(required, [key for key, own in release["keys"].items() if "required" in own])


@pytest.mark.parametrize("key", MIGRATED)
def test_every_migrated_key_is_read_and_keeps_its_default(key):
    ids = {"diversions": "weir", "districts": "farm", "gauges": "g", "reservoirs": "lake"}
    value, now, expected = MIGRATED[key]

    def planned(**settings):
        settings = {key.replace("*", ids[key.split(".")[1]]): own for own in settings.values()}
        system = Path(__file__).parent / "0.1.0/stored/farm.toml"
        return acrefoot.plan(system, settings={"gauges.up.river": "g", **settings}, years=1)

    assert reduce(getitem, now.split("."), json.loads(planned(value=value).attrs["system"])) == expected
    if "default" in (then := RELEASES["0.1.0"]["keys"][key]):
        assert planned(value=then["default"]).equals(planned())


def test_every_unit_is_still_accepted(release, tmp_path, command):
    """A key may take more spellings than can be listed, so each is tried."""
    system = tmp_path / "system.toml"
    system.write_text(
        "name = 'pond'\nseries.q.kind = 'reading'\nreservoirs.pond = { capacity = 1, initial_storage = 0 }"
    )
    for key in ("units.volume", "units.flow", "units.area", "units.depth", "series.*.unit"):
        for unit in release["keys"][key]["choices"]:
            errors = command("check", system, "--set", f"{key.replace('*', 'q')}={unit}")[2]
            assert not errors


@pytest.mark.parametrize(
    ("version", "case"), [(version, case) for version, own in RELEASES.items() for case in own["bundled"]]
)
def test_every_bundled_scenario_has_its_ids_and_variables(version, case, command):
    then, (system, scenario) = RELEASES[version]["bundled"][case], case.split()
    if then["variables"] or scenario == "present":
        ids, variables = public_interface.contents(system, scenario)
    elif system in public_interface.PLANNED:
        ids, variables = {}, {}
        command("init", "copy", "--system", system)
        assert command("check", f"copy/scenarios/{scenario}.toml", "--system", system)[0] == 0
    else:
        ids, variables = acrefoot.Model(system, scenario, years=1, variables=[]).labels, {}
    for dimension, own in then["ids"].items():
        assert [label for label in ids[dimension] if label in own] == own, dimension
    assert not lost(then["variables"], variables)
    for name, own in then["variables"].items():
        assert variables[name]["dimensions"] == own["dimensions"], name
        assert not lost(own, variables[name]), name
        assert not lost(own.get("choices", ()), variables[name].get("choices")), name


def test_every_metric_of_an_ensemble_exists(release):
    today = public_interface.metrics()
    assert {name: today.get(name) for name in release["metrics"]} == release["metrics"]


def test_every_input_can_be_set(release):
    assert not lost(release["inputs"], public_interface.inputs())


def test_every_plot_is_known(release):
    run = acrefoot.run("ga-mampa", years=1)

    def is_known(name):
        with pytest.raises(acrefoot.InputError) as refusal:
            acrefoot.plot(run, name, "nothing", variable="nothing")
        return "there is no plot" not in str(refusal.value)

    assert not is_known("nothing")
    assert [name for name in release["plots"] if not is_known(name)] == []
