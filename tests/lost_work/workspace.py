"""A folder with an input of every sort, all of them synthetic."""

import runpy
import shutil
from pathlib import Path

from tiny import VALLEY, valley

import acrefoot
from acrefoot.inputs.loading import BUNDLED

HABITS = """
free = [["reservoirs.lake.carryover_target", 20, 150], ["districts.orchards.loss_factor", 0.7, 1.5]]
observations.lake = { variable = "reservoir_storage", file = "lake.csv", column = "storage", weight = 100 }
records.demand = [{ file = "town.csv", column = "use", unit = "m3/s", district = "town" }]
"""
CALIBRATING = "--system valley --forcing valley/forcing.csv --observed seen"


def make_valley(folder):
    shutil.copytree(VALLEY, folder / "valley")
    (folder / "valley/habits.toml").write_text(HABITS)
    (folder / "seen").mkdir()
    storage = valley(settings={"reservoirs.lake.carryover_target": 100})["reservoir_storage"].to_pandas()
    storage.to_csv(folder / "seen/lake.csv", index_label="date", header=["storage"])


def make_all(folder):
    make_valley(folder)
    (folder / "valley/scenarios/later.toml").write_text('based_on = "raised-dam"')
    (folder / "records").mkdir()
    (folder / "records/town.csv").write_text("date,use\n2000-10-01,1\n2000-10-02,1\n")
    shutil.copytree(BUNDLED / "ga-mampa", folder / "wetland")
    shutil.copytree(BUNDLED / "jucar", folder / "jucar")
    raster = shutil.copytree(VALLEY.with_name("cartagena"), folder / "raster")
    runpy.run_path(str(raster / "make_inputs.py"))["write"](raster, rows=12, columns=16)
    system = folder / "valley"
    acrefoot.run(system, forcing=system / "forcing.csv", out=folder / "run.h5").close()
    acrefoot.ensemble(system, members=1, years=1, variables="canal_flow", out=folder / "study").close()


def contents():
    """Of every file in the working folder, hidden or not."""
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def leftovers():
    """An ensemble's own `.lock` stays for good."""
    return [path for path in Path().rglob(".*") if path.name != ".lock"]
