"""`acrefoot calibrate` and `acrefoot cross-validate`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Option

from ..hydrology.water_year import Floats
from ..inputs.forcing import fill
from ..inputs.forcing_table import read_record
from ..inputs.loading import DEFAULT_SYSTEM
from ..inputs.replay import Records, read_records
from ..inputs.unused.telling import warn_of_unused
from ..reporting.plots.pairs import plot_pairs
from ..results.figures import counted
from ..results.output import check_distinct, check_output, make_folder, write_text
from ..studies.calibration.problem import Problem
from ..studies.calibration.scenario import scenario_text
from ..studies.progress import progress_bar
from ..studies.validation import forecast_skill, score_table
from .options import (
    AsJson,
    ObservedOption,
    Plot,
    RecordsOption,
    RequiredForcing,
    Scenarios,
    Seed,
    Settings,
    SystemOption,
    timeline_of,
)
from .printing import say
from .validate import show_scores

if TYPE_CHECKING:
    from ..studies.calibration.search import Search

Rounds = Annotated[int, Option(metavar="N", min=0, help="Rounds, each of about one simulation a parameter.")]
Workers = Annotated[int | None, Option(metavar="N", min=1, help="Processes. By default, one for each core.")]
Blind = Annotated[
    float, Option(metavar="WEIGHT", help="Also fit a run without the records, with this weight.")
]
ROUNDS = 5


def calibrate(
    forcing: RequiredForcing,
    observed: ObservedOption,
    out: Annotated[Path, Option(metavar="FILE.toml", help="The scenario file to write.")],
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    records: RecordsOption = None,
    blind: Blind = 0.0,
    rounds: Rounds = ROUNDS,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Fit a system's free parameters to observations. Run it again to resume, or to add rounds."""
    _check_outputs(out, system)
    timeline = timeline_of(system, scenario, settings, calibrated=False)
    warn_of_unused(timeline, "calibrate")
    filled = fill(
        read_record(forcing, timeline.system, timeline.coefficients), timeline.system, timeline.coefficients
    )
    replayed = read_records(records, timeline.system) if records else Records()
    problem = Problem(timeline, filled, replayed, observed, blind=blind)
    state = _search(problem, out, rounds, seed, workers)
    done = counted(len(state.costs) - 1, "round")
    say(f"Calibrated {counted(len(state.vector), 'parameter')} in {done}: {out}")
    say(f"Cost at the start and after each: {', '.join(f'{cost:.4g}' for cost in state.costs)}")


def cross_validate(
    forcing: RequiredForcing,
    observed: ObservedOption,
    out: Annotated[
        Path, Option(metavar="DIR", help="A folder for each fold's scenario file and checkpoint.")
    ],
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    records: RecordsOption = None,
    blind: Blind = 0.0,
    folds: Annotated[int, Option(metavar="N", help="Blocks of successive water years.")] = 4,
    rounds: Rounds = ROUNDS,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Score each block of years after fitting and calibrating to the others. Run it again to resume."""
    from ..studies.calibration.cross_validation import blocks_of
    from ..studies.calibration.cross_validation import cross_validate as held_out

    def file_of(block: list[int]) -> Path:
        return out / f"without-{block[0]}-{block[-1]}.toml"

    def calibrated(problem: Problem, block: list[int]) -> Floats:
        return np.array(_search(problem, file_of(block), rounds, seed, workers).vector)

    timeline = timeline_of(system, scenario, settings, fitted=False, calibrated=False)
    warn_of_unused(timeline, "calibrate")
    record = read_record(forcing, timeline.system, timeline.coefficients)
    replayed = read_records(records, timeline.system) if records else Records()
    files = list(map(file_of, blocks_of(record, timeline.system.first_month, folds)))
    make_folder(out)
    for file in files:
        _check_outputs(file, system)
    if plot:
        check_output(plot)
    held = held_out(timeline, record, replayed, observed, folds, calibrated, blind)
    if plot:
        plot_pairs(plot, timeline.system, held.pairs)
    skill = forecast_skill(held.results, held.expected, held.found)
    blocks = [f"{block[0]}-{block[-1]}" for block in held.blocks]
    show_scores(score_table(held.pairs), skill, as_json, water_years_held_out=blocks)


def _checkpoint_of(out: Path) -> Path:
    return out.with_suffix(".checkpoint")


def _check_outputs(out: Path, system: str) -> None:
    check_output(out, [system])
    check_output(_checkpoint_of(out))
    check_distinct(out, _checkpoint_of(out))


def _search(problem: Problem, out: Path, rounds: int, seed: int, workers: int | None) -> "Search":
    from ..studies.calibration.search import search

    with progress_bar(out.stem, rounds) as show:

        def report(state: "Search", done: float) -> None:
            show(f"Round {int(done) + 1}, cost {state.costs[-1]:.4g}", done)

        state = search(problem, rounds, seed, workers or os.cpu_count() or 1, _checkpoint_of(out), report)
    done = counted(len(state.costs) - 1, "round")
    costs = f"cost {state.costs[0]:.4g} to {state.costs[-1]:.4g}"
    description = f"Written by acrefoot calibrate: {done}, seed {seed}, {costs}"
    write_text(out, scenario_text(problem.parameters.settings(np.array(state.vector)), description))
    return state
