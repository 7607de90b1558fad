"""What the user is told of keys that have no effect. That they have none is shown in `test_keys.py`."""

import re
import shutil
import warnings
from datetime import date

import pytest
from tiny import VALLEY, valley

import acrefoot
from acrefoot.inputs.loading import BUNDLED, load_timeline
from acrefoot.inputs.unused.telling import unused_messages

ONLY_A_PLAN_READS = (
    r".*\.toml: (plan\.[\w.]+(, )?)+: (each )?has no effect, since `acrefoot run` does not read it"
)
GAUGE = {"reservoirs.lake.river": "weir", "gauges.weir.inflow_weight": 0.1}


def told(system=VALLEY, scenarios=(), settings=None, command="run", first_day=None):
    return list(unused_messages(load_timeline(system, scenarios, settings), command, first_day))


def scenario(folder, text):
    (path := folder / "mine.toml").write_text(f"format_version = 1\n{text}")
    return path


def add(basin, text):
    (basin / "more.toml").write_text(text)
    return basin


def test_a_run_names_the_setting_and_what_it_needs_and_goes_on(command):
    settings = [word for pair in GAUGE.items() for word in ("--set", "{}={}".format(*pair))]
    status, said, errors = command("run", "--system", VALLEY, "--years", 1, *settings)
    assert errors == "warning: --set: gauges.weir.inflow_weight: has no effect without `travel_days`\n"
    assert (status, "Results" in said) == (0, True)


def test_check_names_the_file(basin, command):
    status, _, errors = command("check", add(basin, "reservoirs.lake.export_weight = 2"))
    assert status == 0
    assert errors.startswith(f"warning: {basin / 'more.toml'}: reservoirs.lake.export_weight: has no effect")


def test_python_gets_warnings_from_runs_models_and_ensembles():
    settings = {"districts.town.well_cost": 0.1}
    match = "settings: districts.town.well_cost: has no effect without `farming`"
    with pytest.warns(UserWarning, match=match):
        valley(settings=settings, years=1)
    with pytest.warns(UserWarning, match=match):
        acrefoot.Model(VALLEY, settings=settings, years=1)
    with pytest.warns(UserWarning, match="samples: sample 0: districts.town.well_cost: has no effect"):
        acrefoot.ensemble(VALLEY, members=1, years=1, samples=[settings], workers=1)


def test_a_plan_lists_what_it_leaves_out_of_a_system_in_one_line():
    settings = {"plan.step": "year", "crops.almond": {"harvest": 2, "price": 3000}}
    with pytest.warns(UserWarning) as caught:
        acrefoot.plan(VALLEY, forcing=VALLEY / "forcing.csv", years=1, settings=settings)
    assert [str(own.message) for own in caught] == [
        f"{VALLEY / 'system.toml'}: these have no effect on `acrefoot plan`: reservoirs (carryover_target, "
        "exceedance), contracts, districts (must_serve, recovery_trigger), banks, powerhouses, "
        "pumping_plants (bank_wells)"
    ]


def test_a_key_of_another_command_is_named_in_full_where_it_was_given(basin, tmp_path):
    add(basin, "plan = { years = 3, discount_rate = 0.05 }\nreluctance = 1")
    path = scenario(tmp_path, "plan.keep_stocks = true")
    assert told(basin, [path], {"plan.step": "month", "reluctance": 2}) == [
        f"{path}: plan.keep_stocks: has no effect, since `acrefoot run` does not read it",
        "settings: plan.step, reluctance: each has no effect, since `acrefoot run` does not read it",
        f"{basin / 'more.toml'}: these have no effect on `acrefoot run`: plan (years)",
    ]
    assert told(basin, command=None) == []


@pytest.mark.parametrize(("start", "count"), [("2003-01-01", 0), ("2005-01-01", 1)])
def test_a_need_must_be_met_on_some_day_on_which_the_key_holds(start, count, tmp_path):
    text = f"""reservoirs.lake.river = "weir"
    gauges.weir = {{}}
    changes = [
        {{ until = 2004-01-01, set.gauges.weir.inflow_weight = 0.1 }},
        {{ start = {start}, set.gauges.weir.travel_days = 2 }},
    ]"""
    assert len(told(scenarios=[scenario(tmp_path, text)])) == count


@pytest.mark.parametrize(("lake", "year", "count"), [("lake", 2001, 1), ("lake", 2006, 0), ("pit", 2001, 0)])
def test_a_starting_value_is_too_late_only_for_a_part_that_is_already_running(lake, year, count, tmp_path):
    text = (
        f"[[changes]]\nstart = 2005-10-01\nset.reservoirs.{lake} = {{ capacity = 300, initial_storage = 30 }}"
    )
    found = told(scenarios=[scenario(tmp_path, text)], first_day=date(year, 1, 1))
    assert len(found) == count
    assert all("reservoirs.lake.initial_storage (from 2005-10-01): has no effect" in own for own in found)


def test_a_holder_that_no_canal_reaches_is_named_and_gets_nothing():
    settings = {"districts.ranch.municipal": 5, "contracts.project.holders.ranch": 5}
    with pytest.warns(
        UserWarning, match="contracts.project.holders.ranch: cannot be delivered without a canal"
    ):
        assert not valley(settings=settings, years=1)["district_delivery"].sel(district="ranch").any()
    with warnings.catch_warnings(action="error", category=UserWarning):
        run = valley(settings=settings | {"canals.main.nodes.ranch.reach": 1}, years=1)
    assert run["district_delivery"].sel(district="ranch").any()


def test_many_parts_with_one_slip_make_one_short_line(basin):
    add(basin, "\n".join(f"districts.d{number}.recovery_pace = 2" for number in range(40)))
    (line,) = told(basin)
    assert "districts.d4.recovery_pace, and 35 more: each has no effect" in line


@pytest.mark.parametrize("system", [*sorted(BUNDLED.iterdir()), VALLEY], ids=lambda path: path.name)
def test_what_came_with_acrefoot_gets_no_warning_even_in_a_copy(system, tmp_path):
    """Only a run of a scenario that sets a plan's own keys is told of them."""
    copy = shutil.copytree(system, tmp_path / "copy")
    for name in ("present", *(file.stem for file in system.glob("scenarios/*.toml"))):
        if system.name in ("jucar", "salt-lake"):
            assert told(copy, [name], command="plan") == []
            assert all(re.fullmatch(ONLY_A_PLAN_READS, line) for line in told(copy, [name]))
        else:
            assert told(copy, [name]) == []
    assert told(system) == []


def test_a_run_is_told_of_the_keys_of_a_bundled_scenario_that_only_a_plan_reads():
    folder, cause = BUNDLED / "jucar" / "scenarios", "has no effect, since `acrefoot run` does not read it"
    assert told("jucar", ["mild-sustainable"]) == [
        f"{folder / 'mild-unsustainable.toml'}: plan.districts.CJT.least_pumping: {cause}",
        f"{folder / 'mild-sustainable.toml'}: plan.keep_stocks: {cause}",
    ]


def test_a_value_that_was_changed_in_a_copy_is_the_users(tmp_path):
    copy = shutil.copytree(BUNDLED / "ga-mampa", tmp_path / "copy")
    path = copy / "system.toml"
    path.write_text(path.read_text().replace("drip = { percolation = 0.15 }", "drip = { percolation = 0.1 }"))
    (line,) = told(copy)
    assert line.startswith(f"{path}: methods.drip: has no effect unless")
