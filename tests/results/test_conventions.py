"""The IOOS compliance checker reads each kind of file, against the version of CF that the file claims."""

import shutil
import socket

import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from compliance_checker.base import BaseCheck
from compliance_checker.cf.cf import CF1_8Check, CF1_9Check
from compliance_checker.suite import CheckSuite
from tiny import valley

import acrefoot


class Labelled:
    """The checker would subtract ids from one another, though CF's coordinate variables are numeric."""

    def check_coordinate_variables_strict_monotonicity(self, ds):
        numeric = [name for name in self._find_coord_vars(ds) if ds[name].dtype is not str]
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(self, "_find_coord_vars", lambda _: numeric)
            return super().check_coordinate_variables_strict_monotonicity(ds)


def errors_in(path):
    """What it calls errors. It has its own table of standard names, and may not use the network."""
    with netCDF4.Dataset(path) as file, pytest.MonkeyPatch.context() as patch:
        for name in ("socket", "getaddrinfo"):
            patch.setattr(socket, name, lambda *_, **__: pytest.fail("the checker tried the network"))
        suite, claimed = CheckSuite(), {"CF-1.8": CF1_8Check, "CF-1.9": CF1_9Check}[file.Conventions]
        suite.checkers = {"cf": type("Checker", (Labelled, claimed), {})}
        found, crashes = suite.run_all(file, ["cf"], skip_checks=[])["cf"]
    assert not crashes
    failed = [own for own in found if own.weight == BaseCheck.HIGH and own.value[0] < own.value[1]]
    return [f"{own.name}: {own.msgs}" for own in failed]


@pytest.mark.parametrize(
    "options",
    [{"years": 1}, {"scenario": "groundwater", "years": 1}, {"system": "ga-mampa", "years": 1}],
    ids=["california", "groundwater", "ga-mampa"],
)
def test_a_run_has_no_error(options, tmp_path):
    acrefoot.run(**options, out=tmp_path / "run.nc").close()
    assert errors_in(tmp_path / "run.nc") == []


def test_an_ensembles_summary_and_daily_files_have_no_error(tmp_path):
    options = {"samples": [{"banks.KWB.wells": 500}], "variables": ["pump_export", "district_limit"]}
    acrefoot.ensemble(scenarios="groundwater", members=2, years=1, **options, out=tmp_path).close()
    assert errors_in(tmp_path / "summary.nc") == []
    assert errors_in(shutil.copy(tmp_path / "daily" / "0-0-1.h5", tmp_path / "daily.nc")) == []


def test_a_plan_has_no_error(tmp_path):
    acrefoot.plan("jucar", "baseline", years=2, out=tmp_path / "plan.nc").close()
    assert errors_in(tmp_path / "plan.nc") == []


def test_a_projected_recharge_map_has_no_error(raster, tmp_path):
    made = acrefoot.recharge(**raster, out=tmp_path / "plain.nc")
    assert errors_in(tmp_path / "plain.nc") == []
    assert xarray.load_dataset(tmp_path / "plain.nc").equals(made)
    spellings = [(made[name].units, made[name].display_units) for name in ("zone_rain", "zone_area")]
    assert spellings == [("1e6 m3", "Mm3"), ("hectare", "ha")]

    projection = {
        "grid_mapping_name": "transverse_mercator",
        "scale_factor_at_central_meridian": 0.9996,
        "longitude_of_central_meridian": -3.0,
        "latitude_of_projection_origin": 0.0,
    }
    land = xarray.load_dataset(raster["system"] / "land.nc")
    for own in land.values():
        own.attrs["grid_mapping"] = "spatial_ref"
    land.assign(spatial_ref=((), np.int64(0), projection)).to_netcdf(raster["system"] / "land.nc")
    acrefoot.recharge(**raster, out=tmp_path / "projected.nc")
    assert errors_in(tmp_path / "projected.nc") == []
    assert xarray.load_dataset(tmp_path / "projected.nc")["crs"].attrs == projection


def test_the_checker_finds_an_unknown_unit_and_days_out_of_order(tmp_path):
    valley(years=1, variables="reservoir_storage", out=tmp_path / "run.nc").close()
    with h5py.File(tmp_path / "run.nc", "r+") as file:
        file["reservoir_storage"].attrs["units"] = "TAF"
        file["time"][5] = 0
    found = " ".join(errors_in(tmp_path / "run.nc"))
    assert '"TAF" are not recognized by UDUNITS' in found
    assert '"time" must be strictly monotonic' in found
