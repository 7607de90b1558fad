import re
from functools import partial
from pathlib import Path

import pytest
from tiny import VALLEY, same, valley

import acrefoot
from acrefoot import InputError
from acrefoot.inputs.loading import load_timeline, parse_setting
from acrefoot.inputs.patching import merged


@pytest.fixture
def scenario(tmp_path):
    def write(text, name="change.toml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def last_reach(run):
    return run["canal_capacity"].isel(reach=-1).to_pandas() / 0.0864  # in m3/s


def test_a_dated_change_holds_from_its_start_to_the_day_before_until():
    capacity = last_reach(valley(scenario="raised-dam"))
    assert capacity[["2005-05-31", "2005-06-01", "2005-08-31", "2005-09-01"]].round(9).tolist() == [
        12,
        6,
        6,
        12,
    ]


def test_a_change_does_nothing_before_its_day_and_takes_effect_after():
    raised, present = valley(scenario="raised-dam"), valley()
    assert same(*(run.sel(time=slice(None, "2005-05-31")) for run in (raised, present)))
    assert present["reservoir_storage"].max() <= 260 < raised["reservoir_storage"].max() <= 340


def test_later_scenarios_and_then_settings_win_on_every_date(scenario):
    stack = ["raised-dam", scenario("canals.main.nodes.orchards.reach = 9")]
    assert set(last_reach(valley(scenario=stack)).round(9)) == {9}
    assert set(
        last_reach(valley(scenario=stack, settings={"canals.main.nodes.orchards.reach": 3})).round(9)
    ) == {3}


def test_a_bank_added_on_a_date_takes_water_only_from_then(scenario):
    added = scenario("""
        [[changes]]
        start = 2004-10-01
        set.banks.new = { basin = { recharge = 5, volume = 1 }, members = { town = { share = 1 } } }
        set.canals.main.nodes.new = { after = "fan", reach = 18 }
    """)
    balance = valley(scenario=added)["bank_balance"].sel(bank="new").to_pandas()
    assert balance[:"2004-09-30"].max() == 0 < balance.iloc[-1]


def test_tables_merge_but_a_schedule_is_replaced_whole_unless_a_key_reaches_inside():
    old = {"dam": {"size": 1, "curve": {"01-01": 1, "06-01": 2}, "months": [1, 2, 3]}}
    assert merged(old, {"dam": {"curve": {"03-01": 5}}})["dam"] == old["dam"] | {"curve": {"03-01": 5}}
    assert merged(old, {"dam.curve.06-01": 5})["dam"]["curve"] == {"01-01": 1, "06-01": 5}
    assert merged(old, {"dam.months.1": 5})["dam"]["months"] == [5, 2, 3]
    assert old["dam"]["months"] == [1, 2, 3]


def test_a_setting_is_toml_or_else_a_word():
    assert parse_setting("a.b = [1, 2]") == ("a.b", [1, 2])
    assert parse_setting("a.b=flood_curve") == ("a.b", "flood_curve")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "reservoirs.lake.capacty = 1",
            "reservoirs.lake.capacty: is not a known key; did you mean capacity?",
        ),
        ("reservoirs.lake.capacity = -1", "reservoirs.lake.capacity: found -1"),
        ("reservoirs.lake.capacity = nan", "reservoirs.lake.capacity: found nan"),
        ("reservoirs.laek.capacity = 1", "is required, since laek is a new entry in reservoirs"),
        ("reservoirs.lake.dead_pool = 999", "dead_pool 999 is more than capacity 260"),
        ("reservoirs.lake.inflow = 'rivre'", "did you mean river?"),
        ("reservoirs.lake.minimum_release = [1, 2]", "found 2 monthly values; give 12"),
        ("reservoirs.lake.flood_curve = { 02-30 = 1 }", '"02-30" is not a day of every year'),
        ("contracts.project.holders.twon = 1", "did you mean town?"),
        ("gauges.a.river = 'b'\ngauges.b.river = 'a'", "gauges.a.river: the river runs in a loop"),
        ("canals.main.nodes.town.reach = -5", "canals.main.nodes.town.reach: found -5"),
        ("canals.main.nodes.twn.reach = 5", "canals.main.nodes.twn: twn is not a district"),
        ("sources.a.sum.b = 1", "sources.a.sum: b is not a source listed earlier"),
        ("reading.units.rivr = 'cfs'", "did you mean river?"),
        ("reading.dates = 'dmy'", "reading.dates: found 'dmy'"),
        pytest.param(f"a = {'[' * 5000}{']' * 5000}", "is not valid TOML", id="nested too deep"),
        ("banks.fan.members.town.share = 0.9", "shares add up to 1.6"),
        ("[[changes]]\nstart = 2005-01-01\nuntil = 2004-01-01\nset = {}", "must come after"),
        ("[[changes]]\nstart = 2050-01-01\nset.banks.fan.wells = -1", "banks.fan.wells (from 2050-01-01)"),
        ("format_version = 2", "format_version: found 2"),
        ("", "is empty"),
        ("capacity == 1", "is not valid TOML"),
    ],
)
def test_a_mistake_is_named_by_file_key_and_cause(text, message, scenario):
    with pytest.raises(InputError, match=f"change.toml: .*{re.escape(message)}"):
        valley(scenario=scenario(text))


def test_a_misspelt_name_suggests_the_right_one():
    with pytest.raises(InputError, match="did you mean historical"):
        acrefoot.run(scenario="historic")
    with pytest.raises(InputError, match="did you mean california"):
        acrefoot.run("califronia")


def test_two_files_of_a_system_may_not_set_the_same_value(basin):
    (basin / "more.toml").write_text("reservoirs.lake.capacity = 1")
    with pytest.raises(InputError, match=r"more.toml: reservoirs.lake.capacity: is also set"):
        acrefoot.run(basin)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_system_saved_on_windows_gives_the_same_run(basin, encoding):
    file = basin / "system.toml"
    file.write_bytes(file.read_text().replace("\n", "\r\n").encode(encoding))
    assert same(acrefoot.run(basin, years=1), valley(forcing=None, years=1))


def test_a_legacy_code_page_is_refused_only_where_it_could_garble_a_name(basin):
    (basin / "more.toml").write_bytes("reservoirs.lake.name = 'Lake'  # Озеро".encode("cp1251"))
    assert same(acrefoot.run(basin, years=1), valley(forcing=None, years=1))
    (basin / "more.toml").write_bytes("reservoirs.lake.name = 'Озеро'".encode("cp1251"))
    with pytest.raises(InputError, match=r"more.toml: line 1: .* save the file as UTF-8"):
        acrefoot.run(basin)


def test_a_copy_of_a_bundled_system_runs_as_it_does_and_can_be_edited(command):
    assert command("init", "mine")[0] == 0
    assert same(acrefoot.run("mine", "historical", years=1), acrefoot.run(scenario="historical", years=1))
    file = Path("mine/reservoirs.toml")
    file.write_text(file.read_text().replace("capacity = 4552", "capacty = 4552"))
    assert "reservoirs.toml: reservoirs.SHA.capacty: is not a known key" in command("check", "mine")[2]
    status, _, errors = command("init", "mine")
    assert (status, "is in use" in errors, "capacty" in file.read_text()) == (2, True, True)


def test_a_reservoir_with_no_capacity_is_empty_and_passes_its_inflow():
    run = valley(settings={"reservoirs.lake.capacity": 0})
    assert not run["reservoir_storage"].any()
    assert not run["energy_generation"].any()
    assert run["reservoir_release"].values == pytest.approx(run["reservoir_inflow"].values)


def test_a_reservoir_that_is_removed_on_a_date_spills_what_it_held(scenario):
    run = valley(scenario=scenario("[[changes]]\nstart = 2005-10-01\nset.reservoirs.lake.capacity = 0"))
    held, day = run["reservoir_storage"].sel(time="2005-09-30").item(), run.sel(time="2005-10-01")
    assert held > 15
    assert day["reservoir_release"].item() == pytest.approx(held + day["reservoir_inflow"].item())
    assert not run["reservoir_storage"].sel(time=slice("2005-10-01", None)).any()


@pytest.mark.parametrize(
    ("system", "keys", "variable", "part"),
    [
        (VALLEY, "canals.main.nodes.town.reach", "district_delivery", "town"),
        (VALLEY, "banks.fan.members.town.limit banks.fan.members.orchards.limit", "bank_balance", "fan"),
        (VALLEY, "banks.fan.wells", "district_recovery", "orchards"),
        (
            VALLEY,
            "contracts.project.holders.town contracts.project.holders.orchards",
            "district_supply",
            "town",
        ),
        (VALLEY, "districts.orchards.crops.almond", "district_demand", "orchards"),
        (VALLEY, "districts.town.municipal", "district_demand", "town"),
        (VALLEY, "powerhouses.dam.rating", "energy_generation", "dam"),
        (VALLEY, "pumping_plants.wells.lift", "energy_pumping", "wells"),
        ("california", "delta.projects.HRO.most_capacity", "pump_export", "HRO"),
        ("california", "reservoirs.SLS.capacity", "reservoir_storage", "SLS"),
    ],
)
def test_the_manuals_way_takes_each_kind_of_part_out_of_service(system, keys, variable, part):
    run = valley if system == VALLEY else partial(acrefoot.run, years=1)
    before, after = (run(settings=own)[variable] for own in ({}, dict.fromkeys(keys.split(), 0)))
    assert abs(after.sel({after.dims[1]: part})).max() < 1e-9 < before.sel({before.dims[1]: part}).max()


def test_a_plan_may_have_a_reservoir_with_no_capacity():
    dam = next(iter(load_timeline("jucar").system.reservoirs))
    plan = acrefoot.plan("jucar", years=1, settings={f"reservoirs.{dam}.capacity": 0})
    assert abs(plan["reservoir_storage"].sel(reservoir=dam)).max() < 1e-6 < plan["district_delivery"].sum()
