"""`acrefoot run`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..engine.simulation import Simulation
from ..inputs.loading import DEFAULT_SYSTEM
from ..inputs.normals import NORMALS
from ..results.figures import amount, counted
from ..results.file import write_results
from ..results.findings import fills_in_words
from ..results.output import check_output
from ..results.summary import Summary
from ..studies.progress import tracked
from ..studies.running import choose_forcing, prepare
from .options import End, RecordsOption, Scenarios, Seed, Settings, Start, SystemOption, Years, timeline_of
from .printing import say, show_table


def run(
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    forcing: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of hydrology. By default synthetic, or the system's own."),
    ] = None,
    natural: Annotated[
        bool, Option("--natural", help="Read only the forcing's natural flow, and draw the rest with --seed.")
    ] = False,
    records: RecordsOption = None,
    start: Start = None,
    end: End = None,
    years: Years = None,
    seed: Seed = 0,
    variables: Annotated[
        list[str] | None,
        Option(
            "--variable", metavar="NAME", help="Record only these; `default` is the usual set. Repeatable."
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="FILE", help="The results file.")] = Path("results.h5"),
) -> None:
    """Simulate a system day by day, and write its results."""
    check_output(out, [system])
    timeline = timeline_of(system, scenario, settings)
    chosen = choose_forcing(timeline, forcing, start, end, years, seed, natural=natural)
    simulation = prepare(timeline, chosen, records, variables)
    summary = Summary(simulation)
    write_results(out, simulation, summary.watch(tracked(simulation)))
    _show_setting(simulation)
    _show_summary(summary)
    say(f"Results: {out}")


def _show_setting(simulation: Simulation) -> None:
    forcing, records = simulation.forcing, simulation.records.source
    scenarios = " + ".join(simulation.timeline.scenarios)
    period = f"{forcing.start} to {forcing.end}, {counted(simulation.days, 'day')}"
    say(f"{simulation.system.name}, {scenarios}: {period}")
    if forcing.source == NORMALS:
        say(f"Hydrology: {NORMALS}, for want of a forcing or a fitted climate. Every year is the same.")
    elif forcing.seed is None:
        say(f"Hydrology: {forcing.source}")
    else:
        say(f"Hydrology: synthetic (seed {forcing.seed}). These are not the real flows of those years.")
    if records or simulation.system.reservoirs:
        say(f"Records: replayed from {records}" if records else "Records: none, so the run is blind")
    for line in fills_in_words(forcing):
        say(line)


def _show_summary(summary: Summary) -> None:
    for heading, lines in summary.sections().items():
        rows = [
            (
                line.name,
                amount(line.mean),
                amount(line.least),
                str(line.least_year),
                amount(line.most),
                amount(line.last),
            )
            for line in lines
        ]
        show_table((heading, "mean", "lowest", "in", "highest", "last"), rows)
    say()
    if not summary.has_whole_years:
        say("The run has no whole water year, so these figures are for parts of years.")
    if summary.worst_imbalance is not None:
        say(f"Every store and account balanced on every day, to {summary.worst_imbalance:.0e} of throughput.")
