"""What `acrefoot check` understands of a system or a scenario."""

from datetime import date

import numpy as np

from ...engine.packing.kinds import LISTED
from ...engine.packing.periods import Packer, pack_periods
from ...engine.packing.structure import structure_of
from ...errors import NotFittedError
from ...inputs.forcing import fill
from ...inputs.network_references import places_reached
from ...inputs.own_record import own_record
from ...inputs.replay import Records
from ...inputs.timeline import Timeline
from ...inputs.unused.telling import warn_of_unused
from ...results.figures import counted
from ...results.findings import Lines
from ..calibration.parameters import Parameters


def _pack(timeline: Timeline) -> Lines:
    """Whatever a run would refuse, but for coefficients that are yet to be fitted."""
    warn_of_unused(timeline, None)
    if timeline.system.raster:
        from ..recharge.terrain import Terrain

        terrain = Terrain(timeline.folder, timeline.system)
        for _, system in timeline.periods(date.min, date.max):
            terrain.tables(system)
        yield f"Its raster has {counted(len(terrain.places), 'cell')} of {terrain.cell_area / 1e4:g} ha."
    if record := own_record(timeline):
        forcing = fill(record, timeline.system, timeline.coefficients)
        yield f"Its own forcing runs from {forcing.start} to {forcing.end}."
    try:
        packer = Packer(timeline, structure_of(timeline.system))
        pack_periods(timeline, packer, Records(), np.datetime64(date.min), np.datetime64(date.max))
    except NotFittedError as error:
        yield f"Not ready to run: {error}"


def of_system(timeline: Timeline) -> Lines:
    system = timeline.system
    structure = structure_of(system)
    yield f"System {system.name}: volumes in {system.units.volume}, flows in {system.units.flow}"
    for kind in LISTED:
        if parts := getattr(system, kind.section):
            noun = kind.section if len(parts) > 1 else kind.name
            yield f"  {len(parts):,} {noun.replace('_', ' ')}: {' '.join(parts)}"
    if system.delta:
        projects = system.delta.projects
        yield f"  a delta, with {counted(len(projects), 'project')}: {' '.join(projects)}"
    if system.free:
        yield f"  {counted(len(Parameters(timeline).listed), 'free parameter')}"
    served = set(structure.routes["calls"]["user"].tolist())
    intakes = (name for name, canal in system.canals.items() if canal.intake)
    served |= {
        structure.layout.users.get(place) for name in intakes for place in places_reached(system, name)
    }
    if cut_off := [name for name, row in structure.layout.users.items() if row not in served]:
        yield f"No canal brings water to: {' '.join(cut_off)}"
    yield from _pack(timeline)


def of_scenario(timeline: Timeline, source: str) -> Lines:
    yield from _pack(timeline)
    edits = [edit for edit in timeline.edits if edit.source == source]
    periods: dict[str, list[str]] = {}
    for edit in edits:
        when = " ".join(f"{word} {day}" for word, day in (("from", edit.start), ("until", edit.until)) if day)
        periods.setdefault(when or "always", []).append(".".join(edit.address))
    changed = counted(len({edit.address for edit in edits}), "part")
    yield f"Scenario for {timeline.system.name}, which changes {changed}"
    for when, parts in periods.items():
        yield f"  {when}: {', '.join(dict.fromkeys(parts))}"
