"""What a user does with stored files, through the public interface alone.

Each use runs in a copy of a release's folder, and returns plain data. `write_fixtures.py` keeps what the
release gave, and `test_stored.py` expects the same today. `command` runs `acrefoot` and returns its output.
"""

import csv
import gzip
import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import xarray

import acrefoot
from acrefoot.bmi import AcrefootBmi

#: The commands that wrote the ensembles and the calibration, and that resume them.
VALLEY_ENSEMBLE = (
    "ensemble --system valley --scenario present --scenario raised-dam --samples samples.csv --members 2 "
    "--years 3 --start 2003-10-01 --seed 5 --workers 1"
)
RECORDED_ENSEMBLE = (
    "ensemble --system valley --forcing valley/forcing.csv --forcing other.csv --years 1 --workers 1"
)
DAILY_ENSEMBLE = "ensemble --system valley --members 2 --years 1 --variable reservoir_storage --workers 1"
BUNDLED_ENSEMBLE = "ensemble --members 2 --years 1 --workers 1"
CALIBRATION = (
    "calibrate --system valley --forcing valley/forcing.csv --observed observed --seed 2 --workers 1 "
    "--out found.toml"
)

USES = {}


def use(function):
    USES[function.__name__] = function
    return function


def unpack(release, folder):
    """Copy a release's stored files, of which the large ones are kept compressed."""
    shutil.copytree(release / "stored", folder, dirs_exist_ok=True)
    for packed in list(folder.rglob("*.gz")):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
        packed.unlink()


def digest(dataset, over="time"):
    """Each variable's sum over the days, weighted by their order so that a shift in time shows."""
    found = {"sizes": {name: dataset.sizes[name] for name in dataset.coords if name in dataset.dims}}
    if "time" in dataset.coords:
        found["start"] = str(dataset["time"].values[0])[:10]
    for name, variable in dataset.data_vars.items():
        values = variable.values
        if "flag_meanings" in variable.attrs:
            words = zip(variable.attrs["flag_values"], variable.attrs["flag_meanings"].split(), strict=True)
            found[name] = {word: count for flag, word in words if (count := int((values == flag).sum()))}
        elif values.dtype.kind in "fi":
            if over in variable.dims:
                axis = variable.dims.index(over)
                values = np.average(values, axis, np.arange(1, values.shape[axis] + 1))
            found[name] = values.tolist()
    return found


def exported(command, run, options=""):
    """By heading, without the unit."""
    command(f"export {run} --out table.csv {options}")
    with Path("table.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    return {
        heading.partition(" (")[0]: [float(row[heading] or "nan") for row in rows]
        for heading in list(rows[0])[1:]
    }


def explained(command, run, date, part):
    found = json.loads(command(f"explain {run} --date {date} --id {part} --json"))
    return [{key: own[key] for key in ("kind", "date", "limit", "values")} for own in found]


def lines_of(figure):
    return {line.get_label(): float(np.nanmean(line.get_ydata())) for line in figure.axes[0].get_lines()[:1]}


def resumed(command, arguments, folder):
    made, kept = re.search(r"(\d+) made now, (\d+) kept", command(f"{arguments} --out {folder}")).groups()
    with xarray.open_dataset(f"{folder}/summary.nc", engine="h5netcdf") as summary:
        return {"made": int(made), "kept": int(kept), **digest(summary, "water_year")}


def continued(checkpoint, days):
    model = acrefoot.Model.restore(checkpoint)
    model.step(days)
    return digest(model.results())


@use
def a_system_from_init_runs_under_its_scenarios(command):
    for scenario in sorted(Path("my-california/scenarios").iterdir()):
        command(f"check {scenario} --system my-california")
    names = ["reservoir_storage", "pump_export", "district_delivery", "bank_balance", "aquifer_head"]
    return digest(acrefoot.run("my-california", ["historical", "sgma"], years=1, seed=3, variables=names))


@use
def a_scenario_with_dated_changes_runs(command):
    return digest(acrefoot.run("valley", "raised-dam", forcing="valley/forcing.csv", records="records"))


@use
def coefficients_give_the_same_synthetic_run(command):
    return digest(acrefoot.run("valley", years=3, seed=4))


@use
def a_run_is_exported(command):
    return [exported(command, "run.h5", f"--step water-year {units}") for units in ("", "--units us")]


@use
def a_run_is_explained(command):
    return [explained(command, "run.h5", "2005-07-15", part) for part in ("lake", "orchards")]


@use
def a_run_is_scored(command):
    return acrefoot.validate("run.h5", "observed").select_dtypes("number").to_dict("index")


@use
def a_run_is_plotted_from_its_file_and_from_a_dataset(command):
    with xarray.open_dataset("run.h5", engine="h5netcdf") as run:
        return [list(lines_of(acrefoot.plot(own, "storage", "lake")).values()) for own in ("run.h5", run)]


@use
def a_run_is_compared_with_a_new_one(command):
    command(
        "run --system valley --forcing valley/forcing.csv --start 2005-05-01 --end 2005-11-30 --out new.h5"
    )
    return acrefoot.compare("run.h5", "new.h5", metric="district_delivery")["change"].to_dict()


@use
def a_run_of_california_is_exported_and_explained(command):
    why = [explained(command, "california.h5", "1996-10-02", part) for part in ("SHA", "HRO", "WSL")]
    return [exported(command, "california.h5", "--step month --id SHA --id HRO --id WSL --id KWB"), why]


@use
def a_plan_is_exported(command):
    return exported(command, "plan.h5", "--step water-year")


@use
def a_system_is_planned(command):
    results = acrefoot.plan("farm.toml", years=1)
    area = round(float(results["crop_area"].mean()))
    return {"area": area, **{name: list(own.dims) for name, own in results.data_vars.items()}}


@use
def a_raster_gives_its_recharge_map_again(command):
    with xarray.open_dataset("recharge.nc", engine="h5netcdf") as stored:
        again = acrefoot.recharge("hill", forcing="hill/weather.csv")
        return [digest(maps[["recharge", "zone_recharge", "streamflow"]]) for maps in (stored, again)]


@use
def a_finished_ensemble_is_compared(command):
    table = acrefoot.compare("finished", metric="district_delivery")
    return table.select_dtypes("number").to_dict("index")


@use
def a_finished_ensemble_is_kept(command):
    return resumed(command, VALLEY_ENSEMBLE, "finished")


@use
def an_ensemble_of_scenarios_and_samples_resumes(command):
    return resumed(command, VALLEY_ENSEMBLE, "stopped")


@use
def an_ensemble_of_forcing_files_resumes(command):
    return resumed(command, RECORDED_ENSEMBLE, "stopped-recorded")


@use
def an_ensemble_with_daily_series_resumes(command):
    found = resumed(command, DAILY_ENSEMBLE, "stopped-daily")
    daily = [f"stopped-daily/daily/0-0-{member}.h5" for member in (0, 1)]
    return [found, [exported(command, file, "--step month") for file in daily]]


@use
def an_ensemble_of_the_bundled_system_resumes(command):
    found = resumed(command, BUNDLED_ENSEMBLE, "stopped-bundled")
    return {key: found[key] for key in ("made", "kept", "pump_export", "reservoir_storage")}


@use
def a_checkpoint_with_records_changes_and_inputs_continues(command):
    shutil.rmtree("valley")
    shutil.rmtree("records")
    return continued("valley.checkpoint.h5", 300)


@use
def a_checkpoint_gives_an_outlook(command):
    return digest(acrefoot.Model.restore("valley.checkpoint.h5").outlook(3, seed=1))


@use
def a_checkpoint_of_california_with_groundwater_continues(command):
    shutil.rmtree("my-california")
    return continued("california.checkpoint.h5", 200)


@use
def a_checkpoint_of_a_wetland_continues(command):
    return continued("wetland.checkpoint.h5", 400)


@use
def a_calibration_resumes(command):
    """With no rounds asked for, it can only have its values from the checkpoint."""
    found = []
    for rounds in (0, 2):
        command(f"{CALIBRATION} --rounds {rounds}")
        scenario = tomllib.loads(Path("found.toml").read_text())
        found.append({key: own for key, own in scenario.items() if key != "description"})
    return found


@use
def a_calibrated_scenario_runs(command):
    return digest(acrefoot.run("valley", "found.toml", years=1, variables="reservoir_storage"))


@use
def bmi_configurations_run(command):
    found = []
    for configuration in ("bmi.toml", "bmi-checkpoint.toml"):
        bmi = AcrefootBmi()
        bmi.initialize(configuration)
        bmi.update_until(40)
        storage = bmi.get_value("reservoir_storage", np.empty(1)).tolist()
        bmi.finalize()
        found.append([bmi.get_end_time(), storage, exported(command, "coupled.h5", "--step month --id lake")])
    return found
