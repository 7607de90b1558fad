"""A call reuses what a recent one read and packed, and yet gives just what a first call would."""

import gc
import json
import os
import shutil
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from tiny import VALLEY, same

import acrefoot
from acrefoot.engine.packing import periods
from acrefoot.inputs import forcing_table, loading
from acrefoot.inputs.loading import load_timeline
from acrefoot.inputs.memo import Memo, forget_all
from acrefoot.studies.running import set_up


def first_call(*arguments, **options):
    forget_all()
    return acrefoot.run(*arguments, **options)


def edit_unseen(path, old, new):
    """In place, and with the size and the dates that the file had."""
    before, text = path.stat(), path.read_bytes()
    assert len(old) == len(new) and old.encode() in text
    with path.open("r+b") as file:
        file.write(text.replace(old.encode(), new.encode(), 1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture
def options(basin):
    """Of a run that reads a file of each kind."""
    (basin / "scenarios" / "base.toml").write_text("reservoirs.lake.minimum_release = 0.9")
    (basin / "scenarios" / "top.toml").write_text('based_on = "base"\ndistricts.town.municipal = 25')
    return {"system": basin, "scenario": "top", "forcing": basin / "forcing.csv", "years": 1}


def test_a_repeated_call_parses_and_packs_nothing(options, monkeypatch):
    options["settings"] = {"reservoirs.lake.capacity": 270}
    first = acrefoot.run(**options)
    for module, name in ((loading, "_parsed"), (forcing_table, "record_of"), (periods, "pack_periods")):
        monkeypatch.setattr(module, name, lambda *_, name=name: pytest.fail(f"{name} was called again"))
    assert acrefoot.run(**options).identical(first)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("system.toml", "initial_storage = 120", "initial_storage = 130"),
        ("scenarios/top.toml", "25", "26"),
        ("scenarios/base.toml", "0.9", "0.7"),
        ("forcing.csv", "2000-10-02,1.2", "2000-10-02,1.9"),
        ("coefficients.json", '"weights":[[[-0.03', '"weights":[[[90.03'),
    ],
)
def test_an_edit_is_seen_though_the_file_keeps_its_size_and_date(options, basin, file, old, new):
    options["variables"] = ["default", "reservoir_forecast"]
    before = acrefoot.run(**options)
    edit_unseen(basin / file, old, new)
    after = acrefoot.run(**options)
    assert not same(after, before)
    assert after.identical(first_call(**options))
    edit_unseen(basin / file, new, old)
    assert acrefoot.run(**options).identical(before)


def test_an_edit_to_the_systems_own_record_or_its_climate_is_seen(basin):
    own = {"settings": {"forcing": "forcing.csv"}, "years": 1}
    recorded, drawn = acrefoot.run(basin, **own), acrefoot.run(basin, years=1)
    edit_unseen(basin / "forcing.csv", "2000-10-02,1.2", "2000-10-02,1.9")
    gain = acrefoot.run(basin, **own)["reservoir_inflow"] - recorded["reservoir_inflow"]
    assert gain.sum().item() == pytest.approx(0.7 * 86400 / 1e6)
    edit_unseen(basin / "coefficients.json", '"normal":[[0.1491]', '"normal":[[9.1491]')
    assert acrefoot.run(basin, years=1)["reservoir_inflow"].sum() > drawn["reservoir_inflow"].sum()


@pytest.mark.parametrize("file", ["more.toml", "calibrated.toml", "scenarios/present.toml"])
def test_a_file_that_is_added_or_removed_is_seen(basin, file):
    before = acrefoot.run(basin, years=1)
    (basin / file).write_text("districts.village.municipal = 1")
    with warnings.catch_warnings(action="ignore"):  # no canal reaches it
        assert "village" in acrefoot.run(basin, years=1)["district"]
    (basin / file).unlink()
    assert acrefoot.run(basin, years=1).identical(before)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        ("forcing.csv", "no such file"),
        ("scenarios/base.toml", "no such scenario"),
        ("coefficients.json", "fit"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no effect")
def test_a_file_that_is_needed_and_gone_is_missed(options, basin, file, cause):
    acrefoot.run(**options)
    (basin / file).unlink()
    with pytest.raises(acrefoot.InputError, match=cause):
        acrefoot.run(**options)


def test_the_same_relative_path_in_another_folder_is_another_system(basin, tmp_path, monkeypatch):
    other = shutil.copytree(basin, tmp_path / "elsewhere" / basin.name)
    edit_unseen(other / "system.toml", "initial_storage = 120", "initial_storage = 130")
    for folder, storage in ((basin, 120), (other, 130), (basin, 120)):
        monkeypatch.chdir(folder.parent)
        assert load_timeline(f"./{basin.name}").system.reservoirs["lake"].initial_storage == storage


def test_a_refusal_is_given_each_time_and_names_its_own_file(basin, tmp_path):
    edit_unseen(basin / "system.toml", "dead_pool = 15", "dead_pool = -5")
    twin = shutil.copytree(basin, tmp_path / "twin")
    for folder in (basin, basin, twin):
        with pytest.raises(
            acrefoot.InputError, match=rf"{folder.name}.system\.toml: reservoirs.lake.dead_pool"
        ):
            acrefoot.run(folder, years=1)


def test_each_call_gives_every_warning(basin):
    forcing = basin / "forcing.csv"
    forcing.write_text(forcing.read_text().replace("date,river,", "date,river (cfs),"))
    settings = {"reservoirs.lake.max_release": 1e30, "reservoirs.lake.export_weight": 2}
    given = []
    for _ in range(3):
        with warnings.catch_warnings(record=True, action="always") as caught:
            acrefoot.run(basin, forcing=forcing, years=1, settings=settings)
        given.append([str(own.message) for own in caught])
    assert given[0] == given[1] == given[2]
    for words in ("too large", "has no effect", "times its fitted mean"):
        assert sum(words in message for message in given[2]) == 1


def test_a_repeated_call_still_will_not_write_over_its_input(options, basin):
    acrefoot.run(**options)
    for file in ("forcing.csv", "coefficients.json", "scenarios/base.toml"):
        with pytest.raises(acrefoot.InputError, match="is an input"):
            acrefoot.run(**options, out=basin / file)


def test_settings_that_are_changed_in_place_are_seen_and_leave_no_trace():
    curve = [0.1] * 12
    settings = {"reservoirs.lake.evaporation_when_full": curve}
    before = acrefoot.run(VALLEY, years=1, settings=settings)
    curve[:] = [0.5] * 12
    assert not same(acrefoot.run(VALLEY, years=1, settings=settings), before)
    # Other days, so that the system of the first call is packed afresh.
    again = acrefoot.run(VALLEY, years=2, settings={"reservoirs.lake.evaporation_when_full": [0.1] * 12})
    assert same(again.sel(time=before["time"]), before)


def test_a_setting_is_not_known_by_how_it_prints():
    class Masked(float):
        def __repr__(self):
            return "hidden"

    for capacity in (300, 400):
        timeline = load_timeline(VALLEY, settings={"reservoirs.lake.capacity": Masked(capacity)})
        assert timeline.system.reservoirs["lake"].capacity == capacity


def test_a_scenario_that_is_laid_on_twice_wins_over_one_between(options, basin):
    (basin / "scenarios" / "other.toml").write_text("districts.town.municipal = 20")
    assert load_timeline(basin, ["top", "other", "top"]).system.districts["town"].municipal == 25


def test_nothing_that_is_done_to_results_or_a_model_reaches_a_later_call(options):
    options["variables"] = ["default", "series_value"]
    results = acrefoot.run(**options)
    expected = results.copy(deep=True)
    for own in results.data_vars.values():
        own.values[...] = 7
        for attribute in own.attrs.values():
            if isinstance(attribute, np.ndarray):
                attribute[...] = 7
        own.attrs.clear()
    results.attrs.clear()

    model = acrefoot.Model(**options)
    model.labels["district"].clear()
    model.set("reservoir_inflow", {"lake": [9] * 30})
    model.step(20)
    model.change({"reservoirs.lake.capacity": 150, "districts.town.municipal": 5})
    model.set("field_area", {"orchards:almond": 10})
    model.fork(seed=1).run_to()
    model.run_to()
    assert json.loads(model.results().attrs["steering"])["changes"]

    assert acrefoot.run(**options).identical(expected)
    untouched = acrefoot.Model(**options)
    untouched.run_to()
    assert untouched.results().identical(expected)


def test_a_models_changes_are_not_kept_with_the_system():
    model = acrefoot.Model(VALLEY, years=1)
    model.change({"reservoirs.lake.capacity": 150})
    changed = model._cursor.period.system.reservoirs["lake"]
    assert not any(own is changed for own in load_timeline(VALLEY)._parts.values())


@pytest.mark.parametrize(
    ("system", "scenarios"), [("california", ["historical", "sgma"]), ("colorado", []), ("ga-mampa", [])]
)
def test_a_run_writes_to_none_of_the_tables_that_it_shares(system, scenarios):
    simulation = set_up(system, scenarios, None, None, None, None, None, 2, 0, None)

    def contents():
        return [{name: own.tobytes() for name, own in p.tables.items()} for p in simulation.periods]

    before = contents()
    simulation.run()
    assert contents() == before


def test_threads_that_share_and_evict_entries_get_their_own_results():
    def run(number):
        settings = {"reservoirs.lake.initial_storage": 100 + number % 12}
        return acrefoot.run(VALLEY, years=1, seed=number % 3, settings=settings)

    alone = []
    for number in range(12):
        forget_all()
        alone.append(run(number))
    numbers = np.random.default_rng(0).integers(12, size=60).tolist()
    with ThreadPoolExecutor(6) as pool:
        assert all(map(lambda own, n: own.identical(alone[n]), pool.map(run, numbers), numbers))


def test_the_entries_used_last_are_kept_within_both_bounds():
    memo, made = Memo(most_entries=3, most_bytes=10), []

    def use(keys, size=1):
        made.clear()
        for key in keys:
            memo.get(key, lambda key=key: made.append(key), lambda _: size)
        return "".join(made)

    assert use("abcad") == "abcd"
    assert use("cadb") == "b"
    assert use("xx", size=11) == "xx"
    assert use("adb") == ""
    assert use("y", size=9) == "y"
    assert use("ybd") == "d"


def test_a_system_that_is_no_longer_used_is_let_go():
    def run(storage):
        settings = {"reservoirs.lake.initial_storage": storage}
        acrefoot.run(VALLEY, forcing=VALLEY / "forcing.csv", years=1, settings=settings)
        return weakref.ref(load_timeline(VALLEY, settings=settings))

    first = run(50)
    assert first() is not None
    for storage in range(51, 60):
        run(storage)
    gc.collect()
    assert first() is None
