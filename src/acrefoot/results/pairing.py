"""Puts a run and its observations on the same steps and units."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import DAYS, ONE_DAY, Dates, Floats, days_of, years_of
from ..inputs.given import TablesLike, name_of
from ..inputs.schema.observations import Observation
from ..inputs.schema.system import System
from ..inputs.tables import Table, TimeSeries, tables_in
from ..inputs.tables.cells import setting
from ..inputs.tables.steps import Kind
from ..inputs.text import suggestion
from ..inputs.units import VOLUME, unit_of

Integers = NDArray[np.int64]
#: Fewer values than this are not scored.
FEWEST = 3
_MOST_LISTED = 8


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

    def per_year(self, values: Floats) -> float:
        """The mean yearly total of a rate's values on these steps, or NaN for anything else."""
        if not VARIABLES[self.entry.variable].is_rate or self.entry.change or self.entry.on:
            return np.nan
        return float(365.25 * values.sum() / self.weights.sum())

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
    given: TablesLike, system: System, dates: Dates, labels: dict[str, list[str]]
) -> dict[str, Observed]:
    """Each of the system's observations that is in the folder and overlaps a run on some dates."""
    files = dict.fromkeys(entry.file for entry in system.observations.values())
    folder, sources = name_of(given, "observed"), tables_in(given, files, "observed")
    if not system.observations:
        raise InputError(f"{system.name}: has no [observations] to score against")
    read = {source: Table(source, system) for source in dict.fromkeys(sources.values())}
    tables = {name: read[source] for name, source in sources.items()}
    if not tables:
        raise InputError(f"{folder}: has none of {', '.join(files)}")

    entries = [entry for entry in system.observations.values() if entry.file in tables]
    lacking = [[own for own in entry.columns if own not in tables[entry.file]] for entry in entries]
    if all(lacking):
        names = list(dict.fromkeys(own[0] for own in lacking))
        shown = ", ".join(names[:_MOST_LISTED]) + ", ..." * (len(names) > _MOST_LISTED)
        raise InputError(f"{folder}: has none of the columns that are observed: {shown}")

    found, files_of = {}, dict[tuple[Table, str], str]()
    for name, entry in system.observations.items():
        if entry.file in tables and all(column in tables[entry.file] for column in entry.columns):
            if (other := files_of.setdefault((tables[entry.file], entry.column), entry.file)) != entry.file:
                raise InputError(
                    f"{folder}: column {entry.column}: could be that of {other} or of {entry.file}; say "
                    f'which with a dict, as in {{"{other}": table}}'
                )
            columns = _columns(f"{system.name}: observations.{name}", entry, labels)
            if columns is not None:
                observed = _observed(entry, tables[entry.file], system, dates, columns)
                found[name] = observed.changes() if entry.change else observed
    for table in read.values():
        table.warn()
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
    if not (labels[dimension] or entry.weight or entry.bias_weight):  # such parts may come with a scenario
        return None
    for label in entry.of:
        if label not in labels[dimension]:
            raise InputError(
                f"{at}.of: there is no {dimension} {label}{suggestion(label, labels[dimension])}"
            )
    return [labels[dimension].index(label) for label in entry.of or labels[dimension]]


def _observed(entry: Observation, table: Table, system: System, dates: Dates, columns: list[int]) -> Observed:
    if entry.in_force_on:
        return _from_days(entry, *_in_force(entry, table, system, dates), system.first_month, dates, columns)
    read = _total(entry, table, system)
    if table.clock.stamps.names == "year":
        known = ~np.isnan(read.values)
        totals = read.values * (read.lengths if VARIABLES[entry.variable].is_rate and not entry.on else 1)
        return _from_years(entry, years_of(read.starts, 1)[known], totals[known], dates, columns)
    if VARIABLES[entry.variable].is_rate and read.step != "day" and not entry.on:
        # A month's flow is set beside the run's for the whole month, and never beside one day's.
        inside = (read.starts >= dates[0]) & (read.starts + read.lengths * ONE_DAY <= dates[-1] + ONE_DAY)
        seen, values = replace(read, values=np.where(inside, read.values, np.nan)).daily()
        _doubt_months(entry, table, read)
        entry = _no_finer(entry, table, read, system.first_month)
    else:
        seen, values = read.days, read.values
        if table.clock.stamps.names != "day":
            table.cells.doubt(table.clock.column, "each row's level was taken to be that of its last day")
    known = ~np.isnan(values)
    return _from_days(entry, seen[known], values[known], system.first_month, dates, columns)


def _in_force(entry: Observation, table: Table, system: System, dates: Dates) -> tuple[Dates, Floats]:
    """The days to score, and the latest value on each. One from before the `start` may still hold then."""
    read = _total(entry.model_copy(update={"start": None, "until": None}), table, system)
    if table.clock.stamps.names != "day":
        raise InputError(f"{table.path}: needs the date of each announcement, for `in_force_on`")
    known = ~np.isnan(read.values)
    announced, values = read.days[known], read.values[known]
    days = dates[np.isin([day[-5:] for day in dates.astype(str)], entry.in_force_on)]
    if entry.start:
        days = days[days >= np.datetime64(entry.start)]
    if entry.until:
        days = days[days < np.datetime64(entry.until)]
    latest = np.searchsorted(announced, days, side="right") - 1
    days, latest = days[latest >= 0], latest[latest >= 0]
    holds = days - announced[latest] <= DAYS * ONE_DAY
    return days[holds], values[latest[holds]]


def _total(entry: Observation, table: Table, system: System) -> TimeSeries:
    """Its columns together, and unknown for any step that is not wholly within its period."""
    read = _read(entry, entry.column, table, system)
    values = read.values.copy()
    for sign, column in [*((1, own) for own in entry.plus), *((-1, own) for own in entry.minus)]:
        other = _read(entry, column, table, system)
        if not np.array_equal(other.starts, read.starts):
            raise InputError(f"{table.path}: {column} and {entry.column} are not on the same dates")
        values += sign * other.values
    if entry.start:
        values[read.starts < np.datetime64(entry.start)] = np.nan
    if entry.until:
        values[read.starts + read.lengths * ONE_DAY > np.datetime64(entry.until)] = np.nan
    return replace(read, values=values)


def _read(entry: Observation, name: str, table: Table, system: System) -> TimeSeries:
    """In the unit of the results. A flow by calendar year is that year's volume, unless its unit is given."""
    variable, is_yearly = VARIABLES[entry.variable], table.clock.stamps.names == "year"
    own = variable.units(system)
    usual = entry.unit or (own.removesuffix("/day") if is_yearly else own)
    kept = np.ones(len(table), bool)
    if entry.start:
        kept &= table.clock.stamps.days >= np.datetime64(entry.start)
    if entry.until:
        kept &= table.clock.stamps.days < np.datetime64(entry.until)
    for column, allowed in entry.where.items():
        wanted = {value.lower() for value in allowed}
        kept &= np.array([label.lower() in wanted for label in table.text(column)])
    unit = unit_of(usual)
    is_volume = unit and unit.dimensions == VOLUME
    kind: Kind = "flow" if variable.is_rate and unit else "stock" if is_volume else "reading"
    adds_up = bool(entry.where or (is_yearly and table.roles.labels))
    is_listed = bool(entry.on or entry.in_force_on)
    read = table.series(name, usual, kind, rows=np.flatnonzero(kept), adds_up=adds_up, is_listed=is_listed)
    scale = system.units.factor(usual) if is_volume and entry.unit else 0.01 if usual == "percent" else 1.0
    return replace(read, values=scale * read.values)


def _doubt_months(entry: Observation, table: Table, read: TimeSeries) -> None:
    """A flow with a row a month could be the month's mean, its volume, or one day's reading."""
    at, unit = table.place(entry.column).column, unit_of(read.stated or entry.unit or "")
    if read.step != "month" or (unit and unit.per != "day"):
        return
    if not unit:
        advice = setting(f"units.{entry.column}", "UNIT")
        table.cells.doubt(
            at, f"has a row a month and no unit, so was read as mean flows; to say which, {advice}"
        )
    if entry.step == "day" and table.clock.stamps.names == "day":
        cause = "has a row a month, so was scored against each month's mean"
        table.cells.doubt(at, f"{cause}; if they are single days' flows, add empty rows for the days between")


def _no_finer(entry: Observation, table: Table, read: TimeSeries, first_month: int) -> Observation:
    if read.step == "month":
        return entry.model_copy(update={"step": "month"}) if entry.step in ("day", "week") else entry
    for step, month in (("water_year", first_month), ("year", 1)):
        if not days_of(read.starts, month).any():
            return entry.model_copy(update={"step": step})
    raise InputError(f"{table.path}: has a row a year, but for neither calendar years nor water years")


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
