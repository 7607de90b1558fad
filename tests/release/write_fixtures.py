"""Writes a release's folder beside this file, with whichever acrefoot Python imports. See README.md.

All of its data are synthetic. Every path is relative, since stored files keep the paths that they are given.
"""

import gzip
import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import public_interface
import stored_uses
import xarray

import acrefoot
from acrefoot.engine.variables import VARIABLES
from acrefoot.inputs.loading import BUNDLED
from acrefoot.results.plots.catalogue import PLOTS

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[1] / "examples"
#: Larger HDF5 files are kept compressed.
PLAIN_BYTES = 20_000

VALLEY_STUDY = """format_version = 1
free = [["reservoirs.lake.carryover_target", 20, 150], ["districts.orchards.loss_factor", 0.7, 1.5]]

[records]
demand = [{ file = "town.csv", column = "volume", unit = "Mm3", district = "town" }]
crop_areas = { file = "areas.csv", column = "area" }

[observations.lake]
variable = "reservoir_storage"
of = ["lake"]
file = "levels.csv"
column = "storage"
weight = 10
"""
FARM = """format_version = 1
name = "farm"
first_month = 1
units = { volume = "Mm3", flow = "Mm3/year", area = "ha", depth = "mm", currency = "EUR" }
series.q.normal = [6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6, 6]
reservoirs.lake = { capacity = 1, initial_storage = 0, inflow = "q", river = "g" }
gauges.g = {}
land.water_use.hay = 1000
crops.hay = { harvest = 10, price = 200, cost = 1000 }
districts.farm = { crops = { hay = 1000 }, well_capacity = 0 }
farming.planting_day = "01-01"
plan.step = "year"
plan.diversions.weir = { gauge = "g", districts = ["farm"] }
plan.districts.farm.pond = { area = 1, depth = 2 }
"""
BMI = """format_version = 1
system = "valley"
scenario = ["raised-dam"]
settings = { "banks.fan.wells" = 2 }
forcing = "valley/forcing.csv"
records = "records"
start = 2005-05-01
end = 2005-09-30
variables = ["reservoir_storage", "reservoir_release"]
out = "coupled.h5"
"""


def command(arguments):
    called = [sys.executable, "-m", "acrefoot", *arguments.split()]
    return subprocess.run(called, stdout=subprocess.PIPE, text=True, check=True).stdout


def write_table(path, table):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text("# Synthetic\n" + table.to_csv(index=False, lineterminator="\n"))


def write_valley():
    shutil.copytree(EXAMPLES / "valley", "valley")
    command("fit --system valley --forcing valley/forcing.csv")
    record = pd.read_csv("valley/forcing.csv", comment="#")
    write_table("valley/forcing.csv", record[record["date"].between("2003-10-01", "2006-09-30")])
    drier = record[record["date"].between("2003-10-01", "2004-09-30")]
    write_table("other.csv", drier.assign(river=(drier["river"] * 0.7).round(2)))
    Path("valley/study.toml").write_text(VALLEY_STUDY)

    truth = {"districts.orchards.loss_factor": 1.3}
    run = acrefoot.run("valley", forcing="valley/forcing.csv", settings=truth).isel(time=slice(0, None, 15))
    levels = {"date": run.indexes["time"].date, "storage": run["reservoir_storage"].values[:, 0].round(1)}
    write_table("observed/levels.csv", pd.DataFrame(levels))
    write_table("records/town.csv", pd.DataFrame({"year": 2005, "month": range(1, 13), "volume": 2.5}))
    areas = {"district": "orchards", "water_year": [2005, 2006], "crop": "almond", "area": [11000, 13000]}
    write_table("records/areas.csv", pd.DataFrame(areas))
    write_table("samples.csv", pd.DataFrame({"banks.fan.wells": [1.0, 4.0]}))


def write_hill():
    Path("hill").mkdir()
    shutil.copyfile(EXAMPLES / "cartagena" / "system.toml", "hill/system.toml")
    cells = np.arange(12.0).reshape(3, 4)
    maps = {"land_use_2020": cells % 7 + 1, "elevation": 50 - cells, "zone": cells // 6 + 1}
    xarray.Dataset(
        {name: (("y", "x"), own) for name, own in maps.items()},
        {"y": [400.0, 200.0, 0.0], "x": 200.0 * np.arange(4)},
        {"source": "synthetic"},
    ).to_netcdf("hill/land.nc", engine="h5netcdf")
    days = pd.date_range("2001-01-01", periods=59)
    weather = {"date": days.date, "rain": 40.0 * (days.day % 9 == 0), "reference_et": 1.5}
    write_table("hill/weather.csv", pd.DataFrame(weather))


def write_results():
    period = "--start 2005-05-01 --end 2005-11-30"
    command(f"run --system valley --scenario raised-dam --forcing valley/forcing.csv {period} --out run.h5")
    command("run --system my-california --scenario historical --end 1996-10-03 --out california.h5")
    Path("farm.toml").write_text(FARM)
    command("plan --system farm.toml --years 1 --out plan.h5")
    command("recharge --system hill --forcing hill/weather.csv --out recharge.nc")


def write_stopped(arguments, folder, kept):
    """What a kill leaves after some runs. The folder is not finished if the summary cannot be written."""
    stop = "import acrefoot.studies.ensembles.running as r, os; r.write_summary = lambda *_: os._exit(0)"
    start = "from acrefoot.__main__ import main; main()"
    called = [sys.executable, "-c", f"{stop}; {start}", *arguments.split(), "--out", folder]
    subprocess.run(called, check=True)
    for within in ("unfinished", "daily"):
        for file in sorted(Path(folder).glob(f"{within}/*"))[kept:]:
            file.unlink()


def write_checkpoints():
    model = acrefoot.Model("valley", "raised-dam", forcing="valley/forcing.csv", records="records")
    model.run_to("2005-03-31")
    model.change({"reservoirs.lake.minimum_release": 1.5})
    model.set("reservoir_inflow", {"lake": [4, 3, 2]})
    model.step()
    model.checkpoint("valley.checkpoint.h5")

    model = acrefoot.Model("my-california", "groundwater", years=3, seed=3)
    model.run_to("1998-06-15")
    model.checkpoint("california.checkpoint.h5")

    command("init wetland --system ga-mampa")
    model = acrefoot.Model("wetland", years=3)
    model.step(500)
    model.checkpoint("wetland.checkpoint.h5")
    shutil.rmtree("wetland")


def write_stored():
    command("init my-california")
    write_valley()
    write_hill()
    write_results()
    command(f"{stored_uses.VALLEY_ENSEMBLE} --out finished")
    write_stopped(stored_uses.VALLEY_ENSEMBLE, "stopped", 3)
    write_stopped(stored_uses.RECORDED_ENSEMBLE, "stopped-recorded", 1)
    write_stopped(stored_uses.DAILY_ENSEMBLE, "stopped-daily", 1)
    write_stopped(stored_uses.BUNDLED_ENSEMBLE, "stopped-bundled", 1)
    write_checkpoints()
    command(f"{stored_uses.CALIBRATION} --rounds 1")
    Path("bmi.toml").write_text(BMI)
    Path("bmi-checkpoint.toml").write_text(
        'format_version = 1\ncheckpoint = "valley.checkpoint.h5"\nout = "coupled.h5"\n'
    )
    for file in [*Path().rglob("*.h5"), *Path().rglob("*.nc")]:
        if file.stat().st_size > PLAIN_BYTES:
            Path(f"{file}.gz").write_bytes(gzip.compress(file.read_bytes(), mtime=0))
            file.unlink()


def bundled():
    """The ids and variables of each system and scenario, beyond those of the system alone."""
    found, known = {}, set()
    for system in sorted(folder.name for folder in BUNDLED.iterdir()):
        scenarios = sorted({file.stem for file in (BUNDLED / system).glob("scenarios/*.toml")} - {"present"})
        for scenario in ["present", *scenarios]:
            if system in public_interface.PLANNED and scenario != "present":
                found[f"{system} {scenario}"] = {"ids": {}, "variables": {}}
                continue
            ids, variables = public_interface.contents(system, scenario)
            usual = found.get(f"{system} present", {"ids": {}})["ids"]
            ids = {key: [id for id in own if id not in usual.get(key, ())] for key, own in ids.items()}
            found[f"{system} {scenario}"] = {
                "ids": {key: own for key, own in ids.items() if own},
                "variables": {name: own for name, own in variables.items() if name not in known},
            }
            known |= set(variables)
    unseen = set(VARIABLES) - known - {"district_pond"}  # which the stored plan has
    assert not unseen, f"no bundled system has {unseen}"
    return found


def interface():
    return {
        "names": public_interface.names(),
        "commands": public_interface.commands(command),
        "keys": public_interface.keys(),
        "bundled": bundled(),
        "metrics": public_interface.metrics(),
        "inputs": public_interface.inputs(),
        "plots": PLOTS,
    }


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(rounded, value))
    return float(f"{value:.9g}") if isinstance(value, float) else value


def write_json(path, sections):
    """With one entry of each section on a line."""

    def lines(entries, spelt):
        return "{\n" + ",\n".join(f"{json.dumps(key)}: {spelt(own)}" for key, own in entries.items()) + "\n}"

    def compact(value):
        return json.dumps(rounded(value), separators=(",", ":"))

    text = lines(sections, lambda own: lines(own, compact) if isinstance(own, dict) else compact(own))
    path.write_text(text + "\n")


def main():
    release = HERE / acrefoot.__version__
    release.mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_stored()
        shutil.copytree(scratch, release / "stored")
    outcomes = {}
    for name, use in stored_uses.USES.items():
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            stored_uses.unpack(release, Path(scratch))
            outcomes[name] = use(command)
    write_json(release / "outcomes.json", outcomes)
    write_json(release / "interface.json", interface())


if __name__ == "__main__":
    main()
