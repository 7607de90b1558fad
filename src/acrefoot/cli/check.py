"""`acrefoot check`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument

from ..engine.packing.kinds import LISTED
from ..engine.packing.periods import Packer, pack_periods
from ..engine.packing.structure import structure_of
from ..errors import InputError, NotFittedError
from ..inputs.forcing import fill
from ..inputs.loading import BUNDLED, DEFAULT_SYSTEM, read_toml
from ..inputs.network_references import places_reached
from ..inputs.own_record import own_record
from ..inputs.replay import Records
from ..inputs.timeline import Timeline
from ..inputs.unused.telling import warn_of_unused
from ..results.figures import counted
from ..studies.calibration.parameters import Parameters
from .check_table import show_any_table
from .options import Settings, SystemOption, timeline_of
from .printing import say


def check(
    file: Annotated[str, Argument(metavar="FILE", help="A table, a system file or folder, or a scenario.")],
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
) -> None:
    """Say what was understood of a file. A scenario or forcing is read against --system."""
    path = Path(file)
    if path.is_dir() or (not path.exists() and (BUNDLED / path.name).is_dir() and path.name == file):
        _show_system(timeline_of(file, (), settings))
    elif path.suffix.lower() != ".toml":
        is_beside = system == DEFAULT_SYSTEM and (path.parent / "system.toml").is_file()
        timeline = timeline_of(system, (), settings)
        try:
            if not show_any_table(path, timeline, system != DEFAULT_SYSTEM):
                other = path.parent if is_beside else "PATH"
                say(f"It has none of {system}'s columns. To read it as forcing, add --system {other}")
        except InputError as error:
            hint = f". It was read for {system}; for the system beside it, add --system {path.parent}"
            raise InputError(f"{error}{hint * is_beside}") from None
    elif path.name == "system.toml" or "name" in read_toml(path):
        _show_system(timeline_of(str(path.parent if path.name == "system.toml" else path), (), settings))
    else:
        _show_scenario(timeline_of(system, [file], settings), str(path))


def _pack(timeline: Timeline) -> None:
    """Whatever a run would refuse, but for coefficients that are yet to be fitted."""
    warn_of_unused(timeline, None)
    if timeline.system.raster:
        from ..studies.recharge.terrain import Terrain

        terrain = Terrain(timeline.folder, timeline.system)
        for _, system in timeline.periods(date.min, date.max):
            terrain.tables(system)
        say(f"Its raster has {counted(len(terrain.places), 'cell')} of {terrain.cell_area / 1e4:g} ha.")
    if record := own_record(timeline):
        forcing = fill(record, timeline.system, timeline.coefficients)
        say(f"Its own forcing runs from {forcing.start} to {forcing.end}.")
    try:
        packer = Packer(timeline, structure_of(timeline.system))
        pack_periods(timeline, packer, Records(), np.datetime64(date.min), np.datetime64(date.max))
    except NotFittedError as error:
        say(f"Not ready to run: {error}")


def _show_system(timeline: Timeline) -> None:
    system = timeline.system
    structure = structure_of(system)
    say(f"System {system.name}: volumes in {system.units.volume}, flows in {system.units.flow}")
    for kind in LISTED:
        if parts := getattr(system, kind.section):
            noun = kind.section if len(parts) > 1 else kind.name
            say(f"  {len(parts):,} {noun.replace('_', ' ')}: {' '.join(parts)}")
    if system.delta:
        projects = system.delta.projects
        say(f"  a delta, with {counted(len(projects), 'project')}: {' '.join(projects)}")
    if system.free:
        say(f"  {counted(len(Parameters(timeline).listed), 'free parameter')}")
    served = set(structure.routes["calls"]["user"].tolist())
    intakes = (name for name, canal in system.canals.items() if canal.intake)
    served |= {
        structure.layout.users.get(place) for name in intakes for place in places_reached(system, name)
    }
    if cut_off := [name for name, row in structure.layout.users.items() if row not in served]:
        say(f"No canal brings water to: {' '.join(cut_off)}")
    _pack(timeline)


def _show_scenario(timeline: Timeline, source: str) -> None:
    _pack(timeline)
    edits = [edit for edit in timeline.edits if edit.source == source]
    periods: dict[str, list[str]] = {}
    for edit in edits:
        when = " ".join(f"{word} {day}" for word, day in (("from", edit.start), ("until", edit.until)) if day)
        periods.setdefault(when or "always", []).append(".".join(edit.address))
    changed = counted(len({edit.address for edit in edits}), "part")
    say(f"Scenario for {timeline.system.name}, which changes {changed}")
    for when, parts in periods.items():
        say(f"  {when}: {', '.join(dict.fromkeys(parts))}")
