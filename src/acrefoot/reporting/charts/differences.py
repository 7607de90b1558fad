"""How later runs or scenarios differ from the first."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.variables import STOCK, VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...results.cases import Case, EnsembleCase
from ..subject import Subject
from ..words import daily_unit, factor_of, name_of
from .chart import Band, Bars, Chart, Line, beside
from .colours import BLUE, GREY, RED, colour_of
from .shares import largest, part_rows
from .years import heading_of

if TYPE_CHECKING:
    import pandas

_MOST_ROWS = 30


def changes_in(subject: Subject, name: str) -> "pandas.DataFrame":
    if name not in subject.changes:
        raise InputError(
            f"id: found {name}; give a case to set against the first: {', '.join(subject.changes)}"
        )
    return subject.changes[name]


def changes(subject: Subject, name: str) -> Chart:
    """Who gains and who loses from the first case to another."""
    table = changes_in(subject, name := subject.aliases.get(name, name))
    sizes = table["change"].abs()
    labels, note = largest(table["change"][sizes > max(sizes.max() / 100, 1e-9)].to_dict(), _MOST_ROWS)
    table = table.loc[labels].sort_values("change", ascending=False)
    title = f"{name}: who gains and loses{note}" if labels else f"{name}: no change"
    chart = part_rows(subject, title, f"change, {subject.volume} a year", "district", list(table.index))
    chart.note = (
        f"The mean change from {subject.cases[0].name} in the surface water that each district obtains, "
        "to use or to store. Changes under 1% of the largest are not drawn."
    )
    change, low, high = (table[column].to_numpy(float) for column in ("change", "low", "high"))
    colours = np.where((low < 0) & (high > 0), GREY, np.where(change > 0, BLUE, RED))
    bars = Bars("", range(len(table)), change, colours.tolist())
    if not np.isnan(low).all():
        bars.interval = low, high
        chart.note += " A bar is grey if its 95% interval includes zero."
    return chart.add(bars)


def difference(subject: Subject, variable: str, label: str | None) -> Chart:
    """Each later case less the first: by the day for one part's stock in runs, and otherwise by year."""
    if not subject.is_comparison:
        raise InputError("results: a difference needs two runs or scenarios")
    if not any(subject.has(variable, label, case) for case in subject.cases):
        subject.yearly(variable, label)  # which says why
    own = VARIABLES.get(variable)
    is_daily = bool(subject.runs and own and not own.is_rate and (label is not None or not own.dimension))
    heading = heading_of(subject, variable, label)
    if is_daily:
        heading = heading.removeprefix("Year-end ").removeprefix("Final ").replace("in banks", "balance", 1)
    heading = heading if name_of(variable) == "X2" else heading[0].lower() + heading[1:]
    unit = daily_unit(subject.system, variable) if is_daily else subject.unit(variable)
    chart = Chart(f"Difference in {heading}", "days" if is_daily else "years", unit.replace("%", "% points"))
    chart.note = f"Above zero is more than in {subject.cases[0].name}."
    for number in range(1, len(subject.cases)):
        (_add_days if is_daily else _add_years)(chart, subject, number, variable, label)
    if not chart.marks:
        raise InputError(f"{subject.cases[1].name}: has no {variable} at the same times as the first")
    sizes = [
        mark.sizes if isinstance(mark, Bars) else mark.y
        for mark in chart.marks
        if isinstance(mark, Bars | Line)
    ]
    if not any(np.nan_to_num(own).any() for own in sizes):
        chart.title, chart.limits = f"No difference in {heading}", (-1, 1)
    return chart


def _is_comparable(subject: Subject, case: Case, variable: str, label: str | None) -> bool:
    """A part that one case lacks has no water there, but a level or a share has no such zero."""
    have = [subject.has(variable, label, own) for own in (subject.cases[0], case)]
    if variable not in VARIABLES:
        return all(have)
    is_recorded = all(
        subject.has(variable, case=own) or not _has_any(own, variable) for own in (subject.cases[0], case)
    )
    return all(have) or (
        any(have) and is_recorded and label is not None and VARIABLES[variable].total_unit == STOCK
    )


def _has_any(case: Case, variable: str) -> bool:
    return bool(getattr(case.system, f"{VARIABLES[variable].dimension}s", True))


def _less(after: Any, before: Any) -> Floats:
    """Without the noise of rounding."""
    change = after - before
    return np.where(np.abs(change) < 1e-9 * np.abs(before), 0, change)


def _add_days(chart: Chart, subject: Subject, number: int, variable: str, label: str | None) -> None:
    pair = subject.runs[0], subject.runs[number]
    dates, *rows = np.intersect1d(pair[0].results.dates, pair[1].results.dates, return_indices=True)
    if dates.size and _is_comparable(subject, pair[1], variable, label):
        before, after = (
            subject.series(variable, label, run.results)[at]
            if subject.has(variable, label, run)
            else 0.0 * at
            for run, at in zip(pair, rows, strict=True)
        )
        chart.add(Line(pair[1].name, dates, factor_of(variable) * _less(after, before), colour_of(number)))


def _add_years(chart: Chart, subject: Subject, number: int, variable: str, label: str | None) -> None:
    base, case = pair = subject.cases[0], subject.cases[number]
    years, *columns = np.intersect1d(base.years, case.years, return_indices=True)
    if not (years.size and _is_comparable(subject, case, variable, label)):
        return
    before, after = (
        factor_of(variable) * subject.yearly(variable, label, own)[:, at]
        if subject.has(variable, label, own)
        else np.zeros((1, len(at)))
        for own, at in zip(pair, columns, strict=True)
    )
    change, colour = _less(after.mean(axis=0), before.mean(axis=0)), colour_of(number)
    if not are_paired(base, case) or len(after) < 2 or len(years) < 2:
        chart.add(Bars(case.name, years, change, colour, **beside(number - 1, len(subject.cases) - 1)))
        return
    low, high = np.percentile(_less(after, before), [5, 95], axis=0)
    chart.add(Band(f"{case.name}, 90% of members", years, low, high, colour, 0.2))
    chart.add(Line(f"{case.name}, mean", years, change, colour, 1.5))


def are_paired(base: Case, case: Case) -> bool:
    """Whether they are ensembles whose members met the same hydrology."""
    if not (isinstance(base, EnsembleCase) and isinstance(case, EnsembleCase)):
        return False
    return np.array_equal(base.kept, case.kept) and np.array_equal(base.runs["seed"], case.runs["seed"])
