"""Writing to the same name again, where a file that is open cannot be replaced, as on Windows."""

import errno
import gc
import os
import pickle
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray
from tiny import VALLEY, same
from workspace import contents, leftovers

import acrefoot
from acrefoot.results import backing
from acrefoot.studies.ensembles import worker


@pytest.fixture(autouse=True)
def windows(monkeypatch, tmp_path):
    def replace(source, target, usual=os.replace):
        held = {file.path for file in psutil.Process().open_files()}
        if held & {os.path.realpath(source), os.path.realpath(target)}:
            raise PermissionError(errno.EACCES, "Access is denied")
        usual(source, target)

    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.chdir(tmp_path)


def run(seed, out="run.h5"):
    return acrefoot.run(VALLEY, years=1, seed=seed, out=out)


@pytest.mark.parametrize("in_memory", [2**30, 1])
def test_a_run_is_repeated_and_each_dataset_keeps_its_own_numbers(in_memory, monkeypatch):
    monkeypatch.setattr(backing, "_IN_MEMORY_BYTES", in_memory)
    held, closed = run(1), run(2)
    closed.close()
    copied = run(3).copy(deep=True)
    selected = run(4)["reservoir_storage"].isel(reservoir=0)
    gc.collect()
    last = run(5)
    held.close()
    for seed, found in ((1, held), (2, closed), (3, copied), (5, last), (5, xarray.load_dataset("run.h5"))):
        assert same(found, run(seed, None))
    assert np.array_equal(selected, run(4, None)["reservoir_storage"][:, 0])
    assert not same(held, last)
    assert list(contents()) == [Path("run.h5")]


def test_a_models_results_are_written_again_as_it_goes():
    model, found = acrefoot.Model(VALLEY, years=1), []
    for _ in range(2):
        model.step(5)
        found.append(model.results("so-far.h5"))
    assert same(found[0], found[1].isel(time=slice(5)))


def test_a_plan_is_repeated():
    first = acrefoot.plan("jucar", years=1, out="plan.h5")
    expected = xarray.load_dataset("plan.h5")
    second = acrefoot.plan("jucar", "severe-sustainable", years=1, out="plan.h5")
    xarray.testing.assert_equal(first.drop_vars("time"), expected.drop_vars("time"))
    assert not first.equals(second)


def test_an_ensemble_is_finished_while_its_earlier_summary_is_open(monkeypatch):
    with monkeypatch.context() as patch, pytest.warns(RuntimeWarning):
        patch.setattr(worker.Task, "__call__", lambda _: 1 / 0)
        failed = acrefoot.ensemble(VALLEY, members=1, years=1, out="study")
    finished = acrefoot.ensemble(VALLEY, members=1, years=1, out="study")
    assert failed["reservoir_storage"].isnull().all()
    assert finished["reservoir_storage"].notnull().all()


def test_a_file_that_something_else_has_open_is_named_and_kept():
    run(1).close()
    before = contents()
    with Path("run.h5").open("rb"), pytest.raises(OSError, match=r"run\.h5: cannot be replaced.*close"):
        run(2)
    assert (contents(), leftovers()) == (before, [])


def test_a_dataset_is_pickled_and_never_shows_what_another_process_wrote():
    first = run(1)
    assert same(pickle.loads(pickle.dumps(first)), run(1, None))
    first.close()
    run(2, "other.h5").close()
    Path("other.h5").rename("run.h5")
    with pytest.raises(OSError, match="has changed since this dataset was opened"):
        first["reservoir_storage"].load()
