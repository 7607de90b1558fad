"""How an outcome responds to the keys that an ensemble sampled."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import Floats
from ...results.cases import EnsembleCase
from ...results.figures import amount
from ...studies.ensembles.sides import Side
from ...studies.ensembles.stress import StressTest, stress_of
from ..subject import Subject
from .chart import Bars, Chart, Line, Surface, beside, rows
from .colours import DIVERGING, INK, PALE_TO_BLUE, RED, Scale, colour_of, line_of
from .years import heading_of

_MOST_TICKS = 8


def stress_in(subject: Subject, variable: str | None = None, label: str | None = None) -> StressTest:
    def work() -> StressTest:
        sides = [Side(case.runs, None, "base") for case in subject.cases if isinstance(case, EnsembleCase)]
        if not sides:
            raise InputError(
                f"{subject.case.name}: is one run, but a stress test needs an ensemble with samples"
            )
        for side, case in zip(sides, subject.cases, strict=True):
            side.name, side.source = case.name, subject.sources[0] or side.source
        return stress_of(sides, metric, [label] if label else [], asked.threshold, None, list(asked.keys))

    asked = subject.stress
    metric = variable or asked.metric
    return subject.kept(("stress", metric, label, asked), work)


def unit_of(subject: Subject, test: StressTest) -> str:
    """That of the test's own figures, in which an allocation is a share."""
    return "" if test.unit == "1" else subject.unit(test.metric) or test.unit


def _axis(levels: list[Any]) -> tuple[Floats, dict[float, str]]:
    """Where a key's values lie, and their words if they are not numbers."""
    if any(isinstance(own, str) for own in levels):
        return np.arange(float(len(levels))), dict(enumerate(levels))
    return np.array(levels, float), {}


def _response(title: str, unit: str, test: StressTest, values: dict[str, Floats], is_change: bool) -> Chart:
    """A line for each case over one key, or the colours of one case over two."""
    along, *across = map(str, test.surface.dims[1:])
    x, ticks = _axis(test.surface[along].values.tolist())
    chart = Chart(title, "plain", unit, x_unit=along, ticks=ticks, has_zero=is_change)
    if len(test.futures.columns) > 1 + len(across):
        chart.note = "It is averaged over the other keys. "
    if not test.is_grid:
        fit = test.scenarios["fit"].min()
        chart.note += "It is fitted to the futures that were run"
        chart.note += f", and predicts {max(fit, 0):.0%} of their variance. " if np.isfinite(fit) else ". "
    if not across:
        for number, (name, line) in enumerate(values.items()):
            chart.add(Line(name, x, line, has_dots=test.is_grid, **line_of(number + is_change, 1)))
        return chart
    y, chart.value_ticks = _axis(test.surface[across[0]].values.tolist())
    (table,) = values.values()
    if not np.isfinite(table).any():
        raise InputError("samples: are too few to fit a surface to")
    if is_change:
        most = float(np.nanmax(np.abs(table))) or 1
        chart.scale = Scale(unit, -most, most, DIVERGING[:: 1 if test.better == "higher" else -1])
    else:  # all cases share one scale
        low, high = float(test.surface.min()), float(test.surface.max())
        chart.scale = Scale(unit, low, high, PALE_TO_BLUE[:: 1 if test.better == "higher" else -1])
    chart.unit, chart.has_zero = across[0], False
    chart.x_limits, chart.limits = (
        (1.5 * own[0] - own[1] / 2, 1.5 * own[-1] - own[-2] / 2) for own in (x, y)
    )
    if test.is_grid and max(len(x), len(y)) <= _MOST_TICKS:
        chart.ticks = ticks or {own: f"{own:.4g}" for own in x.tolist()}
        chart.value_ticks = chart.value_ticks or {own: f"{own:.4g}" for own in y.tolist()}
    return chart.add(Surface(x, y, table.T))


def surface(subject: Subject, variable: str | None, label: str | None) -> Chart:
    test = stress_in(subject, variable, label)
    is_flat, name, unit = test.surface.ndim == 2, subject.case.name, unit_of(subject, test)
    names = [case.name for case in subject.cases] if is_flat else [name]
    values = {own * subject.is_comparison: test.surface.sel(scenario=own).values for own in names}
    title = f"{heading_of(subject, test.metric, label)}, across the futures"
    chart = _response(
        title + f" under {name}" * (subject.is_comparison and not is_flat), unit, test, values, False
    )
    if test.threshold is None:
        return chart
    words, first = f"threshold, {amount(test.threshold)}", chart.marks[0]
    if isinstance(first, Line):
        return chart.add(Line(words, first.x, np.full(len(first.y), test.threshold), INK, is_dashed=True))
    met = test.crossings[test.crossings["scenario"] == name]
    if met.empty:
        chart.note += f"No crossing of the {words}, was found along {chart.x_unit}."
        return chart
    places = {word: at for at, word in _axis(test.surface[chart.unit].values.tolist())[1].items()}
    y = np.array([places.get(own, own) for own in met[chart.unit]], float)
    is_curve = not (places or met[chart.unit].duplicated().any())
    return chart.add(Line(words, met[chart.x_unit].to_numpy(float), y, RED, 2 * is_curve, has_dots=True))


def surface_change(subject: Subject, variable: str | None, label: str | None) -> Chart:
    """The case in focus, or else the second, less the first."""
    if not subject.is_comparison:
        raise InputError("results: a difference needs two scenarios")
    test, base = stress_in(subject, variable, label), subject.cases[0].name
    cases = subject.cases[1:] if test.surface.ndim == 2 else [subject.cases[subject.focus or 1]]
    values = {
        own.name: (test.surface.sel(scenario=own.name) - test.surface.sel(scenario=base)).values
        for own in cases
    }
    title = f"{heading_of(subject, test.metric, label)}: {' and '.join(values)} less {base}"
    chart = _response(title, unit_of(subject, test), test, values, True)
    chart.note += f"Blue is better than {base}, and red is worse." * bool(chart.scale)
    return chart


def importance(subject: Subject, variable: str | None, label: str | None) -> Chart:
    test = stress_in(subject, variable, label)
    chart = rows("Which keys matter", "% of variance", list(test.importance.index))
    chart.note = "The share of the differences between futures that each key explains by itself."
    chart.limits, count = (0, 100), len(subject.cases)
    for number, case in enumerate(subject.cases):
        sizes = 100 * test.importance[case.name].fillna(0).to_numpy(float)
        name = case.name * subject.is_comparison
        chart.add(Bars(name, range(len(sizes)), sizes, colour_of(number), **beside(number, count)))
    return chart
