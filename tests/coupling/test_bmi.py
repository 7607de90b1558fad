import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from tiny import same, valley

import acrefoot
from acrefoot.bmi import AcrefootBmi


@pytest.fixture
def start(basin, tmp_path):
    def start(text='system = "valley"\nforcing = "valley/forcing.csv"\nyears = 1'):
        (tmp_path / "bmi.toml").write_text(text)
        (bmi := AcrefootBmi()).initialize(str(tmp_path / "bmi.toml"))
        return bmi

    return start


def test_the_bmi_tester_passes_with_its_checks_of_units(tmp_path):
    import bmi_tester.api

    assert bmi_tester.api.WITH_GIMLI_UNITS
    (tmp_path / "bmi.toml").write_text('scenario = "sgma"\nyears = 1')
    options = f"-q -p no:cacheprovider --confcutdir={Path(bmi_tester.__file__).parent}"
    command = [Path(sys.executable).with_name("bmi-test"), "acrefoot.bmi:AcrefootBmi"]
    done = subprocess.run(
        [*command, "--root-dir", ".", "--config-file", "bmi.toml"],
        cwd=tmp_path,
        env=os.environ | {"PYTEST_ADDOPTS": options},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
    assert sum(map(int, re.findall(r"(\d+) passed", done.stdout))) > 400


def test_a_run_through_the_interface_is_the_plain_run(start, tmp_path):
    bmi, plain = start('years = 1\nseed = 5\nout = "run.h5"'), acrefoot.run(years=1, seed=5)
    pointers = {name: bmi.get_value_ptr(name) for name in bmi.get_output_var_names()}
    for day in range(40):
        bmi.set_value("pump_capacity", bmi.get_value("pump_capacity", np.empty(2)))
        bmi.update()
        assert all(np.array_equal(pointers[name], plain[name].values[day].ravel()) for name in plain)
    bmi.update_until(bmi.get_end_time())
    bmi.finalize()
    assert bmi.get_current_time() == 365
    assert bmi.get_var_units("pump_export") == "1000 acre_foot d-1"
    with xr.open_dataset(tmp_path / "run.h5") as written:
        assert same(written, plain)


def test_inputs_are_set_by_value_and_by_index(start):
    bmi = start()
    for _ in range(2):
        bmi.set_value("reservoir_inflow", np.array([7.0]))
        bmi.set_value_at_indices("district_demand", np.array([1]), np.array([0.25]))
        assert bmi.get_value("reservoir_inflow", np.empty(1)) == 7
        bmi.update()
    bmi.get_value_ptr("field_area")
    bmi.model.set("field_area", {"orchards:almond": 5})
    assert bmi.get_value("field_area", np.empty(1)) == 5
    bmi.set_value("field_area", np.zeros(1))
    bmi.update_until(3.9)
    results = bmi.model.results()
    assert results["reservoir_inflow"].values[:2, 0].tolist() == [7, 7]
    assert results["district_demand"].sel(district="orchards").values.tolist() == [0.25, 0.25, 0]
    assert bmi.get_value_at_indices("reservoir_inflow", np.empty(1), np.array([0])) < 7


def test_it_goes_on_from_a_checkpoint(start, tmp_path):
    first = start()
    first.update_until(100)
    first.model.checkpoint(tmp_path / "saved.h5")
    second = start('checkpoint = "saved.h5"')
    second.update_until(265)
    assert same(second.model.results(), valley(years=1).isel(time=slice(100, None)))


def test_misuse_is_refused(start):
    with pytest.raises(acrefoot.InputError, match=r"bmi.toml: year: .*did you mean years"):
        start("year = 1")
    with pytest.raises(acrefoot.InputError, match="cannot be set"):
        start().set_value("reservoir_storage", np.ones(1))
    with pytest.raises(ValueError, match="read-only"):
        start().get_value_ptr("district_demand")[0] = 1
    with pytest.raises(acrefoot.InputError, match="give 0 to 365"):
        start().update_until(366)
