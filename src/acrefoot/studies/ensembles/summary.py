"""`summary.nc`: the yearly metrics of every run, written one run at a time."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np

from ...engine.packing.structure import structure_of
from ...engine.variables import VARIABLES, available
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from ...results.backing import open_backed
from ...results.figures import legible
from ...results.finances import FINANCES, days_in_force
from ...results.header import Header, check_labels
from ...results.naming import name_coordinates
from ...results.netcdf import declare_dimension, file_attributes, filling
from ...results.units import unit_attributes
from .design import Design, Run
from .folder import FORMAT_VERSION, SUMMARY, Folder
from .metrics import DERIVED, PERFORMANCE, SUMMED, dimension_of, payments, yearly_names
from .own_metrics import RETURNED, Axes, OwnContents, axes_of, coordinate_of, labels_of, placed

if TYPE_CHECKING:
    import xarray

_NUMBERED = {"member": "Member", "water_year": "Water year", "sample": "Sample of parameters"}

#: A part that a run lacks has NaN for these, and zero for the rest.
_NO_ZERO = *PERFORMANCE, *FINANCES, "reservoir_elevation", "index_value", "index_type"

#: With "time", by which the results of one run are told from a summary.
_ABOUT_RUNS = (
    "time",
    "scenario",
    "seed",
    "forcing",
    "settings",
    "system",
    "changes",
    "error",
    "district_payment",
)


class Contents:
    """The variables and labels of all scenarios together."""

    def __init__(self, design: Design) -> None:
        self.water_years = design.water_years()
        self.labels: dict[str, dict[str, int]] = {}
        #: By coordinate and id.
        self.full_names: dict[str, dict[str, str]] = {}
        self.metrics: list[str] = []
        self.own = OwnContents(design.metrics)
        self._rows: dict[tuple[int, int], dict[str, list[int]]] = {}
        self._needed: dict[tuple[int, int], list[str]] = {}
        self._payments: dict[tuple[int, int], dict[str, float]] = {}
        self._system, self._has_start = design.timeline(0, 0).system, design.start is not None

    def add(self, scenario: int, sample: int, timeline: Timeline) -> None:
        system = timeline.system
        if (system.units, system.first_month) != (self._system.units, self._system.first_month):
            raise InputError("scenarios: all of an ensemble's must have the same units and first month")
        if system.start_date != self._system.start_date and not self._has_start:
            raise InputError("scenarios: have different values of `start_date`; give a start for them all")
        labels = structure_of(system).labels
        own = yearly_names(available(system, labels))
        if any(period.bookkeepers for period, _ in days_in_force(timeline, self.water_years)):
            own += FINANCES
        self._needed[scenario, sample] = own
        self.metrics += [name for name in own if name not in self.metrics]
        rows = self._rows[scenario, sample] = {}
        for dimension in dict.fromkeys(map(dimension_of, own)):
            if dimension:
                check_labels(dimension, labels[dimension])
                known = self.labels.setdefault(dimension, {})
                rows[dimension] = [known.setdefault(label, len(known)) for label in labels[dimension]]
        for name, (dimension, names, _) in name_coordinates(
            system, {key: labels[key] for key in rows}
        ).items():
            known_names = self.full_names.setdefault(name, {})
            known_names |= {
                id: own for id, own in zip(labels[dimension], names, strict=True) if id not in known_names
            }
        self._payments[scenario, sample] = payments(timeline, self.water_years)

    def lacking(self, run: Run, metrics: Mapping[str, Floats]) -> list[str]:
        return [name for name in self._needed[run.scenario, run.sample] if name not in metrics]

    def placed(self, run: Run, name: str, values: Floats) -> Floats:
        """Among the labels of all scenarios, with nothing for a part that the run lacks."""
        if not (dimension := dimension_of(name)):
            return values
        absent = np.nan if name in _NO_ZERO else 0.0
        wide = np.full((*values.shape[:-1], len(self.labels[dimension])), absent)
        wide[..., self._rows[run.scenario, run.sample][dimension]] = values
        return wide

    def names(self) -> set[str]:
        """Those of the summary's own variables and dimensions, which a user's metric cannot have."""
        metrics = *VARIABLES, *DERIVED, *PERFORMANCE, *FINANCES
        return {*_ABOUT_RUNS, *_NUMBERED, *self.labels, *self.full_names, *metrics}

    def own_dimensions(self) -> dict[str, Axes]:
        shared: Axes = {"water_year": self.water_years} | {key: list(own) for key, own in self.labels.items()}
        return self.own.dimensions(shared, {*self.names(), *self.own.shapes} - set(shared))

    def payments(self, shape: tuple[int, ...]) -> Floats:
        paid = [[own.get(user, 0.0) for user in self.labels["district"]] for own in self._payments.values()]
        return np.reshape(paid, (*shape, -1))


def kept_members(folder: Folder, contents: Contents) -> int:
    """Those that an earlier summary gives, if it has all that a summary now has."""
    if not (members := folder.kept_members):
        return 0
    with h5py.File(folder.earlier) as earlier:
        return members if all(name in earlier for name in contents.metrics) else 0


def write_summary(folder: Folder, design: Design, contents: Contents, errors: Mapping[Run, str]) -> None:
    with ExitStack() as stack:
        kept, kept_axes = kept_members(folder, contents), _kept_axes(folder, contents)
        earlier = dict(stack.enter_context(h5py.File(folder.earlier))) if kept else {}
        file = stack.enter_context(
            filling(folder.summary, lambda header: _declare(header, design, contents, errors))
        )
        own_axes = contents.own_dimensions()
        datasets = {name: file[name] for name in (*contents.metrics, *PERFORMANCE, *own_axes) if name in file}
        for run in design.runs():
            at = tuple(run) if design.samples else (run.scenario, run.member)
            if run.member < kept:
                for name, dataset in datasets.items():
                    values = earlier[name][at]
                    dataset[at] = (
                        placed(values, kept_axes[name], own_axes[name]) if name in own_axes else values
                    )
                continue
            if (metrics := {} if run in errors else folder.load(run)) is None:
                raise OSError(f"{folder.path}: run {run.name} has been removed; run the command again")
            axes = axes_of(metrics)
            for name in datasets.keys() & metrics.keys():
                values = metrics[name]
                datasets[name][at] = (
                    placed(values, axes[name], own_axes[name])
                    if name in axes
                    else contents.placed(run, name, values)
                )


def note_kept(folder: Folder, contents: Contents) -> None:
    """Before any run, so that each new one is held to the dimensions that the earlier members had."""
    for name, axes in _kept_axes(folder, contents).items():
        contents.own.shapes[name].add(name, (-1,), axes)


def _kept_axes(folder: Folder, contents: Contents) -> dict[str, Axes]:
    if not (contents.own.shapes and kept_members(folder, contents)):
        return {}
    found = {}
    with open_backed(folder.earlier) as earlier:
        for name in contents.own.shapes:
            dimensions = earlier[name].dims[earlier[name].dims.index("member") + 1 :]
            returned = zip(json.loads(earlier[name].attrs[RETURNED]), dimensions, strict=True)
            found[name] = {given: labels_of(earlier[own].values) for given, own in returned}
    return found


def _declare(header: Header, design: Design, contents: Contents, errors: Mapping[Run, str]) -> None:
    def add(
        name: str, dimensions: tuple[str, ...], meaning: str, data: Any = None, **attributes: str
    ) -> None:
        about = {"long_name": meaning, **attributes}
        if names := [
            own for part in dimensions if (own := f"{part}_name") in contents.full_names and own != name
        ]:
            about["coordinates"] = " ".join(names)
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
    for name, names in contents.full_names.items():
        add(name, (name.removesuffix("_name"),), "Full name", list(names.values()))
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
        if figure := FINANCES.get(name):
            add(
                name, (*run, *figure.dimensions), figure.meaning, **unit_attributes(figure.unit, system.units)
            )
            continue
        if name in DERIVED:
            how, unit, meaning = DERIVED[name].method, DERIVED[name].unit, DERIVED[name].meaning
        else:
            how = "sum" if name in SUMMED else "point (last day)"
            unit, meaning = VARIABLES[name].total_unit, VARIABLES[name].meaning
        dimensions = (*run, "water_year", *filter(None, [dimension_of(name)]))
        add(
            name,
            dimensions,
            meaning,
            **unit_attributes(unit, system.units),
            cell_methods=f"water_year: {how}",
        )
    declared = {"water_year", *contents.labels}
    for name, axes in contents.own_dimensions().items():
        for dimension in (dimension for dimension in axes if dimension not in declared):
            declare_dimension(header, dimension, coordinate_of(axes[dimension]))
            declared.add(dimension)
        add(
            name,
            (*run, *axes),
            name,
            units="",
            **{RETURNED: json.dumps(list(contents.own.shapes[name].axes()))},
        )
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
        **(
            {"agents": json.dumps({id: own.__name__ for id, own in design.agents.items()})}
            if design.agents
            else {}
        ),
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
