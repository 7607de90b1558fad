"""A run that has been made, from its file or from memory."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from pydantic import ValidationError

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import Dates, Floats, years_of
from ..inputs.given import wrong_type
from ..inputs.loading import Source
from ..inputs.messages import explain
from ..inputs.migration import migrated_system
from ..inputs.patching import PatchError, leaves, merged, plain
from ..inputs.schema.exchange import Reading
from ..inputs.schema.system import System
from ..inputs.text import suggestion
from .file import FORMAT_VERSION
from .units import display_units

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True)
class Results:
    source: str
    #: With every part that it has at any time.
    system: System
    dates: Dates
    labels: dict[str, list[str]]
    #: Arrays, or what gives one when sliced.
    values: Mapping[str, Any]
    attributes: Mapping[str, Any] = field(default_factory=dict)
    #: For each variable of limits, the name of each of its numbers.
    flags: Mapping[str, dict[int, str]] = field(default_factory=dict)
    #: As a file spells them for people. A plan's shadow prices are not always in money.
    units: Mapping[str, str] = field(default_factory=dict)

    def need(self, *names: str) -> None:
        for name in (name for name in names if name not in self.values):
            hint = (
                f'; run again with variables=["{name}"]'
                if name in VARIABLES
                else suggestion(name, self.values)
            )
            raise InputError(f"{self.source}: has no {name}{hint}")

    def reading_with(self, settings: Mapping[str, Any] | None) -> "Results":
        """With other `reading` keys, for observations that were not read when it ran."""
        if not isinstance(patch := {} if settings is None else plain(settings), dict):
            raise wrong_type("settings", settings, 'a dict, such as {"reading.missing": "-9"}')
        for key in (".".join(keys) for keys, _ in leaves(patch) if keys[0] != "reading"):
            raise InputError(
                f"settings: {key}: only the keys of `reading` can be set once a run has been made"
            )
        try:
            contents = merged({"reading": self.system.reading.model_dump()}, patch)
            reading = Reading.model_validate(contents["reading"])
        except PatchError as error:
            raise InputError(f"settings: {'.'.join(error.keys)}: {error}") from None
        except ValidationError as error:
            keys, cause = explain(error, Reading)
            raise InputError(f"settings: reading.{'.'.join(keys)}: {cause}") from None
        return replace(self, system=self.system.model_copy(update={"reading": reading}))

    def between(self, start: np.datetime64 | None, end: np.datetime64 | None) -> "Results":
        first = 0 if start is None else int(np.searchsorted(self.dates, start))
        until = len(self.dates) if end is None else int(np.searchsorted(self.dates, end, "right"))
        if first >= until:
            raise InputError(
                f"{self.source}: runs from {self.dates[0]} to {self.dates[-1]}, so has none of those days"
            )
        values = {name: _Days(own, range(first, until)) for name, own in self.values.items()}
        return replace(self, dates=self.dates[first:until], values=values)

    def position(self, dimension: str, label: str) -> int:
        labels = self.labels.get(dimension, [])
        if label not in labels:
            raise InputError(f"{self.source}: has no {dimension} {label}{suggestion(label, labels)}")
        return labels.index(label)

    def series(self, name: str, label: str | None = None) -> Floats:
        self.need(name)
        dimension = VARIABLES[name].dimension
        at = (slice(None), self.position(dimension, label or "")) if dimension else slice(None)
        return np.asarray(self.values[name][at])

    @cached_property
    def years(self) -> dict[int, slice]:
        """The days of each water year, or part of one."""
        years, starts = np.unique(years_of(self.dates, self.system.first_month), return_index=True)
        return dict(zip(years.tolist(), map(slice, starts, [*starts[1:], len(self.dates)]), strict=True))

    def title(self, dimension: str, label: str) -> str:
        return title_of(self.system, dimension, label)


def title_of(system: System, dimension: str, label: str) -> str:
    """A part's name with its id."""
    kinds: dict[str, Any] = {
        "district": {**system.districts, **system.private_users},
        "pump": system.delta.projects if system.delta else {},
        "community": system.communities,
    }
    parts = kinds.get(dimension, getattr(system, f"{dimension}s", {}))
    name = parts[label].name if label in parts else ""
    return f"{name} ({label})" if name and name != label else label


@contextmanager
def opened(run: "Source | xarray.Dataset") -> Iterator[Results]:
    """Nothing is read until it is sliced, so that a long run need not fit in memory."""
    if not isinstance(run, str | os.PathLike):
        if not hasattr(run, "data_vars"):
            raise wrong_type("run", run, "the Dataset that `acrefoot.run` returns, or the name of its file")
        yield results_of(run)
        return
    if not Path(run).is_file():
        cause = "is a folder, and not the results file of one run" if Path(run).is_dir() else "no such file"
        raise InputError(f"{run}: {cause}")
    try:
        file = h5py.File(run)
    except OSError:
        raise InputError(f"{run}: is not a results file, or is damaged") from None
    with file:
        try:
            results = _of_file(str(run), file)
        except (OSError, RuntimeError, KeyError):
            raise InputError(f"{run}: is damaged") from None
        yield results


def _of_file(source: str, file: h5py.File) -> Results:
    system = _system(source, file.attrs, "time" in file)
    start = np.datetime64(file["time"].attrs["units"].split()[2], "D")
    texts = {
        name: own
        for name, own in file.items()
        if isinstance(own, h5py.Dataset) and own.dtype.kind == "O" and own.is_scale
    }
    values = {name: file[name] for name in VARIABLES if name in file}
    return Results(
        source,
        system,
        _successive(source, start + file["time"][:].astype("timedelta64[D]")),
        {name: list(own.asstr()[:]) for name, own in texts.items()},
        values,
        {name: own.item() if np.size(own) == 1 == np.ndim(own) else own for name, own in file.attrs.items()},
        flags_of(values),
        {name: display_units(own) for name, own in values.items()},
    )


def _successive(source: str, dates: Dates) -> Dates:
    if not dates.size or (np.diff(dates).astype(int) != 1).any():
        raise InputError(f"{source}: its times are not successive days")
    return dates


def read_results(path: Path, names: Iterable[str] = ()) -> Results:
    """Read the variables that the system's observations need, and any others named."""
    with opened(path) as results:
        wanted = {*names, *(entry.variable for entry in results.system.observations.values())}
        return replace(results, values={n: own[:] for n, own in results.values.items() if n in wanted})


def results_of(dataset: "xarray.Dataset") -> Results:
    source = dataset.encoding.get("source", "the results")
    system = _system(source, dataset.attrs, "time" in dataset.dims)
    variables = {name: dataset[name].variable for name in VARIABLES if name in dataset}
    if any(own.dims != ("time", *filter(None, [VARIABLES[n].dimension])) for n, own in variables.items()):
        raise InputError(f"{source}: has lost a dimension; select parts with a list, as in reservoir=[id]")
    return Results(
        source,
        system,
        _successive(source, dataset["time"].values.astype("datetime64[D]")),
        {str(name): dataset[name].values.tolist() for name in dataset.dims if name != "time"},
        {name: _Days(variable, range(dataset.sizes["time"])) for name, variable in variables.items()},
        dataset.attrs,
        flags_of(variables),
    )


@dataclass(frozen=True)
class _Days:
    """Some of a variable's days, which are read when they are sliced."""

    variable: Any
    rows: range

    def __getitem__(self, key: Any) -> Any:
        days, *rest = key if isinstance(key, tuple) else (key,)
        rows = self.rows[days]
        return np.asarray(
            self.variable[(slice(rows.start, rows.stop) if isinstance(rows, range) else rows, *rest)]
        )


def flags_of(variables: Mapping[Any, Any]) -> dict[str, dict[int, str]]:
    return {
        name: dict(zip(own.attrs["flag_values"].tolist(), own.attrs["flag_meanings"].split(), strict=True))
        for name, own in variables.items()
        if "flag_values" in own.attrs
    }


def _system(source: str, attributes: Mapping[Any, Any], has_days: bool) -> System:
    if "acrefoot_version" not in attributes:
        raise InputError(f"{source}: was not written by acrefoot")
    if attributes["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"{source}: has format version {attributes['format_version']}; upgrade acrefoot to read it"
        )
    if not has_days:
        raise InputError(f"{source}: has no daily results; it may be the summary of an ensemble")
    try:
        return system_from(attributes["system"], attributes["scenario"])
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{source}: its description of the system is damaged") from None


def system_from(undated: str, changes: str) -> System:
    """From the JSON that results carry. A part that is added or extended on a date is at its fullest."""
    contents = json.loads(undated)
    del contents["format_version"]
    for change in json.loads(changes)["changes"]:
        for dotted, part in change["set"].items():
            section, _, key = dotted.partition(".")
            holder = contents.setdefault(section, {}) if key else contents
            old = holder.setdefault(key or section, part)
            if isinstance(part, dict) and len(part.get("nodes", ())) > len(old.get("nodes", ())):
                holder[key] = part
    return System.model_validate(migrated_system(contents))
