"""Scores each block of years with coefficients and parameters that were fitted without it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import Floats, years_of
from ...inputs.forcing import Record, fill
from ...inputs.replay import Records
from ...inputs.timeline import Timeline
from ...results.opening import Results
from ..fitting.natural_gains import refit_gains
from ..fitting.system import fit_coefficients
from ..validation import FORECAST_VARIABLES, Pairs, forecast_pairs
from .problem import Problem


@dataclass(frozen=True)
class HeldOut:
    """Values pieced together from the blocks that each fold did not see."""

    blocks: list[list[int]]
    pairs: Pairs
    results: Results  # of the last fold, for its system and labels
    expected: Floats  # inflow forecasts, and what was found
    found: Floats


def blocks_of(record: Record, first_month: int, folds: int) -> list[list[int]]:
    """The water years that each fold leaves out."""
    years = np.unique(years_of(record.dates, first_month))
    if not 2 <= folds <= len(years):
        raise InputError(
            f"folds: found {folds}; give from 2 to {len(years)}, the water years of {record.source}"
        )
    return [block.tolist() for block in np.array_split(years, folds)]


def cross_validate(
    timeline: Timeline,
    record: Record,
    records: Records,
    observed: Path,
    folds: int,
    calibrate: Callable[[Problem, list[int]], Floats],
    blind: float = 0.0,
) -> HeldOut:
    """`timeline` must not be calibrated already, or its starting values would have seen every year."""
    system = timeline.system
    blocks = blocks_of(record, system.first_month, folds)
    pairs: Pairs = {}
    forecasts = []
    for block in blocks:
        fitted = fit_coefficients(system, record, records, observed, leave_out=block)
        refit_gains(fitted, timeline, record, block)
        problem = Problem(
            timeline.with_coefficients(fitted), fill(record, system, fitted), records, observed, block, blind
        )
        variables = {*FORECAST_VARIABLES, *(series.entry.variable for series in problem.observed.values())}
        values = problem.simulate(calibrate(problem, block), variables)
        for name, series in problem.observed.items():
            held = np.isin(years_of(series.dates, system.first_month), block)
            pieced = pairs.setdefault(name, (series, np.zeros(len(held))))[1]
            pieced[held] = series.simulated(values[series.entry.variable])[held]
        results = Results(record.source, system, record.dates, {"reservoir": list(system.reservoirs)}, values)
        whole, *both = forecast_pairs(results)
        forecasts.append(np.array(both)[:, np.isin(whole, block)])
    return HeldOut(blocks, pairs, results, *np.concatenate(forecasts, axis=1))
