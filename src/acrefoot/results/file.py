"""The results file: HDF5 that is valid netCDF-4, with CF attributes."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5netcdf
import h5py
import numpy as np

from ..engine.simulation import Block, Simulation
from ..engine.variables import Variable
from ..errors import InputError
from ..hydrology.water_year import Dates
from ..inputs.schema.system import System
from ..version import VERSION
from .output import replacing

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1


def write_results(
    path: Path,
    simulation: Simulation,
    years: Iterable[tuple[Dates, Block]],
    only: list[Variable] | None = None,
) -> None:
    """Write each year as it comes, so that memory does not grow with the run."""
    variables = only or simulation.variables
    with replacing(path) as temporary:
        with h5netcdf.File(temporary, "w") as file:
            _declare(file, simulation, variables)
        with h5py.File(temporary, "r+") as file:
            datasets = {name: file[name] for name in ("time", *(v.name for v in variables))}
            for dates, block in years:
                days = (dates - simulation.forcing.start).astype(np.int32)
                for name, dataset in datasets.items():
                    dataset[days[0] : days[-1] + 1] = days if name == "time" else block[name]
            file.attrs["forcing_sha256"] = simulation.forcing_hash


def _declare(file: h5netcdf.File, simulation: Simulation, variables: list[Variable]) -> None:
    file.attrs.update(_attributes(simulation))
    file.dimensions["time"] = simulation.days
    time = file.create_variable("time", ("time",), np.int32)
    time.attrs.update(
        standard_name="time", units=f"days since {simulation.forcing.start}", calendar="proleptic_gregorian"
    )
    for dimension, labels in _labels(simulation, variables).items():
        declare_labels(file, dimension, labels)
    for variable in variables:
        created = file.create_variable(variable.name, _dimensions(variable), np.float64)
        created.attrs.update(_described(variable, simulation.system))


def declare_labels(file: h5netcdf.File, dimension: str, labels: list[str]) -> None:
    file.dimensions[dimension] = len(labels)
    file.create_variable(dimension, (dimension,), h5py.string_dtype(), data=np.array(labels, object))


def as_dataset(simulation: Simulation, years: Iterable[tuple[Dates, Block]]) -> "xarray.Dataset":
    """What the file would hold, in memory."""
    import xarray

    dates, blocks = zip(*years, strict=True)
    variables = {
        v.name: (
            _dimensions(v),
            np.concatenate([block[v.name] for block in blocks]),
            _described(v, simulation.system),
        )
        for v in simulation.variables
    }
    labels = _labels(simulation, simulation.variables)
    coordinates = {"time": np.concatenate(dates).astype("datetime64[s]"), **labels}
    return xarray.Dataset(
        variables, coordinates, _attributes(simulation) | {"forcing_sha256": simulation.forcing_hash}
    )


def open_dataset(path: Path) -> "xarray.Dataset":
    import xarray

    return xarray.open_dataset(
        path, engine="h5netcdf", decode_times=xarray.coders.CFDatetimeCoder(time_unit="s")
    )


def _dimensions(variable: Variable) -> tuple[str, ...]:
    return ("time", variable.dimension) if variable.dimension else ("time",)


def _labels(simulation: Simulation, variables: list[Variable]) -> dict[str, list[str]]:
    return {v.dimension: simulation.labels[v.dimension] for v in variables if v.dimension}


def _described(variable: Variable, system: System) -> dict[str, str]:
    return {"long_name": variable.meaning, "units": variable.units(system)}


def _attributes(simulation: Simulation) -> dict[str, Any]:
    forcing, (system, scenario) = simulation.forcing, simulation.timeline.as_json()
    return {
        "Conventions": "CF-1.8",
        "title": f"acrefoot simulation of {simulation.system.name}",
        "format_version": FORMAT_VERSION,
        "acrefoot_version": VERSION,
        "system": system,
        "scenario": scenario,
        "scenario_names": json.dumps(simulation.timeline.scenarios),
        "hydrology": "recorded" if forcing.seed is None else "synthetic",
        "forcing": forcing.source,
        "forcing_fills": json.dumps(forcing.fills()),
        "records": simulation.records.source or "none",
        "seed": -1 if forcing.seed is None else forcing.seed,
    }


@dataclass(frozen=True)
class Results:
    """A run, as the scores read it."""

    source: str
    system: System
    dates: Dates
    labels: dict[str, list[str]]
    values: Block


def read_results(path: Path, names: Iterable[str] | None = None) -> Results:
    """Read the variables that the system's observations need, and any others named."""
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        file = h5py.File(path)
    except OSError:
        raise InputError(f"{path}: is not a results file, or is damaged") from None
    with file:
        system = _system(str(path), file.attrs)
        wanted = {*(names or ()), *(entry.variable for entry in system.observations.values())}
        start = np.datetime64(file["time"].attrs["units"].split()[2], "D")
        labels = {name: list(file[name].asstr()[:]) for name in file if file[name].dtype.kind == "O"}
        values = {name: file[name][:] for name in wanted if name in file}
        return Results(str(path), system, start + file["time"][:].astype("timedelta64[D]"), labels, values)


def results_of(dataset: "xarray.Dataset") -> Results:
    labels = {str(name): dataset[name].values.tolist() for name in dataset.coords if name != "time"}
    values = {str(name): variable.values for name, variable in dataset.data_vars.items()}
    return Results(
        "the results",
        _system("the results", dataset.attrs),
        dataset["time"].values.astype("datetime64[D]"),
        labels,
        values,
    )


def _system(source: str, attributes: Any) -> System:
    if "acrefoot_version" not in attributes:
        raise InputError(f"{source}: was not written by acrefoot")
    if attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{source}: has format version {attributes['format_version']}; upgrade acrefoot to read it"
        )
    contents = json.loads(attributes["system"])
    del contents["format_version"]
    return System.model_validate(contents)
