"""Sets up an ensemble, and makes whichever of its runs are not yet in its folder."""

import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from datetime import date
from glob import glob
from itertools import groupby, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import InputError
from ...hydrology.water_year import as_date
from ...inputs.given import (
    SystemLike,
    TableLike,
    TableSource,
    is_count,
    listed,
    numbered,
    shown,
    table_source,
    wrong_type,
)
from ...inputs.guard import guarded, note_input, paths_among
from ...inputs.loading import BUNDLED, DEFAULT_SYSTEM, PRESENT, Source
from ...inputs.unused.telling import warn_of_unused
from ..progress import counter
from ..running import SYNTHETIC_YEARS, check_climate, day_named
from .backlog import Backlog
from .design import Alternatives, Design, Run, Settings, load_scenarios, member_seed
from .folder import Folder
from .own_metrics import Metric, checked_metrics
from .pools import pool_of
from .samples import read_samples, source_of
from .summary import Contents, note_kept, open_summary, write_summary
from .worker import Case, Task

if TYPE_CHECKING:
    import pandas
    import xarray

MEMBERS, TOLERANCE = 100, 0.1
_MOST_RUNS = 10_000_000


@guarded()
def ensemble(
    system: SystemLike = DEFAULT_SYSTEM,
    scenarios: Alternatives = PRESENT,
    *,
    members: int | None = None,
    years: int | None = None,
    seed: int = 0,
    start: str | date | None = None,
    settings: Settings | None = None,
    samples: "Source | Settings | Sequence[Settings] | pandas.DataFrame | None" = None,
    forcing: "TableLike | Iterable[TableLike]" = (),
    variables: str | Iterable[str] = (),
    tolerance: float = TOLERANCE,
    metrics: Mapping[str, Metric] | None = None,
    agents: Mapping[str, type] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    out: Source | None = None,
    progress: bool = False,
) -> "xarray.Dataset":
    """Run every member under every scenario and sample, and return their yearly metrics.

    The arguments are the options of `acrefoot ensemble`, and `scheduler` may also be a Dask client.
    `scenarios` is a list of alternatives, or a dict of them by name. `forcing` has a table for each member,
    or is a pattern such as "traces/*.csv". `samples` may be a dict of each key's values, for a grid.
    With "hypercube": 50 in it too, each key has a range, and there are 50 samples.

    Each function in `metrics` is given a run's daily Dataset, with the default variables, those of the
    summary and any `variables`. The number or array that it returns is kept under its name. `agents` gives
    a subclass from `acrefoot.mesa` for each id that has one, as `BasinModel` takes them.

    With `out`, the same call resumes where it stopped, and one with more members adds them. A run that
    fails gives a warning and NaN. Raises `InputError` for bad input.
    """
    design = design_of(
        system, scenarios, members, years, seed, start, settings, samples, forcing, variables, tolerance
    )
    design = replace(design, metrics=checked_metrics(metrics), agents=_checked_agents(agents))
    if design.daily and out is None:
        if not design.metrics:
            raise InputError("variables: daily series are written to a folder; give `out`")
        design = replace(design, daily=[])
    with tempfile.TemporaryDirectory() as scratch:
        outcome = run_ensemble(design, Path(out or scratch), workers, scheduler, progress)
        if outcome.failures:
            warnings.warn("\n".join(["some runs failed:", *outcome.failures[:10]]), RuntimeWarning, 3)
        summary = open_summary(Path(out or scratch))
        if out is None:
            summary.load().close()
            summary.encoding.pop("source")
    return summary


def _checked_agents(agents: Any) -> dict[str, Any]:
    if not isinstance(agents, Mapping | None):
        raise wrong_type("agents", agents, 'a dict of subclasses by id, such as {"lake": MyOperator}')
    for id, own in (agents or {}).items():
        if not (isinstance(own, type) and hasattr(own, "_check")):
            raise InputError(f"agents: {id}: give a subclass of Operator, ContractManager or District")
    return dict(agents or {})


def _tables(forcing: "TableLike | Iterable[TableLike]") -> list[TableSource]:
    """A pattern that no shell has expanded gives its files in the order of their names."""
    tables: list[TableSource] = []
    for argument, own in numbered("forcing", forcing):
        table = table_source(own, argument)
        if isinstance(table, Path) and not table.exists():
            if not (found := sorted(glob(str(table)))):  # noqa: PTH207
                raise InputError(f"{table}: no such file")
            tables += map(Path, found)
        else:
            tables.append(table)
    for file in paths_among(tables):
        note_input(file)
    return tables


def design_of(
    system: SystemLike,
    scenarios: Alternatives,
    members: int | None,
    years: int | None,
    seed: int,
    start: str | date | None,
    settings: Settings | None,
    samples: Any,
    forcing: "TableLike | Iterable[TableLike]",
    variables: str | Iterable[str],
    tolerance: float,
) -> Design:
    files, variables = _tables(forcing), listed(variables)
    if files and members not in (None, len(files)):
        raise InputError(
            f"members: found {members}, but each of the {len(files)} forcing files is one member"
        )
    members = len(files) or (MEMBERS if members is None else members)
    for name, value, least in (("members", members, 1), ("seed", seed, 0), ("years", years, 1)):
        if not (is_count(value, least) or (value is None and name == "years")):
            raise InputError(f"{name}: found {shown(value)}; give a whole number from {least}")
    if not 0 <= tolerance < 1:
        raise InputError(f"tolerance: found {tolerance}; give a share of demand, from 0 to below 1")
    timelines = load_scenarios(system, scenarios, settings)
    first = day_named("start", start)
    design = Design(
        timelines,
        int(members),
        int(years) if years else None if files else SYNTHETIC_YEARS,
        int(seed),
        None if first is None else str(first),
        None if samples is None else read_samples(samples, next(iter(timelines.values())).system, int(seed)),
        files,
        variables,
        float(tolerance),
        source_of(samples),
        variables,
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
        raise InputError(f"workers: found {workers}; give a number from 1, or else a scheduler")
    contents = _checked(design)
    folder = Folder(out, is_bundled=design.timeline(0, 0).folder.parent == BUNDLED)
    with ExitStack() as stack:
        pool = stack.enter_context(pool_of(workers, scheduler, holds_gil=bool(design.agents)))
        if pool.is_apart:
            Case.of(design, 0, 0).__reduce__()  # which refuses what cannot be sent
        stack.enter_context(folder.claimed(design.settings, design.table_hashes))
        note_kept(folder, contents)
        backlog = Backlog(design, folder, contents)
        if design.daily:
            folder.prepare_daily(backlog.is_done)
        if not backlog.is_finished:
            folder.prepare_summary()
        outcome, errors = Outcome(), {}
        with counter("Runs", backlog.stored_count, design.count, progress) as advance:
            for run, future in pool.finished(_tasks(design, folder, backlog.runs())):
                try:
                    contents.own.add(run, metrics := future.result())
                except (Exception, CancelledError) as error:
                    errors[run] = f"{type(error).__name__}: {error}"
                else:
                    if not backlog.is_finished:
                        folder.save(run, metrics)
                    outcome.made += 1
                if not backlog.is_stored(run):
                    advance()
        if not backlog.is_finished:
            write_summary(folder, design, contents, errors)
            if not errors:
                folder.finish()
    outcome.failures = [f"{design.describe(run)}: {errors[run]}" for run in sorted(errors)]
    return outcome


def _checked(design: Design) -> Contents:
    """Refuse, before anything is written, what would fail every member of a scenario or sample."""
    contents = Contents(design)
    for scenario, sample in product(*map(range, design.shape[:2])):
        case = Case.of(design, scenario, sample)
        if not sample:
            case.simulation(design.hydrology(0).forcing(case.timeline))
        check_climate(case.timeline, design.hydrology(0).file)
        contents.add(scenario, sample, case.timeline)
    for name in contents.names() & design.metrics.keys():
        raise InputError(f"metrics: {name} is a name that the summary has already; give another")
    for id, own in design.agents.items():
        own._check(id, contents.labels)
    return contents


def _tasks(design: Design, folder: Folder, runs: Iterable[Run]) -> Iterator[tuple[Run, Task]]:
    for (scenario, sample), members in groupby(runs, lambda run: run[:2]):
        case = Case.of(design, scenario, sample)
        for run in members:
            seed = member_seed(design.seed, run.member)
            yield run, Task(case, design.hydrology(run.member), folder.daily_file(run), seed)
