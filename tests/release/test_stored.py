"""What users stored with each release opens whole, and gives what it gave then."""

import json
import re
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import stored_uses

import acrefoot

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/outcomes.json"))
OUTCOMES = {release: json.loads((release / "outcomes.json").read_text()) for release in RELEASES}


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
    """Tables may gain entries. Other processors and libraries may round differently."""
    if isinstance(then, dict):
        assert not set(then) - set(now), at
        for key, value in then.items():
            assert_kept(value, now[key], f"{at}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), at
        for place, (old, new) in enumerate(zip(then, now, strict=True)):
            assert_kept(old, new, f"{at}.{place}")
    else:
        near = pytest.approx(then, rel=1e-6, abs=1e-8, nan_ok=True) if isinstance(then, float) else then
        assert now == near, at


@pytest.mark.parametrize(
    ("release", "use"),
    [pytest.param(own, use, id=f"{own.name}-{use}") for own in RELEASES for use in OUTCOMES[own]],
    indirect=["release"],
)
def test_each_use_gives_what_it_gave(release, use, output_of):
    assert_kept(OUTCOMES[release][use], stored_uses.USES[use](output_of))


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
    assert "<svg" in page


def test_a_stored_ensemble_is_compared_with_a_new_one(release, output_of):
    output_of(f"{stored_uses.VALLEY_ENSEMBLE} --out new")
    table = acrefoot.compare(
        "finished", "new", base="present", scenario="raised-dam", metric="district_delivery"
    )
    expected = OUTCOMES[release]["a_finished_ensemble_is_compared"]
    assert_kept(expected, table.to_dict("index"))


def test_an_ensemble_resumes_whichever_version_began_it(release, output_of):
    file = Path("stopped/ensemble.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"acrefoot_version": "0.0.1"}))
    assert "3 kept from before" in output_of(f"{stored_uses.VALLEY_ENSEMBLE} --out stopped")


def test_a_stored_ensemble_still_refuses_other_settings(release, command):
    arguments = f"{stored_uses.VALLEY_ENSEMBLE} --set reservoirs.lake.dead_pool=20 --out stopped"
    status, _, errors = command(*arguments.split())
    assert (status, "other system" in errors) == (2, True)


def test_a_calibration_resumes_where_numbers_round_differently(release, output_of):
    nudge = "--set reservoirs.lake.initial_storage=120.00000000001"
    assert "in 1 round" in output_of(f"{stored_uses.CALIBRATION} --rounds 0 {nudge}")


def test_a_stored_calibration_still_refuses_other_inputs(release, command):
    status, _, errors = command(*f"{stored_uses.CALIBRATION} --set reservoirs.lake.capacity=250".split())
    assert (status, "other inputs" in errors) == (2, True)


def test_no_stored_file_has_a_path_of_the_machine_that_wrote_it(release):
    for file in filter(Path.is_file, Path().rglob("*")):
        assert not re.search(rb"/(tmp|home|Users|work|var)/|[A-Z]:\\\\Users", file.read_bytes()), file
