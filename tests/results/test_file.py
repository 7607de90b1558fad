import json
import subprocess
import sys
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
import xarray
from tiny import VALLEY, same, valley

import acrefoot
from acrefoot import InputError
from acrefoot.engine.simulation import Simulation
from acrefoot.results.netcdf import Rows


def test_the_file_opens_in_xarray_with_dates_names_and_units(tmp_path):
    valley(out=tmp_path / "run.h5").close()
    with xarray.open_dataset(tmp_path / "run.h5") as file:
        assert same(file, valley())
        assert str(file.indexes["time"][-1].date()) == "2010-09-30"
        assert file["district"].values.tolist() == ["town", "orchards"]
        assert [file[name].attrs["display_units"] for name in ("reservoir_storage", "canal_flow")] == [
            "Mm3",
            "Mm3/day",
        ]
        assert (file.attrs["format_version"], file.attrs["acrefoot_version"]) == (1, acrefoot.__version__)


def test_the_file_says_what_made_it():
    made = valley(scenario="raised-dam", settings={"banks.fan.wells": 7}, forcing=None, seed=5, years=1).attrs
    assert json.loads(made["system"])["banks"]["fan"]["wells"] == 7
    assert "2005-10-01" in [change["start"] for change in json.loads(made["scenario"])["changes"]]
    assert (made["hydrology"], made["seed"]) == ("synthetic", 5)
    hashes = [valley(forcing=None, seed=seed, years=1).attrs["forcing_sha256"] for seed in (5, 6)]
    assert hashes[0] == made["forcing_sha256"] != hashes[1]


def test_only_what_is_asked_for_is_recorded():
    chosen = valley(variables=["reservoir_pool", "bank_balance"])
    assert list(chosen) == ["reservoir_pool", "bank_balance"]
    assert np.array_equal(chosen["bank_balance"], valley()["bank_balance"])
    with pytest.raises(InputError, match="valley has no reservoir_storge; did you mean reservoir_storage"):
        valley(variables="reservoir_storge")


def test_an_interrupted_run_leaves_the_earlier_file_as_it_was(tmp_path, monkeypatch):
    def one_year(simulation, years=Simulation.years):
        yield next(years(simulation))
        raise KeyboardInterrupt

    monkeypatch.setattr(Simulation, "years", one_year)
    (tmp_path / "run.h5").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        valley(out=tmp_path / "run.h5")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_input_is_never_overwritten(basin):
    with pytest.raises(InputError, match="is an input of this command"):
        valley(forcing=basin / "forcing.csv", out=basin / "forcing.csv")
    assert (basin / "forcing.csv").read_bytes() == (VALLEY / "forcing.csv").read_bytes()


def test_a_run_may_go_past_the_year_2262(tmp_path):
    with valley(forcing=None, start="2261-10-01", years=2, out=tmp_path / "run.h5") as run:
        assert str(run["time"].values[-1]).startswith("2263-09-30")


def test_a_file_from_a_later_format_is_refused(tmp_path):
    valley(years=1, out=tmp_path / "run.h5").close()
    with h5py.File(tmp_path / "run.h5", "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(InputError, match="has format version 99"):
        acrefoot.validate(tmp_path / "run.h5", tmp_path)


@pytest.mark.parametrize("arguments", ["run --years 3", "export whole.h5", "generate --years 30"])
def test_a_disk_that_fills_leaves_the_earlier_file_as_it_was(arguments, tmp_path):
    resource = pytest.importorskip("resource")
    valley(out=tmp_path / "whole.h5").close()
    (tmp_path / "out").write_text("earlier")
    system = [] if "export" in arguments else ["--system", VALLEY]
    done = subprocess.run(
        [sys.executable, "-B", "-m", "acrefoot", *arguments.split(), *system, "--out", "out"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000)),
    )
    assert (done.returncode, done.stderr) == (1, "error: out: cannot be written (File too large)\n")
    assert (tmp_path / "out").read_text() == "earlier"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["out", "whole.h5"]


def test_a_run_that_cannot_fit_is_refused_before_it_starts(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="are kept in memory; give `out`"):
        acrefoot.run(years=90_000)
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=10**6))
    with pytest.raises(OSError, match="but its disk has 1 MB free"):
        valley(forcing=None, years=90_000, out=tmp_path / "run.h5")


def test_a_run_starts_on_any_day_from_the_storage_and_balances_given():
    given = {"reservoirs.lake.initial_storage": 77, "banks.fan.members.town.initial_balance": 9}
    day = valley(start="2004-02-29", end="2004-02-29", settings=given).squeeze()
    change = day["reservoir_inflow"] - day["reservoir_release"] - day["reservoir_evaporation"]
    assert float(day["reservoir_storage"] - change) == pytest.approx(77)
    assert float(day["bank_balance"]) == pytest.approx(9, abs=0.5)


@pytest.mark.parametrize("year", [0, 2])
def test_a_write_that_fails_on_its_own_thread_stops_the_run_and_leaves_no_file(year, tmp_path, monkeypatch):
    def failing(rows, first, values, write=Rows.write):
        if first == 365 * year:
            raise OSError("the disk has gone")
        write(rows, first, values)

    monkeypatch.setattr(Rows, "write", failing)
    with pytest.raises(OSError, match="the disk has gone"):
        valley(years=3, out=tmp_path / "run.h5")
    assert not list(tmp_path.iterdir())
