"""Puts a run and its observations on the same steps and units."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import DAYS, Dates, Floats, days_of, years_of
from ..inputs.schema.base import FlowUnit, conversion
from ..inputs.schema.observations import Observation
from ..inputs.schema.system import System
from ..inputs.tables import Table, find_table
from ..inputs.text import suggestion

Integers = NDArray[np.int64]
#: Fewer values than this are not scored.
FEWEST = 3


def _sums(groups: Integers, values: Floats, count: int = 0) -> Floats:
    return np.asarray(np.bincount(groups, values, count), float)


@dataclass(frozen=True)
class Observed:
    """One series on its own steps, and how to bring a run's daily values to them."""

    entry: Observation
    dates: Dates  # middle of each step
    values: Floats
    baseline: Floats  # the observed mean for the day of the year, on the same steps
    columns: list[int]
    days: Integers  # each step is a weighted sum of days of the run
    steps: Integers
    weights: Floats

    def simulated(self, daily: Floats) -> Floats:
        series = daily[:, self.columns].sum(axis=1) if self.columns else daily
        return _sums(self.steps, self.weights * series[self.days], len(self.values))

    def changes(self) -> "Observed":
        """From each step to the next, where they follow one another."""
        gaps = np.diff(self.dates).astype(int)
        later = np.flatnonzero(gaps < 1.5 * np.median(gaps)) + 1 if gaps.size else np.zeros(0, int)
        ends, starts = np.isin(self.steps, later), np.isin(self.steps + 1, later)
        values = self.values[later] - self.values[later - 1]
        seasonal = self.baseline[later] - self.baseline[later - 1]
        return replace(
            self,
            dates=self.dates[later],
            values=values,
            baseline=seasonal + (values - seasonal).sum() / max(len(values), 1),
            days=np.concatenate([self.days[ends], self.days[starts]]),
            steps=np.searchsorted(later, np.concatenate([self.steps[ends], self.steps[starts] + 1])),
            weights=np.concatenate([self.weights[ends], -self.weights[starts]]),
        )


def read_observed(
    folder: Path, system: System, dates: Dates, labels: dict[str, list[str]]
) -> dict[str, Observed]:
    """Each of the system's observations that is in the folder and overlaps a run on some dates."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    if not system.observations:
        raise InputError(f"{system.name}: has no [observations] to score against")
    files = dict.fromkeys(entry.file for entry in system.observations.values())
    paths = {name: find_table(folder, name) for name in files}
    tables = {name: Table(path, system, ["date", "year"]) for name, path in paths.items() if path.exists()}
    if not tables:
        raise InputError(f"{folder}: has none of {', '.join(files)}")

    found = {}
    for name, entry in system.observations.items():
        if entry.file in tables and entry.column in tables[entry.file]:
            columns = _columns(f"{system.name}: observations.{name}", entry, labels)
            if columns is not None:
                observed = _observed(entry, tables[entry.file], system, dates, columns)
                found[name] = observed.changes() if entry.change else observed
    found = {name: observed for name, observed in found.items() if len(observed.values) >= FEWEST}
    if not found:
        raise InputError(f"{folder}: has too few observations from {dates[0]} to {dates[-1]} to score")
    return found


def _columns(at: str, entry: Observation, labels: dict[str, list[str]]) -> list[int] | None:
    """None if the run did not record the variable's dimension."""
    if entry.variable not in VARIABLES:
        raise InputError(f"{at}.variable: {entry.variable} is not one{suggestion(entry.variable, VARIABLES)}")
    dimension = VARIABLES[entry.variable].dimension
    if dimension is None or dimension not in labels:
        return None if dimension else []
    for label in entry.of:
        if label not in labels[dimension]:
            raise InputError(
                f"{at}.of: there is no {dimension} {label}{suggestion(label, labels[dimension])}"
            )
    return [labels[dimension].index(label) for label in entry.of or labels[dimension]]


def _observed(entry: Observation, table: Table, system: System, dates: Dates, columns: list[int]) -> Observed:
    by_day = "date" in table
    if by_day:
        keys = (table.dates() if entry.where else table.days()).astype(int)
    else:
        keys = table.whole_numbers("year", 1, 9999)
    values = table.numbers(entry.column) * _scale(entry, table, system, by_day)
    kept = ~np.isnan(values)
    for column, allowed in entry.where.items():
        kept &= table.text(column).str.lower().isin([value.lower() for value in allowed]).to_numpy()
    keys, which = np.unique(keys[kept], return_inverse=True)
    values = _sums(which, values[kept], len(keys))
    if by_day:
        return _from_days(entry, keys.astype("datetime64[D]"), values, system.first_month, dates, columns)
    return _from_years(entry, keys, values, dates, columns)


def _scale(entry: Observation, table: Table, system: System, by_day: bool) -> float:
    """What turns a column into the unit of the results."""
    usual = entry.unit or VARIABLES[entry.variable].units(system)
    if not conversion(usual, system.units.volume):
        return 0.01 if usual == "percent" else 1.0
    unit = table.unit(entry.column, usual)
    is_yearly_mean = not by_day and not entry.on and unit != usual and unit in get_args(FlowUnit)
    return system.units.factor(unit) * (365.25 if is_yearly_mean else 1)


def _from_days(
    entry: Observation, seen: Dates, values: Floats, first_month: int, dates: Dates, columns: list[int]
) -> Observed:
    inside = (seen >= dates[0]) & (seen <= dates[-1])
    if entry.on:
        inside &= np.char.endswith(seen.astype(str), entry.on)
    seen, values = seen[inside], values[inside]
    periods = {
        "day": seen.astype(int),
        "week": (seen.astype(int) + 3) // 7,  # Monday to Sunday
        "month": seen.astype("datetime64[M]").astype(int),
        "water_year": years_of(seen, first_month),
        "year": years_of(seen, 1),
    }
    _, steps, counts = np.unique(periods[entry.step], return_inverse=True, return_counts=True)
    weights, days, of_year = 1 / counts[steps], (seen - dates[0]).astype(int), days_of(seen, first_month)
    usual = _sums(of_year, values, DAYS)[of_year] / np.bincount(of_year)[of_year]
    middles, means, baseline = (_sums(steps, weights * series) for series in (days, values, usual))
    if entry.step.endswith("year") and means.size:
        baseline[:] = means.mean()
    return Observed(entry, dates[middles.round().astype(int)], means, baseline, columns, days, steps, weights)


def _from_years(
    entry: Observation, years: Integers, values: Floats, dates: Dates, columns: list[int]
) -> Observed:
    firsts, lasts = (
        (np.array([f"{year:04}-{entry.on or day}" for year in years], "datetime64[D]") - dates[0]).astype(int)
        for day in ("01-01", "12-31")
    )
    inside = (firsts >= 0) & (lasts < len(dates))
    firsts, lasts, values = firsts[inside], lasts[inside], values[inside]
    steps = np.repeat(np.arange(len(values)), lasts - firsts + 1)
    days = firsts[steps] + np.arange(len(steps)) - np.searchsorted(steps, steps)
    baseline = np.full(len(values), values.sum() / max(len(values), 1))
    return Observed(
        entry, dates[(firsts + lasts) // 2], values, baseline, columns, days, steps, np.ones(len(days))
    )
