"""`acrefoot check`."""

from datetime import date
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument

from ..engine.packing.periods import pack_periods
from ..engine.packing.plan import plan_of
from ..errors import NotFittedError
from ..inputs.forcing import fill, read_record
from ..inputs.loading import BUNDLED, DEFAULT_SYSTEM, load_timeline, read_toml
from ..inputs.records import Records
from ..inputs.stand_ins import scale_of
from ..inputs.timeline import Timeline
from ..studies.calibration.parameters import Parameters
from .options import SystemOption
from .printing import amount, counted, say, show_table
from .run import show_fills

_COUNTED = ("series", "reservoirs", "gauges", "contracts", "districts", "private_users", "banks", "canals")


def check(
    file: Annotated[
        str, Argument(metavar="FILE", help="A forcing table, a system file or folder, or a scenario.")
    ],
    system: SystemOption = DEFAULT_SYSTEM,
) -> None:
    """Say what was understood of a file. Forcing and scenarios are read against --system."""
    path = Path(file)
    if path.is_dir() or (not path.exists() and (BUNDLED / path.name).is_dir() and path.name == file):
        _show_system(load_timeline(file))
    elif path.suffix.lower() != ".toml":
        _show_forcing(path, load_timeline(system))
    elif path.name == "system.toml" or "name" in read_toml(path):
        _show_system(load_timeline(path.parent if path.name == "system.toml" else path))
    else:
        _show_scenario(load_timeline(system, [file]), str(path))


def _show_forcing(path: Path, timeline: Timeline) -> None:
    system = timeline.system
    record = read_record(path, system)
    forcing = fill(record, system, timeline.coefficients)
    say(f"Forcing for {system.name}: {forcing.start} to {forcing.end}, {counted(len(record.dates), 'day')}")
    rows = []
    for name, series in system.series.items():
        known = record.columns[name][~np.isnan(record.columns[name])] / scale_of(system, series)
        figures = map(amount, (known.min(), known.mean(), known.max())) if known.size else "---"
        unit = series.unit or system.units.flow if series.is_flow else "-"
        rows.append((name, unit, "absent" if name in record.absent else f"{known.size:,}", *figures))
    show_table(("column", "unit", "days known", "lowest", "mean", "highest"), rows)
    say()
    show_fills(forcing.fills())
    if record.unused:
        say(f"Not used: {', '.join(record.unused)}")


def _pack(timeline: Timeline) -> None:
    """Whatever a run would refuse, but for coefficients that are yet to be fitted."""
    try:
        pack_periods(timeline, plan_of(timeline.system), Records(), date.min, date.max)
    except NotFittedError as error:
        say(f"Not ready to run: {error}")


def _show_system(timeline: Timeline) -> None:
    system = timeline.system
    plan = plan_of(system)
    say(f"System {system.name}: volumes in {system.units.volume}, flows in {system.units.flow}")
    for section in _COUNTED:
        if parts := getattr(system, section):
            noun = section if section == "series" else section.replace("_", " ")[:-1]
            say(f"  {counted(len(parts), noun)}: {' '.join(parts)}")
    if system.delta:
        projects = system.delta.projects
        say(f"  a delta, with {counted(len(projects), 'project')}: {' '.join(projects)}")
    if system.free:
        say(f"  {counted(len(Parameters(timeline).listed), 'free parameter')}")
    served = set(plan.routes["calls"]["user"].tolist())
    if cut_off := [name for name, row in plan.layout.users.items() if row not in served]:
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
