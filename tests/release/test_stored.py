"""What users stored with each release opens whole, and gives what it gave then."""

import json
import re
from pathlib import Path

import corrections
import h5py
import numpy as np
import pandas as pd
import pytest
import stored_uses

import acrefoot
from acrefoot.version import RULES_EDITION

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/outcomes.json"))
OUTCOMES = {release: corrections.expected_of(release) for release in RELEASES}


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def release(request, tmp_path, monkeypatch):
    stored_uses.unpack(request.param, tmp_path)
    monkeypatch.chdir(tmp_path)
    return request.param


@pytest.fixture
def output_of(command):
    def run(arguments):
        status, output, errors = command(*arguments.split())
        assert status == 0, errors
        return output

    return run


def assert_kept(then, now, at="outcome"):
    """Tables may gain entries."""
    if isinstance(then, dict):
        assert not set(then) - set(now), at
        for key, value in then.items():
            assert_kept(value, now[key], f"{at}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), at
        for place, (old, new) in enumerate(zip(then, now, strict=True)):
            assert_kept(old, new, f"{at}.{place}")
    else:
        assert corrections.is_near(then, now), (at, then, now)


@pytest.mark.parametrize(
    ("release", "use"),
    [pytest.param(own, use, id=f"{own.name}-{use}") for own in RELEASES for use in OUTCOMES[own]],
    indirect=["release"],
)
def test_each_use_gives_what_it_gave(release, use, output_of):
    assert_kept(OUTCOMES[release][use], stored_uses.USES[use](output_of))


@pytest.mark.parametrize("checkpoint", ["valley.checkpoint.h5", "california.checkpoint.h5"])
def test_a_checkpoint_keeps_all_of_its_state_though_the_rules_have_changed(checkpoint, release):
    acrefoot.Model.restore(checkpoint).checkpoint("again.h5")
    with h5py.File(checkpoint) as then, h5py.File("again.h5") as now:
        assert len(then["state"]) > 20
        for name in set(then["state"]) - {"river_state"}:  # an outlook, which is made afresh each day
            for field in (rows := then["state"][name]).dtype.names:
                np.testing.assert_array_equal(now["state"][name][:][field], rows[:][field])


@pytest.mark.parametrize("run", ["run.h5", "california.h5", "plan.h5"])
def test_every_stored_number_of_a_run_is_exported(run, release, output_of):
    output_of(f"export {run} --out days.csv")
    table = pd.read_csv("days.csv").rename(columns=lambda heading: heading.partition(" (")[0])
    with h5py.File(run) as file:
        names = [n for n, own in file.items() if own.dtype.kind == "f" and "units" in own.attrs]
        assert len(names) > 10
        for name in names:
            columns = [heading for heading in table if heading.split()[0] == name]
            np.testing.assert_allclose(table[columns], file[name][:].reshape(len(table), -1), 1e-5, 1e-6)


@pytest.mark.parametrize(
    ("results", "word"),
    [("run.h5 --observed observed", "orchards"), ("finished", "raised-dam"), ("plan.h5", "farm")],
)
def test_stored_results_are_reported(results, word, release, output_of):
    output_of(f"report {results} --out page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert word in page
    assert "data-figure=" in page


def test_a_stored_ensemble_is_compared_with_a_new_one(release, output_of):
    output_of(f"{stored_uses.VALLEY_ENSEMBLE} --out new")
    table = acrefoot.compare(
        "finished", "new", base="present", scenario="raised-dam", metric="district_delivery"
    )
    stored = OUTCOMES[release]["a_finished_ensemble_is_compared"]
    assert_kept({name: own["base"] for name, own in stored.items()}, table["base"].to_dict())
    assert_kept(
        acrefoot.compare("new", metric="district_delivery")["scenario"].to_dict(), table["scenario"].to_dict()
    )


def restate(file, **values):
    Path(file).write_text(json.dumps(json.loads(Path(file).read_text()) | values))


def test_an_ensemble_keeps_its_runs_whichever_version_began_it_under_the_same_rules(release, output_of):
    restate("stopped/ensemble.json", acrefoot_version="0.0.1", rules=RULES_EDITION)
    assert "3 kept from before" in output_of(f"{stored_uses.VALLEY_ENSEMBLE} --out stopped")


def test_an_ensemble_of_earlier_rules_says_so_and_ends_as_a_new_one_does(release, command, output_of):
    status, output, errors = command(*f"{stored_uses.VALLEY_ENSEMBLE} --out stopped".split())
    assert (status, "0 kept" in output, "the 3 runs that it held will be made again" in errors) == (
        0,
        True,
        True,
    )
    output_of(f"{stored_uses.VALLEY_ENSEMBLE} --out new")
    with h5py.File("stopped/summary.nc") as resumed, h5py.File("new/summary.nc") as new:
        np.testing.assert_array_equal(resumed["district_delivery"], new["district_delivery"])
    assert json.loads(Path("stopped/ensemble.json").read_text())["rules"] == RULES_EDITION


def test_an_ensemble_of_a_bundled_system_that_has_since_changed_is_kept_or_made_again(release, command):
    line = f"{stored_uses.BUNDLED_ENSEMBLE} --out stopped-bundled".split()
    settings = Path("stopped-bundled/ensemble.json")
    as_released = settings.read_text()
    assert "2 made now" in command(*line)[1]
    assert command(*line, "--set", "climate.volume=0.5")[0] == 2
    settings.write_text(as_released)
    status, output, errors = command(*line)
    assert (status, "2 kept" in output, "bundled system differed" in errors) == (0, True, True)


def test_a_finished_ensemble_of_earlier_rules_is_left_as_it_is(release, output_of):
    before = {file: file.read_bytes() for file in Path("finished").iterdir()}
    output_of(f"{stored_uses.VALLEY_ENSEMBLE} --out finished")
    assert {file: file.read_bytes() for file in Path("finished").iterdir()} == before


def test_an_ensemble_of_later_rules_is_not_resumed(release, command):
    restate("stopped/ensemble.json", rules=RULES_EDITION + 1)
    status, _, errors = command(*f"{stored_uses.VALLEY_ENSEMBLE} --out stopped".split())
    assert (status, "upgrade" in errors, len(list(Path("stopped/unfinished").iterdir()))) == (2, True, 3)


def test_a_stored_ensemble_still_refuses_other_settings(release, command):
    arguments = f"{stored_uses.VALLEY_ENSEMBLE} --set reservoirs.lake.dead_pool=20 --out stopped"
    status, _, errors = command(*arguments.split())
    assert (status, "other system" in errors) == (2, True)
    assert len(list(Path("stopped/unfinished").iterdir())) == 3


def test_a_stored_calibration_says_that_it_cannot_check_its_inputs_but_refuses_another_seed(release, command):
    """It knows its inputs by their costs, which corrected rules move too."""
    other = f"{stored_uses.CALIBRATION} --rounds 0 --set reservoirs.lake.capacity=250"
    status, _, errors = command(*other.split())
    assert (status, "inputs cannot be checked" in errors) == (0, True)
    status, _, errors = command(*stored_uses.CALIBRATION.replace("--seed 2", "--seed 3").split())
    assert (status, "another seed" in errors) == (2, True)


def test_once_resumed_it_refuses_other_inputs_but_not_other_rounding(release, command, output_of):
    output_of(f"{stored_uses.CALIBRATION} --rounds 2")
    nudge = "--set reservoirs.lake.initial_storage=120.00000000001"
    assert "in 2 rounds" in output_of(f"{stored_uses.CALIBRATION} --rounds 0 {nudge}")
    status, _, errors = command(*f"{stored_uses.CALIBRATION} --set reservoirs.lake.capacity=250".split())
    assert (status, "other inputs" in errors) == (2, True)


def test_no_stored_file_has_a_path_of_the_machine_that_wrote_it(release):
    for file in filter(Path.is_file, Path().rglob("*")):
        assert not re.search(rb"/(tmp|home|Users|work|var)/|[A-Z]:\\\\Users", file.read_bytes()), file
