"""The checkpoint file: HDF5 that holds a run's state with all of its inputs."""

import io
import json
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..engine.packing.rows import Tables
from ..engine.simulation import Simulation
from ..errors import InputError
from ..hydrology.water_year import ONE_DAY
from ..inputs.coefficients import Coefficients, Fit
from ..inputs.edits import Edit
from ..inputs.forcing import Forcing, RecordedForcing
from ..inputs.generated import SyntheticForcing
from ..inputs.migration import migrated
from ..inputs.replay import Daily, Records
from ..inputs.timeline import Timeline
from ..results.output import replacing
from ..version import VERSION
from .course import Days

FORMAT_VERSION = 1
_KIND = "acrefoot checkpoint"


@dataclass(frozen=True)
class Checkpoint:
    timeline: Timeline
    forcing: Forcing
    records: Records
    variables: list[str]
    #: The next day to simulate.
    today: np.datetime64
    seen: Days
    #: By table and field, so that a later release can add to them.
    state: Tables
    changes: list[tuple[str, dict[str, Any]]]
    #: Values that were set for days to come, as (date, variable, position, value).
    given: list[tuple[str, str, int, float]]

    def simulation(self) -> Simulation:
        return Simulation(self.timeline, self.forcing, self.records, self.variables)


def write_checkpoint(path: Path, saved: Checkpoint) -> None:
    forcing = saved.forcing
    about: dict[str, Any] = {"seed": forcing.seed, "start": str(forcing.start), "end": str(forcing.end)}
    arrays = {"seen": saved.seen[1], **{f"state/{name}": rows for name, rows in saved.state.items()}}
    if isinstance(forcing, RecordedForcing):
        about |= {"source": forcing.source, "doubts": forcing.doubts}
        arrays |= {"forcing": forcing.values, "filled": forcing.filled}
    timeline = saved.timeline
    setup = {
        "edits": [{key.name: getattr(edit, key.name) for key in fields(Edit)} for edit in timeline.edits],
        "folder": timeline.folder,
        "scenarios": timeline.scenarios,
        "coefficients": timeline.coefficients,
        "forcing": about,
        "records": saved.records,
        "variables": saved.variables,
        "today": saved.today,
        "changes": saved.changes,
        "given": saved.given,
    }
    arrays["setup"] = np.frombuffer(json.dumps(setup, default=_plain).encode(), np.uint8)
    image = io.BytesIO()  # since HDF5 can crash when a write to a disk fails
    with h5py.File(image, "w") as file:
        file.attrs.update(
            kind=_KIND, format_version=FORMAT_VERSION, acrefoot_version=VERSION, date=str(saved.today)
        )
        for name, array in arrays.items():
            file.create_dataset(name, data=array, fletcher32=bool(array.size))
    with replacing(path) as temporary:
        temporary.write_bytes(image.getbuffer())


def _plain(value: Any) -> Any:
    if isinstance(value, Coefficients | Fit | Records | Daily):
        return vars(value)
    return value.tolist() if isinstance(value, np.ndarray) else str(value)


def read_checkpoint(path: Path) -> Checkpoint:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        with h5py.File(path) as file:
            if file.attrs.get("kind") != _KIND:
                raise InputError(f"{path}: is not a checkpoint; `Model.checkpoint` writes one")
            if (version := file.attrs["format_version"]) != FORMAT_VERSION:
                raise InputError(f"{path}: has format version {version}; upgrade acrefoot to read it")
            return _read(file)
    except InputError:
        raise
    except (OSError, RuntimeError, KeyError, ValueError, TypeError):
        raise InputError(f"{path}: is not a checkpoint, or is damaged") from None


def _read(file: h5py.File) -> Checkpoint:
    setup = json.loads(file["setup"][:].tobytes())
    timeline, about, today = _timeline(setup), setup["forcing"], np.datetime64(setup["today"], "D")
    system, start, end = timeline.system, np.datetime64(about["start"], "D"), np.datetime64(about["end"], "D")
    forcing: Forcing
    if "forcing" in file:
        days = np.arange(start, end + ONE_DAY), file["forcing"][:], file["filled"][:]
        forcing = RecordedForcing(
            about["source"],
            list(system.series),
            *days,
            system.first_month,
            tuple(about["doubts"]),
            about["seed"],
        )
    else:
        forcing = SyntheticForcing(system, timeline.coefficients, about["seed"], start, end)
    seen = today + np.arange(-len(file["seen"]), 0) * ONE_DAY, file["seen"][:]
    state = {name: rows[:] for name, rows in file["state"].items()}
    records = _records(setup["records"])
    return Checkpoint(
        timeline, forcing, records, setup["variables"], today, seen, state, setup["changes"], setup["given"]
    )


def _timeline(setup: dict[str, Any]) -> Timeline:
    edits = []
    for edit in setup["edits"]:
        span = {key: edit[key] and date.fromisoformat(edit[key]) for key in ("start", "until")}
        edits.append(Edit(**edit | span | {"address": tuple(edit["address"])}))
    fitted = setup["coefficients"]
    fits = {
        key: Fit(tuple(fit["inputs"]), {name: np.array(own, float) for name, own in fit["arrays"].items()})
        for key, fit in fitted["fits"].items()
    }
    coefficients = Coefficients(fits, fitted["source"], fitted["basis"] and tuple(fitted["basis"]))
    return Timeline(
        migrated(edits, rejoin=False), Path(setup["folder"]), tuple(setup["scenarios"]), coefficients
    )


def _records(saved: dict[str, Any]) -> Records:
    def daily(own: dict[str, Any]) -> Daily:
        return Daily(np.datetime64(own["start"], "D"), np.array(own["values"], float))

    return Records(
        saved["source"],
        {district: list(map(daily, parts)) for district, parts in saved["demands"].items()},
        saved["reverse_limits"] and daily(saved["reverse_limits"]),
        {int(year): areas for year, areas in saved["crop_areas"].items()},
    )
