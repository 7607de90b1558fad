import re
import subprocess
import sys
import warnings
from pathlib import Path

import pytest
import xarray
from tiny import VALLEY, valley, valley_record

from acrefoot.cli import options

ROOT = Path(__file__).parents[1]
DIMENSIONS = {
    "reservoir": ["storage", "inflow", "release", "evaporation"],
    "pump": ["export"],
    "contract": ["allocation"],
    "district": ["demand", "delivery", "recovery", "pumping", "recharge"],
    "bank": ["balance"],
}


def test_the_default_run_needs_no_data_and_says_that_it_is_synthetic(command):
    status, output, _ = command("run")
    assert status == 0
    assert "synthetic" in output
    with xarray.open_dataset("results.h5") as run:
        assert run.sizes["time"] == 7305
        assert " ".join(run["reservoir"].values) == "SHA ORO YRS FOL NML DNP EXC MIL PFT KWH SUC ISB SLS SLF"
        for dimension, names in DIMENSIONS.items():
            assert {run[f"{dimension}_{name}"].dims for name in names} == {("time", dimension)}
        exports = float(run["pump_export"].sel(pump="HRO").sum()) / 20
    assert re.search(rf"Export at Banks .* \(HRO\) +{exports:,.0f} ", output)


def test_the_summary_counts_the_days_that_were_filled(command):
    valley_record().drop(valley_record().index[50:55]).to_csv("holes.csv")
    output = command("run", "--system", VALLEY, "--forcing", "holes.csv")[1]
    assert re.search(r"held for up to 3 days:\s+river 3, snowpack 3", output)
    assert re.search(r"stand-in:\s+river 2, snowpack 2", output)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --forcing nowhere.csv", "nowhere.csv: no such file"),
        ("run --records nowhere", "nowhere: no such folder"),
        ("run --set reservoirs.SHA.capacity", "give KEY=VALUE"),
        ("run --set reservoirs.SHA.capacity=big", "--set: reservoirs.SHA.capacity: found 'big'"),
        ("run --out nowhere/run.h5", "there is no folder nowhere"),
        ("run --out .", "is a folder"),
        ("validate nothing.h5 --observed .", "nothing.h5: no such file"),
        ("check nothing.toml", "nothing.toml: no such file"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(arguments, message, command):
    status, _, errors = command(*arguments.split())
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors
    assert not list(Path().iterdir())


def test_check_says_what_it_understood_of_each_kind_of_file(command):
    assert "2 districts: town orchards" in command("check", VALLEY / "system.toml")[1]
    scenario = command("check", VALLEY / "scenarios" / "raised-dam.toml", "--system", VALLEY)[1]
    assert "from 2005-06-01 until 2005-09-01: canals.main" in scenario
    forcing = command("check", VALLEY / "forcing.csv", "--system", VALLEY)[1]
    assert "2000-10-01 to 2010-09-30, 3,652 days" in forcing
    assert re.search(rf"river +m3/s +3,652 .* {valley_record()['river'].max():.0f}", forcing)


def test_a_new_basin_is_checked_fitted_and_then_runs(basin, command):
    (basin / "coefficients.json").unlink()
    assert "Not ready to run" in command("check", basin)[1]
    assert "acrefoot fit" in command("run", "--system", basin)[2]
    assert command("fit", "--system", basin, "--forcing", basin / "forcing.csv")[0] == 0
    assert command("run", "--system", basin)[0] == 0


def test_a_generated_trace_reads_back_as_the_run_of_its_seed(command):
    command("generate", "--system", VALLEY, "--years", 4, "--seed", 3, "--out", "trace.csv")
    direct = valley(forcing=None, years=4, seed=3)
    xarray.testing.assert_allclose(valley(forcing="trace.csv"), direct, rtol=1e-5, atol=1e-5)


def test_the_script_runs_the_default_simulation(tmp_path):
    done = subprocess.run([sys.executable, ROOT / "run_sim.py"], cwd=tmp_path, capture_output=True, text=True)
    assert re.search(r"^2016( +\d+){3}$", done.stdout, re.MULTILINE), done.stderr
    assert (tmp_path / "results.h5").exists()


def test_a_plain_run_imports_none_of_the_heavy_libraries(tmp_path):
    arguments = [sys.executable, "-X", "importtime", "-m", "acrefoot", "run", "--years", "1"]
    imported = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert "acrefoot.engine" in imported
    assert not re.search(r"\| +(pandas|sklearn|scipy|matplotlib|xarray)$", imported, re.MULTILINE)


def test_a_systems_own_file_is_not_written_over(command, basin):
    before = (basin / "system.toml").read_text()
    assert command("generate", "--system", basin, "--out", basin / "system.toml")[0] == 2
    assert (basin / "system.toml").read_text() == before


def test_a_warning_is_printed_once_as_one_plain_line(command, monkeypatch):
    def doubtful(*arguments, load=options.load_timeline):
        warnings.warn("lake: is doubtful,\n  and runs", stacklevel=1)
        warnings.warn("lake: is doubtful,\n  and runs", stacklevel=2)
        return load(*arguments)

    monkeypatch.setattr(options, "load_timeline", doubtful)
    for _ in range(2):
        status, _, errors = command("run", "--system", VALLEY, "--years", 1)
        assert (status, errors) == (0, "warning: lake: is doubtful, and runs\n")
