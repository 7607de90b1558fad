import json

import h5py
import numpy as np
import pytest
import xarray
from tiny import VALLEY, same, valley

import acrefoot
from acrefoot import InputError
from acrefoot.engine.simulation import Simulation


def test_the_file_opens_in_xarray_with_dates_names_and_units(tmp_path):
    valley(out=tmp_path / "run.h5").close()
    with xarray.open_dataset(tmp_path / "run.h5") as file:
        assert same(file, valley())
        assert str(file.indexes["time"][-1].date()) == "2010-09-30"
        assert file["district"].values.tolist() == ["town", "orchards"]
        assert [file[name].attrs["units"] for name in ("reservoir_storage", "canal_flow")] == [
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
