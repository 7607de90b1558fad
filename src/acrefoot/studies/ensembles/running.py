"""Sets up an ensemble, and makes whichever of its runs are not yet in its folder."""

import os
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...hydrology.water_year import as_date
from ...inputs.given import listed
from ...inputs.guard import guarded
from ...inputs.loading import BUNDLED, DEFAULT_SYSTEM, PRESENT, Source
from ...inputs.unused.telling import warn_of_unused
from ..progress import counter
from ..running import SYNTHETIC_YEARS, check_climate, day_named
from .design import Design, Run, Settings, load_scenarios
from .folder import Folder
from .pools import pool_of
from .samples import read_samples
from .summary import Contents, open_summary, write_summary
from .worker import Case, Task

if TYPE_CHECKING:
    import pandas
    import xarray

MEMBERS, TOLERANCE = 100, 0.1
_MOST_RUNS = 10_000_000


@guarded()
def ensemble(
    system: Source = DEFAULT_SYSTEM,
    scenarios: Source | Iterable[Source] = PRESENT,
    *,
    members: int | None = None,
    years: int | None = None,
    seed: int = 0,
    start: str | date | None = None,
    settings: Settings | None = None,
    samples: "Source | Sequence[Settings] | pandas.DataFrame | None" = None,
    forcing: Source | Iterable[Source] = (),
    variables: str | Iterable[str] = (),
    tolerance: float = TOLERANCE,
    workers: int | None = None,
    scheduler: Any = None,
    out: Source | None = None,
    progress: bool = False,
) -> "xarray.Dataset":
    """Run every member under every scenario and sample, and return their yearly metrics.

    The arguments are the options of `acrefoot ensemble`, and `scheduler` may also be a Dask client.
    With `out`, the same call resumes where it stopped. A run that fails gives a warning and NaN.
    """
    design = design_of(
        system, scenarios, members, years, seed, start, settings, samples, forcing, variables, tolerance
    )
    if design.daily and out is None:
        raise InputError("variables: daily series are written to a folder; give `out`")
    with tempfile.TemporaryDirectory() as scratch:
        outcome = run_ensemble(design, Path(out or scratch), workers, scheduler, progress)
        if outcome.failures:
            warnings.warn("\n".join(["some runs failed:", *outcome.failures[:10]]), RuntimeWarning, 3)
        summary = open_summary(Path(out or scratch))
        if out is None:
            summary.load().close()
    return summary


def design_of(
    system: Source,
    scenarios: Source | Iterable[Source],
    members: int | None,
    years: int | None,
    seed: int,
    start: str | date | None,
    settings: Settings | None,
    samples: Any,
    forcing: Source | Iterable[Source],
    variables: str | Iterable[str],
    tolerance: float,
) -> Design:
    files = [Path(file) for file in listed(forcing)]
    if files and members not in (None, len(files)):
        raise InputError(
            f"members: found {members}, but each of the {len(files)} forcing files is one member"
        )
    members = len(files) or (MEMBERS if members is None else members)
    for name, value, least in (("members", members, 1), ("seed", seed, 0), ("years", years, 1)):
        if value is not None and (value != int(value) or not least <= value < 2**63):
            raise InputError(f"{name}: found {value}; give a whole number from {least}")
    if not 0 <= tolerance < 1:
        raise InputError(f"tolerance: found {tolerance}; give a share of demand, from 0 to below 1")
    timelines = load_scenarios(system, listed(scenarios), settings)
    first = day_named("start", start)
    design = Design(
        timelines,
        int(members),
        int(years) if years else None if files else SYNTHETIC_YEARS,
        int(seed),
        None if first is None else str(first),
        None if samples is None else read_samples(samples, next(iter(timelines.values())).system),
        files,
        listed(variables),
        float(tolerance),
        os.fspath(samples) if isinstance(samples, str | os.PathLike) else "samples",
    )
    if design.count > _MOST_RUNS:
        raise InputError(f"members: that makes {design.count:,} runs; an ensemble has at most {_MOST_RUNS:,}")
    first_day = None if first is None else as_date(first)
    for scenario in range(len(timelines)):
        warn_of_unused(design.timeline(scenario, 0), "ensemble", first_day)
    return design


@dataclass
class Outcome:
    made: int = 0
    failures: list[str] = field(default_factory=list)


def run_ensemble(design: Design, out: Path, workers: int | None, scheduler: Any, progress: bool) -> Outcome:
    if workers is not None and (workers < 1 or scheduler is not None):
        raise InputError(f"workers: found {workers}; give a number of threads from 1, or else a scheduler")
    contents = _checked(design)
    folder = Folder(out, is_bundled=design.timeline(0, 0).folder.parent == BUNDLED)
    with pool_of(workers, scheduler) as pool, folder.claimed(design.settings):
        # A finished ensemble keeps its summary, and at most makes daily files that have been lost.
        outcome, errors, is_finished = Outcome(), {}, folder.is_finished
        left = [
            run
            for run in design.runs()
            if (not is_finished and folder.load(run) is None) or (design.daily and not folder.has_daily(run))
        ]
        if left and folder.has_earlier_rules:
            warnings.warn(
                f"{out}: was finished under rules that have since been corrected, so the daily files that "
                "are made again may differ from its summary; give another folder to have all made again",
                stacklevel=2,
            )
        if design.daily:
            folder.prepare_daily(left)
        if not is_finished:
            folder.prepare_summary()
        with counter("Runs", design.count - len(left), design.count, progress) as advance:
            for run, future in pool.finished(_tasks(design, folder, left)):
                try:
                    metrics = future.result()
                except (Exception, CancelledError) as error:
                    errors[run] = f"{type(error).__name__}: {error}"
                else:
                    if not is_finished:
                        folder.save(run, metrics)
                    outcome.made += 1
                advance()
        if not is_finished:
            write_summary(folder, design, contents, errors)
            if not errors:
                folder.finish()
    outcome.failures = [f"{design.describe(run)}: {errors[run]}" for run in sorted(errors)]
    return outcome


def _checked(design: Design) -> Contents:
    """Refuse, before anything is written, what would fail every member of a scenario or sample."""
    contents = Contents(design)
    for scenario, sample in product(*map(range, design.shape[:2])):
        timeline = design.timeline(scenario, sample)
        if not sample:
            Case(timeline, design.daily, design.tolerance).simulation(design.hydrology(0).forcing(timeline))
        check_climate(timeline, design.hydrology(0).file)
        contents.add(scenario, sample, timeline)
    return contents


def _tasks(design: Design, folder: Folder, runs: list[Run]) -> Iterator[tuple[Run, Task]]:
    for (scenario, sample), members in groupby(runs, lambda run: run[:2]):
        case = Case(design.timeline(scenario, sample), design.daily, design.tolerance)
        for run in members:
            yield run, Task(case, design.hydrology(run.member), folder.daily_file(run))
