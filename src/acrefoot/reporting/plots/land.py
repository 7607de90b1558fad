"""Heads, who fallows, and yield against percolation."""

import json

import numpy as np
from matplotlib.figure import Figure

from ...errors import InputError
from ...results.cases import means
from .canvas import BLUE, COLOURS, finished, label_of, panel, rows
from .days import traces
from .subject import Subject

_MOST_ROWS = 15


def head(subject: Subject, label: str) -> Figure:
    return finished(
        traces(subject, f"Head: {subject.title('aquifer', label)}", "aquifer_head", label, 500)[0]
    )


def front(subject: Subject) -> Figure:
    if not (points := json.loads(subject.run.attributes.get("plan", "{}")).get("front")):
        raise InputError(f"{subject.run.source}: has no front; make one with `acrefoot plan --front N`")
    axes = panel("The most yield for each limit on percolation", "% of full yield", bottom=0.48, top=0.4)
    percolation = [point[f"deep_percolation_{subject.volume.lower()}"] for point in points]
    full = points[-1]["harvest"] / (1 - points[-1]["yield_reduction"])  # so that land given up counts too
    axes.plot(
        percolation,
        [100 * point["harvest"] / full for point in points],
        color=BLUE,
        marker="o",
        markersize=3,
    )
    axes.set(xlim=0, ylim=(0, 105), xlabel=f"deep percolation, {subject.volume} a year")
    return finished(axes)


def fallowing(subject: Subject) -> Figure:
    return _largest(subject, "crop_fallow", "Who fallows", subject.system.units.area)


def lost_revenue(subject: Subject) -> Figure:
    return _largest(subject, "crop_lost_revenue", "Revenue lost", f"{subject.system.units.currency} a year")


def _largest(subject: Subject, variable: str, title: str, unit: str) -> Figure:
    """The yearly mean of the districts with the most, with a bar for each case."""
    found = {number: means(case, variable) for number, case in enumerate(subject.cases) if case.has(variable)}
    if not found:
        raise InputError(f"{subject.cases[0].name}: has no {variable}; it needs a system with `farming`")
    ranked = sorted(
        ((size, label) for own in found.values() for label, size in own.items() if size > 0), reverse=True
    )
    labels = list(dict.fromkeys(label for _, label in ranked))[:_MOST_ROWS]
    axes, height = rows(title, labels, unit, legend_rows=int(len(subject.cases) > 1)), 0.8 / len(found)
    for place, (number, own) in enumerate(found.items()):
        name = label_of(subject.cases[number].name) * (len(subject.cases) > 1)
        middles = np.arange(len(labels)) - 0.4 + height * (place + 0.5)
        sizes = [own.get(label, 0) for label in labels]
        axes.barh(middles, sizes, height, color=COLOURS[number % len(COLOURS)], label=name)
    return finished(axes)
