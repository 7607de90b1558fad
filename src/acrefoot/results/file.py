"""Writes the results file: HDF5 that is valid netCDF-4, with CF attributes."""

import json
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from ..engine.limits import codes
from ..engine.simulation import Block
from ..engine.variables import Variable
from ..errors import InputError
from ..hydrology.water_year import Dates, years_of
from ..inputs.forcing import Forcing
from ..inputs.limits import MEMORY_BYTES
from ..inputs.replay import Records
from ..inputs.schema.system import System
from ..inputs.timeline import Timeline
from .backing import open_backed
from .header import Header
from .naming import name_coordinates
from .netcdf import Rows, file_attributes, filling, time_attributes
from .units import unit_attributes

if TYPE_CHECKING:
    import xarray

FORMAT_VERSION = 1
_WATER_YEAR = {"long_name": "Water year"}


class Recorded(Protocol):
    """What a file says of where its days came from: a simulation, or a plan."""

    timeline: Timeline
    system: System
    forcing: Forcing
    records: Records
    labels: dict[str, list[str]]
    variables: list[Variable]
    forcing_hash: str
    notes: dict[str, Any]

    @property
    def days(self) -> int: ...


def write_results(
    path: Path,
    simulation: Recorded,
    years: Iterable[tuple[Dates, Block]],
    only: list[Variable] | None = None,
) -> None:
    """Write each year while the next is simulated, so that memory does not grow with the run."""
    variables = only or simulation.variables
    with filling(path, lambda header: _declare(header, simulation, variables)) as file:
        datasets = {name: Rows(file, name) for name in ("time", "water_year", *(v.name for v in variables))}

        def write(dates: Dates, block: Block) -> None:
            days = (dates - simulation.forcing.start).astype(np.int32)
            when: dict[str, Any] = {
                "time": days,
                "water_year": years_of(dates, simulation.system.first_month),
            }
            for name, dataset in datasets.items():
                dataset.write(int(days[0]), when[name] if name in when else block[name])

        with ThreadPoolExecutor(1) as writer:
            last = writer.submit(lambda: None)
            for dates, block in years:
                last.result()
                last = writer.submit(write, dates, block)
            last.result()
        file.attrs["forcing_sha256"] = simulation.forcing_hash


def _size(simulation: Recorded, variables: list[Variable]) -> int:
    """In bytes."""
    widths = [len(simulation.labels[v.dimension]) if v.dimension else 1 for v in variables]
    return simulation.days * sum(
        n * np.dtype(v.dtype).itemsize for n, v in zip(widths, variables, strict=True)
    )


def _declare(header: Header, simulation: Recorded, variables: list[Variable]) -> None:
    header.describe(run_attributes(simulation))
    header.dimension("time", simulation.days, np.int32, time_attributes(simulation.forcing.start))
    for dimension, labels in _labels(simulation, variables).items():
        header.labels(dimension, labels)
    header.variable("water_year", ("time",), np.int32, _WATER_YEAR)
    names = name_coordinates(simulation.system, _labels(simulation, variables))
    for name, (dimension, values, about) in names.items():
        header.filled(name, (dimension,), values, about)
    for own in variables:
        beside = {"coordinates": " ".join(["water_year", *{f"{own.dimension}_name"} & names.keys()])}
        header.variable(own.name, _dimensions(own), own.dtype, _described(own, simulation.system) | beside)
    if unclaimed := names.keys() - {f"{own.dimension}_name" for own in variables}:
        header.describe({"coordinates": " ".join(sorted(unclaimed))})  # as xarray writes those of no variable


def check_memory(simulation: Recorded, remedy: str) -> None:
    if (size := _size(simulation, simulation.variables)) > MEMORY_BYTES:
        raise InputError(
            f"years: the results would take {size / 1e9:,.0f} GB, and at most {MEMORY_BYTES / 1e9:.0f} "
            f"are kept in memory; {remedy}"
        )


def as_dataset(simulation: Recorded, years: Iterable[tuple[Dates, Block]]) -> "xarray.Dataset":
    """What the file would hold, in memory."""
    import xarray

    check_memory(simulation, "give `out`, or fewer `variables`")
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
    days = np.concatenate(dates)
    water_years = "time", years_of(days, simulation.system.first_month).astype(np.int32), _WATER_YEAR
    coordinates = {"time": days.astype("datetime64[s]"), **labels, "water_year": water_years}
    coordinates |= name_coordinates(simulation.system, labels)
    return xarray.Dataset(
        variables, coordinates, run_attributes(simulation) | {"forcing_sha256": simulation.forcing_hash}
    )


def open_dataset(path: Path) -> "xarray.Dataset":
    import xarray

    return open_backed(path, decode_times=xarray.coders.CFDatetimeCoder(time_unit="s"))


def _dimensions(variable: Variable) -> tuple[str, ...]:
    return ("time", variable.dimension) if variable.dimension else ("time",)


def _labels(simulation: Recorded, variables: list[Variable]) -> dict[str, list[str]]:
    return {name: simulation.labels[name] for v in variables for name in (v.dimension, v.points_to) if name}


def _described(variable: Variable, system: System) -> dict[str, Any]:
    about: dict[str, Any] = {"long_name": variable.meaning, **unit_attributes(variable.unit, system.units)}
    if numbers := codes(dict(variable.limits)):
        values = np.array(list(numbers.values()), variable.dtype)
        about |= {"flag_values": values, "flag_meanings": " ".join(numbers)}
    return about


def run_attributes(simulation: Recorded) -> dict[str, Any]:
    forcing, (system, scenario) = simulation.forcing, simulation.timeline.as_json()
    kind = "plan" if "plan" in simulation.notes else "simulation"
    return {
        **file_attributes(f"acrefoot {kind} of {simulation.system.name}", FORMAT_VERSION),
        "system": system,
        "scenario": scenario,
        "scenario_names": json.dumps(simulation.timeline.scenarios),
        "hydrology": "recorded" if forcing.seed is None else "synthetic",
        "forcing": forcing.source,
        "forcing_fills": json.dumps(forcing.fills()),
        "forcing_doubts": json.dumps(forcing.doubts),
        "records": simulation.records.source or "none",
        "seed": -1 if forcing.seed is None else forcing.seed,
        **{name: json.dumps(note) for name, note in simulation.notes.items()},
    }
