"""HDF5 can crash when a write fails, so it must never meet a disk that has too little room."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from tiny import VALLEY, valley

import acrefoot
from acrefoot.engine.simulation import Simulation

WORDY = {"caveat": "x" * 1_500_000}


@pytest.mark.parametrize("kind", ["wordy run", "long run", "summary", "recharge"])
def test_the_room_asked_for_is_all_that_a_file_takes_and_little_more(kind, raster, tmp_path, monkeypatch):
    def write(folder):
        folder.mkdir()
        out = folder / "summary.nc"
        if kind == "wordy run":
            valley(years=1, settings=WORDY, out=out).close()
        elif kind == "long run":  # whose dates are a third of it
            valley(forcing=None, years=100, variables="bank_balance", out=out).close()
        elif kind == "summary":
            acrefoot.ensemble(VALLEY, members=2, years=1, settings=WORDY, out=folder).close()
        else:
            acrefoot.recharge(**raster, settings=WORDY, out=out)
        return out.stat().st_size

    size = write(tmp_path / "free")
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=size + 100_000))
    assert write(tmp_path / "tight") == size
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=size - 1))
    with pytest.raises(OSError, match=r"summary\.nc: cannot be written"):
        write(tmp_path / "full")
    assert not list((tmp_path / "full").glob("*summary*"))


@pytest.mark.skipif(not hasattr(os, "posix_fallocate"), reason="this system cannot hold room")
def test_the_room_is_held_while_a_run_goes_on(tmp_path, monkeypatch):
    held = []

    def watched(simulation, years=Simulation.years):
        held.extend(512 * file.stat().st_blocks for file in tmp_path.iterdir())
        yield from years(simulation)

    monkeypatch.setattr(Simulation, "years", watched)
    valley(out=tmp_path / "run.h5").close()
    assert sum(held) >= (tmp_path / "run.h5").stat().st_size


def test_a_checkpoint_that_does_not_fit_is_an_error_and_not_a_crash(tmp_path):
    resource = pytest.importorskip("resource")
    program = f"import acrefoot; acrefoot.Model({str(VALLEY)!r}, years=1).checkpoint('saved.h5')"
    done = subprocess.run(
        [sys.executable, "-B", "-c", program],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    assert done.returncode == 1
    assert done.stderr.endswith("OSError: saved.h5: cannot be written (File too large)\n")
    assert not list(tmp_path.iterdir())
