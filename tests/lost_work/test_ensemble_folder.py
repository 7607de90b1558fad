"""An ensemble's folder is one ensemble's, and is whole when the command says so."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
import xarray
from tiny import VALLEY, same
from workspace import contents, leftovers

import acrefoot
from acrefoot import InputError
from acrefoot.results.locks import Lock
from acrefoot.studies.ensembles import folder

DAILY = "ensemble", "--system", VALLEY, "--members", 3, "--years", 1, "--variable", "canal_flow", "--out", "e"


@pytest.mark.parametrize("has_locks", [True, False])
def test_of_two_that_start_together_one_is_refused(has_locks, tmp_path, monkeypatch):
    """Each waits for the other at the last moment at which both can find the folder empty."""
    together, name = threading.Barrier(2), "try_lock" if has_locks else "part_for"
    usual, waited = getattr(folder, name), set()

    def late(argument):
        if threading.get_ident() not in waited:
            waited.add(threading.get_ident())
            together.wait(30)
        return usual(argument)

    def start(seed):
        with suppress(InputError):
            return acrefoot.ensemble(VALLEY, members=1, years=1, seed=seed, out=tmp_path).attrs["seed"]

    if not has_locks:
        monkeypatch.setattr(folder, "try_lock", lambda _: Lock.UNSUPPORTED)
    monkeypatch.setattr(folder, name, late)
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(start, [1, 2]))
    assert found in ([1, None], [None, 2])
    assert json.loads((tmp_path / "ensemble.json").read_text())["seed"] in found


def test_daily_files_that_are_lost_or_damaged_are_made_again(command):
    command(*DAILY)
    files, summary = sorted(Path("e/daily").iterdir()), Path("e/summary.nc").read_bytes()
    before = list(map(xarray.load_dataset, files))
    files[0].unlink()
    files[2].write_bytes(files[2].read_bytes()[:5000])
    assert "2 made now, 1 kept" in command(*DAILY)[1]
    assert all(map(same, before, map(xarray.load_dataset, files)))
    assert Path("e/summary.nc").read_bytes() == summary
    assert "0 made now, 3 kept" in command(*DAILY)[1]
    assert not leftovers()


@pytest.fixture
def unfinished(command, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(folder.Folder, "finish", lambda _: None)
        command(*DAILY)


def test_an_unfinished_ensemble_makes_a_lost_daily_file_too(unfinished, command):
    Path("e/daily/0-0-1.h5").unlink()
    assert "1 made now, 2 kept" in command(*DAILY)[1]
    assert Path("e/daily/0-0-1.h5").exists()


@pytest.mark.parametrize("name", ["e/summary.nc", "e/daily/0-0-1.h5"])
def test_a_read_only_file_is_refused_before_any_run(name, unfinished, command):
    Path("e/unfinished/0-0-1.npz").unlink()
    Path(name).chmod(0o444)
    before = contents()
    status, _, errors = command(*DAILY)
    assert (status, "is read-only" in errors, contents()) == (2, True, before)


def test_an_ensemble_is_not_put_where_another_would_delete_it(unfinished):
    with pytest.raises(InputError, match="would be deleted"):
        acrefoot.ensemble(VALLEY, members=1, years=1, out="e/unfinished/other")
