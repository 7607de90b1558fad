"""`summary.nc`: the yearly metrics of every run, written one run at a time."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.packing.structure import structure_of
from ...engine.variables import VARIABLES, available
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from ...results.backing import open_backed
from ...results.figures import legible
from ...results.header import Header, check_labels
from ...results.netcdf import file_attributes, filling
from ...results.units import unit_attributes
from .design import Design, Run
from .folder import FORMAT_VERSION, SUMMARY, Folder
from .metrics import CLOSING, PERFORMANCE, SUMMED, payments

if TYPE_CHECKING:
    import xarray

_NUMBERED = {"member": "Member", "water_year": "Water year", "sample": "Sample of parameters"}


class Contents:
    """The variables and labels of all scenarios together."""

    def __init__(self, design: Design) -> None:
        self.water_years = design.water_years()
        self.labels: dict[str, dict[str, int]] = {}
        self.metrics: list[str] = []
        self._rows: dict[tuple[int, int], dict[str, list[int]]] = {}
        self._payments: dict[tuple[int, int], dict[str, float]] = {}
        self._system, self._has_start = design.timeline(0, 0).system, design.start is not None

    def add(self, scenario: int, sample: int, timeline: Timeline) -> None:
        system = timeline.system
        if (system.units, system.first_month) != (self._system.units, self._system.first_month):
            raise InputError("scenarios: all of an ensemble's must have the same units and first month")
        if system.start_date != self._system.start_date and not self._has_start:
            raise InputError("scenarios: have different values of `start_date`; give a start for them all")
        labels = structure_of(system).labels
        own = [name for name in SUMMED + CLOSING if name in available(system, labels)]
        self.metrics += [name for name in own if name not in self.metrics]
        rows = self._rows[scenario, sample] = {}
        for dimension in {VARIABLES[name].dimension: None for name in own}:
            if dimension:
                check_labels(dimension, labels[dimension])
                known = self.labels.setdefault(dimension, {})
                rows[dimension] = [known.setdefault(label, len(known)) for label in labels[dimension]]
        self._payments[scenario, sample] = payments(timeline, self.water_years)

    def placed(self, run: Run, name: str, values: Floats) -> Floats:
        """Among the labels of all scenarios, with nothing for a part that the run lacks."""
        if not (dimension := "district" if name in PERFORMANCE else VARIABLES[name].dimension):
            return values
        absent = np.nan if name in (*PERFORMANCE, "reservoir_elevation", "index_type") else 0.0
        wide = np.full((*values.shape[:-1], len(self.labels[dimension])), absent)
        wide[..., self._rows[run.scenario, run.sample][dimension]] = values
        return wide

    def payments(self, shape: tuple[int, ...]) -> Floats:
        paid = [[own.get(user, 0.0) for user in self.labels["district"]] for own in self._payments.values()]
        return np.reshape(paid, (*shape, -1))


def write_summary(folder: Folder, design: Design, contents: Contents, errors: Mapping[Run, str]) -> None:
    with filling(folder.summary, lambda header: _declare(header, design, contents, errors)) as file:
        datasets = {name: file[name] for name in (*contents.metrics, *PERFORMANCE) if name in file}
        for run in design.runs():
            at = run if design.samples else (run.scenario, run.member)
            if (metrics := {} if run in errors else folder.load(run)) is None:
                raise OSError(f"{folder.path}: run {run.name} has been removed; run the command again")
            for name, values in metrics.items():
                datasets[name][tuple(at)] = contents.placed(run, name, values)


def _declare(header: Header, design: Design, contents: Contents, errors: Mapping[Run, str]) -> None:
    def add(
        name: str, dimensions: tuple[str, ...], meaning: str, data: Any = None, **attributes: str
    ) -> None:
        about = {"long_name": meaning, **attributes}
        if data is None:
            header.variable(name, dimensions, float, about, missing=np.nan)
        elif isinstance(np.ravel(data)[0], str):
            header.filled(name, dimensions, np.frompyfunc(legible, 1, 1)(np.asarray(data, object)), about)
        else:
            header.filled(name, dimensions, np.asarray(data), about)

    system = design.timeline(0, 0).system
    header.describe(_attributes(design, system) | {"failed_runs": len(errors)})
    header.labels("scenario", list(map(legible, design.scenarios)))
    for dimension, labels in contents.labels.items():
        header.labels(dimension, list(labels))
    numbered: dict[str, Sequence[int]] = {"member": range(design.members), "water_year": contents.water_years}
    if design.samples:
        numbered["sample"] = list(design.samples)
    for dimension, numbers in numbered.items():
        header.coordinate(dimension, np.array(numbers, np.int32), {"long_name": _NUMBERED[dimension]})

    case = ("scenario", "sample") if design.samples else ("scenario",)
    run, shape = (*case, "member"), design.shape[: len(case)]
    members = [design.hydrology(member) for member in range(design.members)]
    add("seed", ("member",), "Seed of `acrefoot run` that repeats it, or -1", [own.seed for own in members])
    if design.files:
        add("forcing", ("member",), "Its forcing file", [str(path) for path in design.files])
    if design.samples:
        rows = list(design.samples.values())
        add("settings", ("sample",), "As JSON", [json.dumps(row, default=str) for row in rows])
        for key in rows[0]:
            is_name = "." in key and "/" not in key and key.isprintable()
            if is_name and all(isinstance(row.get(key), int | float) for row in rows):
                add(key, ("sample",), "A sampled value", [float(row[key]) for row in rows])
    resolved = [timeline.as_json() for timeline in design.scenarios.values()]
    add("system", ("scenario",), "As JSON, with undated changes resolved", [own for own, _ in resolved])
    add("changes", ("scenario",), "Dated changes, as JSON", [own for _, own in resolved])
    failures = np.array([errors.get(each, "") for each in design.runs()], object).reshape(*shape, -1)
    add("error", run, "Why the run failed, if it did", failures)

    for name in contents.metrics:
        variable = VARIABLES[name]
        dimensions = (*run, "water_year", *filter(None, [variable.dimension]))
        how = "water_year: sum" if name in SUMMED else "water_year: point (last day)"
        units = unit_attributes(variable.total_unit, system.units)
        add(name, dimensions, variable.meaning, **units, cell_methods=how)
    if "district" not in contents.labels:
        return
    for name, meaning in PERFORMANCE.items():
        add(name, (*run, "district"), meaning, **unit_attributes("1", system.units))
    meaning, money = "Mean yearly payment for new works", unit_attributes("{currency}", system.units)
    add("district_payment", (*case, "district"), meaning, contents.payments(shape), **money)


def _attributes(design: Design, system: System) -> dict[str, Any]:
    settings = design.settings
    return {
        # Seeds are 64-bit integers, which CF allows from 1.9.
        **file_attributes(f"acrefoot ensemble of {system.name}", FORMAT_VERSION, "CF-1.9"),
        "hydrology": "recorded" if design.files else "synthetic",
        "seed": -1 if design.files else design.seed,
        "forcing_sha256": settings["forcing" if design.files else "coefficients"].partition(":")[2],
        "tolerance": design.tolerance,
    }


def open_summary(path: Path) -> "xarray.Dataset":
    """`path` is the file, or its folder."""
    file = path / SUMMARY if path.is_dir() else path
    if not file.is_file():
        raise InputError(f"{file}: no such file; run `acrefoot ensemble` to make or finish it")
    try:
        summary = open_backed(file)
    except (OSError, ValueError):
        raise InputError(f"{file}: is not the summary of an ensemble, or is damaged") from None
    if "acrefoot_version" not in summary.attrs or "member" not in summary.dims:
        raise InputError(f"{file}: is not the summary of an ensemble")
    if summary.attrs["format_version"] != FORMAT_VERSION:
        raise InputError(f"{file}: has format version {summary.format_version}; upgrade acrefoot to read it")
    return summary
