"""`acrefoot generate` and `acrefoot expand`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..inputs.loading import DEFAULT_SYSTEM
from ..results.forcing_file import write_forcing
from ..results.output import check_output
from ..studies.expansion import SOURCES, Expansion
from ..studies.running import choose_forcing
from .options import End, Scenarios, Seed, Settings, Start, SystemOption, Years, timeline_of
from .printing import say, show_table

Out = Annotated[Path, Option(metavar="FILE.csv", help="The table to write, which --forcing reads.")]


def generate(
    out: Out,
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    start: Start = None,
    years: Years = None,
    seed: Seed = 0,
) -> None:
    """Write a trace of synthetic hydrology. Set climate.volume, .variability or .earlier_melt to alter it."""
    check_output(out, [system])
    timeline = timeline_of(system, scenario, settings)
    forcing = choose_forcing(timeline, None, start, None, years, seed, synthetic=True)
    write_forcing(out, timeline.system, forcing.years())
    say(f"Synthetic hydrology (seed {seed}), {forcing.start} to {forcing.end}: {out}")


def expand(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Natural flow, and any other series, by date, month or water_year."),
    ],
    out: Out,
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="A climate model's historical run, to correct its bias.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="NAME", help="Unit of monthly and yearly volumes or mean flows.")
    ] = None,
    start: Start = None,
    end: End = None,
    seed: Seed = 0,
) -> None:
    """Make a whole forcing table from natural flow, keeping its volumes and any other series given."""
    check_output(out, [system])
    expansion = Expansion(timeline_of(system, (), settings), files, baseline, unit, start, end, seed)
    write_forcing(out, expansion.system, expansion.years())

    rows = expansion.days_of_runoff().items()
    show_table(("Days of runoff", *SOURCES), [(name, *(f"{n:,}" for n in days)) for name, days in rows])
    say()
    for note in expansion.notes():
        say(note)
    trace = expansion.forcing
    say(f"All the rest is synthetic (seed {seed}), {trace.start} to {trace.end}: {out}")
