"""A slip in a system is refused in the right file's name, or gets a warning that names its key."""

import re
import warnings
from pathlib import Path

import numpy as np
import pytest
from tiny import VALLEY, same

import acrefoot
from acrefoot import InputError
from acrefoot.inputs.loading import BUNDLED, load_timeline
from acrefoot.inputs.patching import entries, value_at

#: Lists of words that are not ids to be counted, or in which a fit or the first to answer decides.
NOT_COUNTED = r"indices\..*\.(types|table\.\d+)|series\..*|sources\..*|order\..*|observations\..*\.where\..*"


def append(file, text):
    file.write_text(f"{file.read_text() if file.exists() else ''}\n{text}\n")


def refusal(system, *scenarios, settings=None):
    with pytest.raises(InputError) as raised:
        load_timeline(system, scenarios, settings)
    return str(raised.value).replace(f"{system}/", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[districts."St. Mary"]\nmunicipal = 3', 'districts."St. Mary": .* write it as "St Mary"'),
        ('districts."town.2".municipal = 3', 'districts."town.2": .* write it as "town_2"'),
        ('[districts."Co."]', 'districts."Co.": .* write it as "Co"'),
        ('series."q.obs" = {}', 'series."q.obs"'),
        ('contracts.project.holders."No.1" = 3', 'contracts.project.holders."No.1"'),
        ('canals.main.nodes."Mt. Oak" = { reach = 1 }', 'canals.main.nodes."Mt. Oak"'),
        ('land.water_use."sp. wheat" = 500', 'land.water_use."sp. wheat"'),
        ('reading.units."q.obs" = "cfs"', 'reading.units."q.obs"'),
        ('"districts.St. Mary.municipal" = 3', 'districts."St. Mary"'),
        ('[[changes]]\nstart = 2001-01-01\nset.banks."fan.b".members = {}', 'banks."fan.b"'),
    ],
)
def test_a_dot_in_an_id_is_named_as_the_cause(text, message, basin):
    append(basin / "scenarios" / "more.toml", text)
    found = refusal(basin, "more")
    assert re.match(f"scenarios/more.toml: {message}", found)
    assert "cannot have a dot" in found


def test_a_dotted_key_is_not_taken_for_an_id(basin):
    append(basin / "scenarios" / "more.toml", '[reservoirs]\n"lake.flood_curve.11-15" = 190')
    assert load_timeline(basin, ["more"]).system.reservoirs["lake"].flood_curve["11-15"] == 190
    assert "dot" not in refusal(basin, settings={"reservoirs.lake.zzz": 1})
    assert "did you mean capacity" in refusal(basin, settings={"reservoirs": {"lake.capacty": 1}})


@pytest.mark.parametrize("other", ["zz.toml", "calibrated.toml", "scenarios/present.toml"])
@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("dead_pool = 15", "dead_pool = 15000"),
        ("town = { share = 0.3 }", "town = { share = 0.9 }"),
        ("holders = { town = 30", "holders = { twon = 30"),
        ("initial_storage = 120", ""),
    ],
)
def test_a_slip_is_not_blamed_on_another_file_that_adds_to_the_part(other, right, wrong, basin):
    more = "reservoirs.lake.early_release = 1\nbanks.fan.repay_share = 1\ncontracts.project.holders.x = 1"
    append(basin / other, f"{more}\ndistricts.x = {{}}")
    (basin / "system.toml").write_text((VALLEY / "system.toml").read_text().replace(right, wrong))
    assert refusal(basin).startswith("system.toml: ")


def test_values_that_conflict_name_both_files(basin):
    append(basin / "scenarios" / "low.toml", "reservoirs.lake.capacity = 10")
    assert refusal(basin, "low", settings={"reservoirs.lake.name": "Lake"}) == (
        "scenarios/low.toml: reservoirs.lake: dead_pool 15 is more than capacity 10 (see also system.toml)"
    )


def test_a_scenario_that_breaks_another_part_is_blamed_with_its_date(basin):
    append(
        basin / "scenarios" / "kind.toml",
        "[[changes]]\nstart = 2005-01-01\nset.series.snowpack.kind = 'flow'",
    )
    assert refusal(basin, "kind").startswith("scenarios/kind.toml: series.river.snow (from 2005-01-01): ")


def test_a_value_that_two_files_set_names_both(basin):
    append(basin / "more.toml", "reservoirs.lake.capacity = 1")
    assert re.fullmatch(r"more.toml: reservoirs.lake.capacity: .*\(see system.toml\)", refusal(basin))


@pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("number", [1e308, -1e308, 1e-308, 10**30, 10**400], ids=lambda n: str(n)[:7])
def test_an_absurd_number_in_any_key_runs_or_is_refused_by_its_key(number):
    dump = load_timeline(VALLEY).system.model_dump(
        include={"reservoirs", "contracts", "banks", "powerhouses"}
    )
    keys = [
        ".".join(at) for at, own in entries(dump, ()) if type(own) in (int, float) and not at[-1].isdigit()
    ]
    assert len(keys) > 40
    for key in [*keys, "reservoirs.lake.evaporation_when_full", "districts.orchards.crops.almond"]:
        try:
            run = acrefoot.run(VALLEY, years=1, settings={key: number})
        except InputError as error:
            assert re.match(rf"settings: {'.'.join(key.split('.')[:2])}", str(error)), key
        else:
            assert not any(np.isnan(own).any() for own in run.values()), key


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_absurd_number_that_upsets_the_balance_is_refused_in_a_stepped_run_too():
    model = acrefoot.Model(VALLEY, years=2)
    model.change({"reservoirs.lake.minimum_release": 1e308})
    with pytest.raises(
        InputError, match=r"reservoirs.lake.minimum_release \(from 1996-10-01\): 1e\+308 is too large"
    ):
        model.run_to()


def test_a_huge_capacity_still_stands_for_no_limit():
    with pytest.warns(UserWarning, match=r"settings: reservoirs.lake.max_release: 1e\+30 is too large"):
        huge = acrefoot.run(VALLEY, years=1, settings={"reservoirs.lake.max_release": 1e30})
    assert same(huge, acrefoot.run(VALLEY, years=1, settings={"reservoirs.lake.max_release": None}))


@pytest.mark.parametrize(
    ("key", "id"),
    [("powerhouses.dam.reservoirs", "lake"), ("pumping_plants.wells.private_wells", "orchards")],
)
def test_an_id_that_is_listed_twice_counts_once(key, id):
    with pytest.warns(UserWarning, match=f"settings: {key}: lists {id} twice"):
        twice = acrefoot.run(VALLEY, years=1, settings={key: [id, id]})
    assert same(twice, acrefoot.run(VALLEY, years=1))


@pytest.mark.parametrize(
    ("system", "scenario"), [("california", "sgma"), ("ga-mampa", "present"), ("jucar", "present")]
)
def test_no_list_of_ids_keeps_a_repeat(system, scenario):
    once = load_timeline(system, [scenario]).system.model_dump(mode="json")
    lists = {
        ".".join(at): [*own, own[0]]
        for at, own in entries(once, ())
        if isinstance(own, list) and own and all(isinstance(entry, str) for entry in own)
    }
    pairs = r".*\.(revised|season)"
    doubled = {key: own for key, own in lists.items() if not re.fullmatch(f"{NOT_COUNTED}|{pairs}", key)}
    with pytest.warns(UserWarning, match="twice") as caught:
        twice = load_timeline(system, [scenario], doubled).system.model_dump(mode="json")
    assert len(caught) == len(doubled)
    assert {key: value_at(twice, key) for key in doubled} == {key: value_at(once, key) for key in doubled}


@pytest.mark.parametrize(
    ("system", "key", "value"),
    [
        (VALLEY, "reservoirs.lake.initial_storage", 261),
        (VALLEY, "reservoirs.lake.carryover_target", 60e6),
        (VALLEY, "reservoirs.lake.flood_curve", {"10-01": 260e3, "03-01": 200e3}),
        (VALLEY, "contracts.project.carryover_limit", 20e3),
        (VALLEY, "banks.fan.members.town.initial_balance", 20e3),
        ("california", "banks.KWB.members.WON.initial_balance", 300e3),
        ("california", "delta.salinity.initial", 80e3),
        ("jucar", "aquifers.{}.initial_head", 5000),
        ("ga-mampa", "wetlands.valley.natural.biomass", 30e3),
        ("ga-mampa", "communities.villages.food", 100e3),
    ],
)
def test_a_value_in_another_unit_gets_a_warning_that_names_its_key(system, key, value):
    key = key.format(*load_timeline(system).system.aquifers)
    with pytest.warns(UserWarning, match=f"^settings: {key}: ") as caught:
        load_timeline(system, settings={key: value})
    assert len(caught) == 1


@pytest.mark.parametrize("arguments", ["check valley", "run --system valley --years 1"])
def test_commands_give_such_a_warning_as_one_line(arguments, basin, command):
    file = basin / "system.toml"
    file.write_text(file.read_text().replace("initial_storage = 120", "initial_storage = 120e6"))
    status, _, errors = command(*arguments.split())
    assert (status, errors.count("\n")) == (0, 1)
    assert errors.startswith(
        f"warning: {Path('valley/system.toml')}: reservoirs.lake.initial_storage: 1.2e+08 "
    )


def test_sound_systems_get_no_warning(basin):
    append(
        basin / "scenarios" / "low.toml", "[[changes]]\nstart = 2005-01-01\nset.reservoirs.lake.capacity = 50"
    )
    with warnings.catch_warnings(action="error"):
        for file in [*BUNDLED.glob("*/scenarios/*.toml"), *basin.glob("scenarios/*.toml")]:
            assert load_timeline(file.parents[1], [file.stem], fitted=False).system.name


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_absurd_number_that_stops_a_plans_solver_is_refused_by_its_key():
    key = f"reservoirs.{next(iter(load_timeline('jucar').system.reservoirs))}.initial_storage"
    with pytest.raises(InputError, match=rf"settings: {key}: 1e\+308 is too large"):
        acrefoot.plan("jucar", years=1, settings={key: 1e308})
