"""Scores each block of years with coefficients and parameters that were fitted without it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import years_of
from ...inputs.forcing import Record
from ...inputs.given import ScenariosLike, Source, SystemLike, TableLike, TablesLike, numbered, table_source
from ...inputs.guard import guarded
from ...inputs.loading import DEFAULT_SYSTEM, load_timeline
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from ...results.opening import Results
from ...results.output import make_folder
from ..validation import FORECAST_VARIABLES, Pairs, forecast_pairs, forecast_skill, score_table
from .study import ROUNDS, Calibration, Study, check_outputs

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class CrossValidation:
    """What `cross_validate` found, pieced together from the blocks that each fold did not see."""

    #: A row for each series, as `validate` gives.
    scores: "pd.DataFrame"
    #: The same for the runs called `blind` and `natural`, if they were fitted too.
    other_scores: "dict[str, pd.DataFrame]"
    #: NSE of each reservoir's inflow forecast, by month of issue.
    forecast_nse: "pd.DataFrame"
    #: Each fold's calibration, by the first and last water years that it left out.
    folds: dict[tuple[int, int], Calibration]
    #: Each observed series of `scores`, with its simulated values.
    pairs: Pairs
    system: System


@guarded()
def cross_validate(
    system: SystemLike = DEFAULT_SYSTEM,
    scenario: ScenariosLike = (),
    *,
    forcing: TableLike,
    observed: TablesLike,
    settings: Mapping[str, Any] | None = None,
    records: "TablesLike | None" = None,
    history: "TableLike | Iterable[TableLike]" = (),
    unit: str | None = None,
    blind: float = 0.0,
    natural: float = 0.0,
    folds: int = 4,
    rounds: int = ROUNDS,
    seed: int = 0,
    workers: int | None = None,
    out: Source | None = None,
    progress: bool = False,
) -> CrossValidation:
    """All of `acrefoot.cross_validate` but its picture."""
    from ..fitting.running import record_to_fit

    # The system's own coefficients and calibrated values have seen every year.
    timeline = load_timeline(system, scenario, settings, fitted=False, calibrated=False)
    study = Study(
        timeline,
        forcing=forcing,
        observed=observed,
        records=records,
        blind=blind,
        natural=natural,
        rounds=rounds,
        seed=seed,
        workers=workers,
        progress=progress,
    )
    blocks = blocks_of(study.record, timeline.system.first_month, folds)
    further = [table_source(table, name) for name, table in numbered("history", history)]
    to_fit = record_to_fit(timeline, [study.forcing, *further], unit)  # type: ignore[list-item]
    if out is None:
        return _held_out(study, timeline, to_fit, [(block, None) for block in blocks])
    make_folder(Path(out))
    files = [Path(out, f"without-{block[0]}-{block[-1]}.toml") for block in blocks]
    for file in files:
        check_outputs(file, system)
    return _held_out(study, timeline, to_fit, zip(blocks, files, strict=True))


def blocks_of(record: Record, first_month: int, folds: int) -> list[list[int]]:
    """The water years that each fold leaves out."""
    years = np.unique(years_of(record.dates, first_month))
    if folds not in range(2, len(years) + 1):
        raise InputError(
            f"folds: found {folds}; give from 2 to {len(years)}, the water years of {record.source}"
        )
    return [block.tolist() for block in np.array_split(years, int(folds))]


def _fitted_without(block: list[int], study: Study, timeline: Timeline, record: Record) -> Timeline:
    from ..fitting.natural_gains import refit_gains
    from ..fitting.system import fit_coefficients

    fitted = fit_coefficients(timeline.system, record, study.records, study.observed, leave_out=block)
    refit_gains(fitted, timeline, record, block)
    return timeline.with_coefficients(fitted)


def _held_out(
    study: Study, timeline: Timeline, to_fit: Record, folds: Iterable[tuple[list[int], Path | None]]
) -> CrossValidation:
    """Folds share no simulation, since each has coefficients of its own."""
    system, record = timeline.system, study.record
    pairs: dict[str, Pairs] = defaultdict(dict)
    calibrations, forecasts = {}, []
    for block, file in folds:
        problem = study.problem(_fitted_without(block, study, timeline, to_fit), block)
        calibrations[block[0], block[-1]] = found = study.solve(problem, file)
        variables = {*FORECAST_VARIABLES, *(series.entry.variable for series in problem.observed.values())}
        runs = {run.name: problem.simulate(found.vector, variables, n) for n, run in enumerate(problem.runs)}
        for run, values in runs.items():
            for name, series in problem.observed.items():
                held = np.isin(years_of(series.dates, system.first_month), block)
                pieced = pairs[run].setdefault(name, (series, np.zeros(len(held))))[1]
                pieced[held] = series.simulated(values[series.entry.variable])[held]
        results = Results(record.source, system, record.dates, {"reservoir": [*system.reservoirs]}, runs[""])
        whole, *both = forecast_pairs(results)
        forecasts.append(np.array(both)[:, np.isin(whole, block)])
    scores = {run: score_table(own) for run, own in pairs.items()}
    skill = forecast_skill(results, *np.concatenate(forecasts, axis=1))
    return CrossValidation(scores.pop(""), scores, skill, calibrations, pairs[""], system)
