"""Runs beside what was observed."""

from dataclasses import replace

import numpy as np

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.text import suggestion
from ...results.cases import RunCase
from ...results.figures import fixed
from ...results.pairing import Observed
from ...results.scores import scores
from ..subject import Subject
from ..words import daily_unit, factor_of
from .chart import Chart, Line
from .colours import INK, RED, line_of

_MOST_DOTS = 40


def simulated(subject: Subject, seen: Observed, run: RunCase) -> Floats | None:
    """A run's values on the steps of an observation, if it has them."""
    first, variable = subject.runs[0].results, seen.entry.variable
    known = first.labels.get(VARIABLES[variable].dimension or "", [])
    labels: list[str | None] = [known[at] for at in seen.columns] or [None]
    days = seen.days + int((first.dates[0] - run.results.dates[0]).astype(int))
    if days.min() < 0 or days.max() >= len(run.results.dates):
        return None
    if not all(subject.has(variable, label, run) for label in labels):
        return None
    daily = np.sum([subject.series(variable, label, run.results) for label in labels], axis=0)
    return replace(seen, columns=[], days=days).simulated(daily)


def scores_of(subject: Subject, seen: Observed, run: RunCase) -> dict[str, float] | None:
    values = simulated(subject, seen, run)
    return None if values is None else scores(values, seen.values, seen.baseline)


def in_words(subject: Subject, seen: Observed) -> str:
    said = [
        f"{run.name}: "
        * subject.is_comparison
        + f"r² {fixed(own['r2'], 2)}, NSE {fixed(own['nse'], 2)}, KGE {fixed(own['kge'], 2)}, "
        f"bias {fixed(own['bias_percent'], 1)}%"
        for run in subject.runs
        if (own := scores_of(subject, seen, run))
    ]
    return f"Scores by the {seen.entry.step.replace('_', ' ')}: {'; '.join(said)}" if said else ""


def observed_line(subject: Subject, seen: Observed, most_points: int) -> Line:
    is_sparse = bool(np.median(np.diff(seen.dates).astype(int)) > 100)
    colour, values = INK if is_sparse or subject.is_comparison else RED, seen.values
    values = factor_of(seen.entry.variable) * values
    return Line(
        "observed", seen.dates, values, colour, 0 if is_sparse else 0.7, is_sparse, most_points=most_points
    )


def heading_of(subject: Subject, name: str) -> str:
    """Of an observation: its own name, and the part that it is of."""
    entry = subject.observed[name].entry
    part = subject.name(VARIABLES[entry.variable].dimension or "", entry.of[0]) if len(entry.of) == 1 else ""
    words = name.replace("_", " ")
    return words + f" ({part})" * (part not in ("", *entry.of) and part.lower() not in words.lower())


def observed(subject: Subject, name: str) -> Chart:
    """One of the system's observations, with the runs on the same steps."""
    if name not in subject.observed:
        hint = suggestion(name, subject.observed) if subject.observed else "; give `observed`"
        raise InputError(f"id: there is no observation {name}{hint}")
    seen = subject.observed[name]
    variable, has_dots = seen.entry.variable, len(seen.values) <= _MOST_DOTS
    unit = daily_unit(subject.system, variable)
    if seen.weights.sum() > 2 * len(seen.values):  # days were added up, and not averaged
        unit = unit.replace("/day", " a year")
    chart = Chart(f"Observed and simulated: {heading_of(subject, name)}", "days", unit)
    chart.scores = in_words(subject, seen)
    chart.add(Line("observed", seen.dates, factor_of(variable) * seen.values, INK, 0.8, has_dots))
    for number, run in enumerate(subject.runs):
        if (values := simulated(subject, seen, run)) is not None:
            label, style = (
                run.name if subject.is_comparison else "simulated",
                line_of(number, len(subject.runs)),
            )
            chart.add(Line(label, seen.dates, factor_of(variable) * values, has_dots=has_dots, **style))
    if len(chart.marks) == 1:
        subject.run.need(variable)
    return chart
