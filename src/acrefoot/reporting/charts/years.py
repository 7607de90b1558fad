"""How water years are spread, in runs and in ensembles."""

import numpy as np

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.schema.indices import RunoffIndex
from ...results.odds import odds as odds_of
from ..subject import Subject
from ..words import factor_of, name_of
from .chart import Band, Bars, Chart, Line, beside, stacked
from .colours import INK, Scale, colour_of, line_of
from .shares import SOURCE_COLOURS, need_sources, sources_in

_MOST_POINTS = 200


def heading_of(subject: Subject, variable: str, label: str | None) -> str:
    dimension, together = (
        subject.dimension(variable) or "",
        ", in all" if subject.adds_up(variable) else ", mean of all",
    )
    return name_of(variable) + (
        f": {subject.name(dimension, label)}" if label else together * bool(dimension)
    )


def _tables(subject: Subject, variable: str, label: str | None) -> dict[int, Floats]:
    """[member, year] for each case that has the part."""
    tables = {
        number: factor_of(variable) * subject.yearly(variable, label, case)
        for number, case in enumerate(subject.cases)
        if subject.has(variable, label, case)
    }
    return tables or {0: subject.yearly(variable, label, subject.cases[0])}  # which says why not


def _exceeded(values: Floats) -> tuple[Floats, Floats]:
    """By Weibull's plotting position."""
    ranked = np.sort(values[np.isfinite(values)])[::-1]
    kept = np.unique(np.linspace(0, len(ranked) - 1, _MOST_POINTS).round().astype(int))
    return 100 * (kept + 1) / (len(ranked) + 1), ranked[kept]


def _observed_years(subject: Subject, variable: str, label: str | None) -> Floats:
    """The totals of the whole years that are nearly all observed."""
    if not (seen := subject.observation(variable, label)) or not VARIABLES[variable].is_rate:
        return np.zeros(0)
    run = subject.runs[0].results
    daily = np.full(len(run.dates), np.nan)
    daily[seen.days] = seen.values[seen.steps]
    years = [daily[days] for days in run.years.values()]
    return np.array([np.nanmean(own) * len(own) for own in years if (~np.isnan(own)).sum() >= 350])


def exceedance(subject: Subject, variable: str, label: str | None) -> Chart:
    tables = _tables(subject, variable, label)
    chart = Chart(heading_of(subject, variable, label), "plain", subject.unit(variable))
    chart.x_unit, chart.x_limits = "% of years with more", (0, 100)
    if (seen := _observed_years(subject, variable, label)).size:
        chart.add(Line("observed", *_exceeded(seen), INK, 0, has_dots=True))
    for number, table in tables.items():
        name = subject.cases[number].name if subject.is_comparison else "simulated" * bool(seen.size)
        chart.add(Line(name, *_exceeded(table), has_dots=table.size < 5, **line_of(number, len(tables))))
    return chart


def bands(subject: Subject, variable: str, label: str | None) -> Chart:
    tables = _tables(subject, variable, label)
    chart = Chart(heading_of(subject, variable, label), "years", subject.unit(variable))
    chart.has_zero = variable not in ("aquifer_head", "reservoir_elevation")  # whose zero is any datum
    for number, table in tables.items():
        case, colour, is_spread = subject.cases[number], colour_of(number), len(table) > 1
        spread, is_known = np.full((5, table.shape[1]), np.nan), np.isfinite(table).any(axis=0)
        percentile = np.percentile if np.isfinite(table).all() else np.nanpercentile  # which is far slower
        spread[:, is_known] = percentile(table[:, is_known], [5, 25, 50, 75, 95], axis=0)
        low, lower, middle, upper, high = spread
        spans = {f"{case.name}, " * subject.is_comparison + "90% of members": (low, high, 0.15)}
        spans |= {} if subject.is_comparison else {"half of them": (lower, upper, 0.3)}
        for name, (least, most, opacity) in spans.items() if is_spread else ():
            wide = [case.years[0] - 0.1, case.years[0] + 0.1]  # so that one year's band can be seen
            years = case.years if len(case.years) > 1 else wide
            chart.add(
                Band(name, years, np.resize(least, len(years)), np.resize(most, len(years)), colour, opacity)
            )
        name = case.name if subject.is_comparison else "median" * is_spread
        chart.add(Line(name, case.years, middle, has_dots=len(middle) < 3, **line_of(number, len(tables))))
    return chart


def sources(subject: Subject, label: str | None) -> Chart:
    """How the demand of one district, or of all, was met in each water year."""
    need_sources(subject)
    whose = subject.name("district", label) if label else "all districts"
    chart = Chart(f"How demand was met: {whose}", "years", f"{subject.volume} a year")
    chart.note = "Each bar is the mean of the members." * (not subject.runs)
    layers = [
        (name, colour, subject.yearly(variable, label).mean(axis=0))
        for (variable, name), colour in zip(sources_in(subject).items(), SOURCE_COLOURS, strict=False)
    ]
    if not (bars := stacked(subject.case.years, layers)):
        raise InputError(f"{subject.case.name}: has no demand in {whose}")
    return chart.add(*bars)


def year_types(subject: Subject, label: str) -> Chart:
    """As they stood on each water year's last day."""
    subject.series("index_value", label)
    index = subject.system.indices[label]
    if not isinstance(index, RunoffIndex) or not index.types:
        raise InputError(f"id: {label} is not an index of runoff with year types")
    chart = Chart(f"Year types: {label}", "plain", "% of years", ticks=dict(enumerate(index.types)))
    runs = [run for run in subject.runs if subject.has("index_value", label, run)]
    for number, run in enumerate(runs):
        if index.is_typed_by_value:
            types = (subject.yearly("index_value", label, run)[0][:, None] < index.bounds).sum(axis=1)
        else:
            types = subject.yearly("index_type", label, run)[0].astype(int)
        shares = 100 * np.bincount(types, minlength=len(index.types)) / len(types)
        name = run.name * (len(runs) > 1)
        chart.add(Bars(name, range(len(shares)), shares, colour_of(number), **beside(number, len(runs))))
    return chart


def odds(subject: Subject, label: str) -> Chart:
    """Of an index's types in each water year, in the first case that has it. A run is in one type a year."""
    case = next((own for own in (subject.case, *subject.cases) if label in own.system.indices), subject.case)
    subject.yearly("index_type", label, case)
    if not (types := case.system.indices[label].types):
        raise InputError(f"id: the index {label} has no `types`")
    title = f"Type at the year's end: {label}" + f" ({case.name})" * subject.is_comparison
    scale, percent = Scale("", len(types) - 1, 0), 100 * odds_of(case, label)
    layers = [(name, scale.colour(at), percent[:, at]) for at, name in enumerate(types)]
    return Chart(title, "years", "% of runs", limits=(0, 100)).add(*stacked(case.years, layers, 0.9))
