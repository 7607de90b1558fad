"""Synthetic weather that goes on from what a run has seen."""

from dataclasses import replace

import numpy as np

from ..engine.packing.rows import Tables
from ..engine.simulation import Simulation
from ..hydrology.climate import Climate
from ..hydrology.conditioning import Known
from ..hydrology.filters import mixed
from ..hydrology.water_year import ONE_DAY, Floats, dates_of, days_of, months_of, years_of
from ..inputs.forcing import RecordedForcing
from ..inputs.generated import SyntheticForcing, basins_of, fitted_climate
from ..inputs.own_record import is_resampled, own_record, resampled
from .course import Days


def continuation(
    simulation: Simulation, state: Tables, seen: Days, today: np.datetime64, end: np.datetime64, seed: int
) -> RecordedForcing:
    """`seen` is the water year of the last day simulated, as far as that day."""
    system, coefficients = simulation.system, simulation.timeline.coefficients
    if is_resampled(simulation.timeline) and (record := own_record(simulation.timeline)):
        return resampled(simulation.timeline, record, seed, today, end)
    trace = SyntheticForcing(system, coefficients, seed, today, end)
    if seen[0].size:
        year = int(years_of(seen[0][:1], system.first_month)[0])
        known = _known(simulation, state, seen, year, seed)
        trace = replace(trace, start=today - ONE_DAY, known=lambda asked: known if asked == year else None)

    years = list(trace.years())
    for column, series in enumerate(system.series.values()):
        if seen[0].size and series.kind == "snow":  # what is still to fall lies on what has fallen
            snow = years[0][1][:, column]
            snow += seen[1][-1, column] - snow[0]
    dates, values = map(np.concatenate, zip(*years, strict=True))
    dates, values = dates[dates >= today], values[dates >= today]
    source, none_filled = f"synthetic from {today}, seed {seed}", np.zeros(values.shape, np.int8)
    return RecordedForcing(
        source, list(system.series), dates, values, none_filled, system.first_month, seed=seed
    )


def _known(simulation: Simulation, state: Tables, seen: Days, year: int, seed: int) -> Known:
    """The runoff so far, and for the rest of the year a draw about the operators' own forecast."""
    system = simulation.system
    dates, columns = (
        dates_of(year, system.first_month),
        [simulation.structure.layout.series[n] for n in basins_of(system)],
    )
    daily = np.full((len(dates), len(columns)), np.nan)
    daily[np.searchsorted(dates, seen[0])] = seen[1][:, columns]
    months, is_coming = months_of(days_of(dates, system.first_month), system.first_month), dates > seen[0][-1]
    if not is_coming.any():
        return Known(daily, [])

    # The forecast reads the snowpack, which the generator cannot.
    forecasts, first = state["series_state"][columns], months[is_coming][0]
    expected = forecasts["expected"][:, months[is_coming]].sum(axis=1)
    luck = _luck(fitted_climate(system, simulation.timeline.coefficients), forecasts["spread"], seed)
    totals = expected * luck + np.nansum(daily[months == first], axis=0)
    cells = (np.arange(12) >= first)[:, None] & np.eye(len(columns), dtype=bool)[:, None]
    return Known(daily, [(totals[basin], cells[basin]) for basin in np.flatnonzero(expected > 0)])


def _luck(climate: Climate, spread: Floats, seed: int) -> Floats:
    """Lognormal errors with a mean of one. They are assumed to go together as the basins' years do."""
    draws = mixed(np.random.default_rng([seed, 1]).standard_normal(len(spread)), climate.year_mixing)
    variance = np.log1p(spread**2)
    return np.exp(np.sqrt(variance) * draws - variance / 2)
