"""Heads, who fallows, and yield against percolation."""

import json

import numpy as np

from ...errors import InputError
from ..subject import Subject
from .chart import Bars, Chart, Line, beside
from .colours import colour_of
from .days import traces
from .shares import part_rows

_MOST_ROWS = 15


def head(subject: Subject, label: str) -> Chart:
    chart = traces(subject, f"Head: {subject.title('aquifer', label)}", "aquifer_head", label)
    chart.has_zero = False
    return chart


def front(subject: Subject) -> Chart:
    if not (points := json.loads(subject.run.attributes.get("plan", "{}")).get("front")):
        raise InputError(f"{subject.run.source}: has no front; make one with `acrefoot plan --front N`")
    percolation = [point[f"deep_percolation_{subject.volume.lower()}"] for point in points]
    full = points[-1]["harvest"] / (1 - points[-1]["yield_reduction"])  # so that land given up counts too
    chart = Chart("The most yield for each limit on percolation", "plain", "% of full yield", limits=(0, 105))
    chart.x_unit, chart.x_limits = (
        f"deep percolation, {subject.volume} a year",
        (0, 1.05 * max(percolation) or 1),
    )
    yields = np.array([100 * point["harvest"] / full for point in points])
    return chart.add(Line("", percolation, yields, has_dots=True))


def fallowing(subject: Subject) -> Chart:
    return largest_means(subject, "crop_fallow", "Who fallows", subject.system.units.area)


def lost_revenue(subject: Subject) -> Chart:
    unit = f"{subject.system.units.currency} a year"
    return largest_means(subject, "crop_lost_revenue", "Revenue lost", unit)


def largest_means(subject: Subject, variable: str, title: str, unit: str) -> Chart:
    """The yearly mean of the districts with the most, with a bar for each case."""
    found = {at: means for at, case in enumerate(subject.cases) if (means := subject.means(variable, case))}
    if not found:
        raise InputError(f"{subject.cases[0].name}: has no {variable}; it needs a system with `farming`")
    ranked = sorted(
        ((size, label) for own in found.values() for label, size in own.items() if size > 0), reverse=True
    )
    labels = list(dict.fromkeys(label for _, label in ranked))[:_MOST_ROWS]
    chart = part_rows(subject, title, unit, "district", labels)
    for place, (number, own) in enumerate(found.items()):
        name, sizes = (
            subject.cases[number].name * subject.is_comparison,
            [own.get(label, 0) for label in labels],
        )
        chart.add(
            Bars(name, range(len(labels)), np.array(sizes), colour_of(number), **beside(place, len(found)))
        )
    return chart
