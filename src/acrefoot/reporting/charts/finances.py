"""What districts earn and spend."""

import numpy as np

from ...errors import InputError
from ..subject import Subject
from .chart import Bars, Chart, Line, beside, stacked
from .colours import BLUE, GREEN, GREY, PALE, RED, colour_of
from .shares import largest, part_rows

_MOST_ROWS = 30
CAVEAT = "The figures follow from the system's prices and budgets, and are not a district's real accounts."


def finances(subject: Subject, label: str | None) -> Chart:
    """Of one district, or of all that keep books."""
    if not subject.has("district_revenue", label):
        whose = f" for {subject.title('district', label)}" if label else ""
        raise InputError(
            f"{subject.case.name}: has no finances{whose}; they need a `water_price` or a budget"
        )
    revenue, costs, debt, reserve, deficit = (
        subject.yearly(f"district_{name}", label).mean(axis=0)
        for name in ("revenue", "costs", "debt_service", "reserve", "deficit")
    )
    whose, years = (
        subject.name("district", label) if label else "all districts with prices",
        subject.case.years,
    )
    chart = Chart(f"Finances: {whose}", "years", subject.system.units.currency)
    chart.note = "Where revenue is below the bars, the reserve fund makes up the rest while it lasts."
    chart.note += f" {CAVEAT}"
    chart.note += " Each figure is the mean of the members." * (not subject.runs)
    chart.add(*stacked(years, [("costs", PALE, costs), ("debt service", GREY, debt)]))
    lines = {"revenue": (revenue, BLUE), "reserve fund": (reserve, GREEN), "left unpaid": (deficit, RED)}
    return chart.add(
        *(
            Line(name, years, own, colour, 1.6, len(years) < 3)
            for name, (own, colour) in lines.items()
            if own.any()
        )
    )


def risks(subject: Subject) -> dict[str, float]:
    """For each district that keeps books, the percentage of years in which it cannot pay."""
    labels = [label for label in subject.means("district_deficit") if subject.has("district_deficit", label)]
    return {label: 100 * float((subject.yearly("district_deficit", label) > 0).mean()) for label in labels}


def default_risk(subject: Subject) -> Chart:
    found = {number: own for number in range(len(subject.cases)) if (own := risks(subject.on(number)))}
    if not found:
        raise InputError(f"{subject.case.name}: has no finances; they need a `water_price` or a budget")
    worst = {
        label: max(own.get(label, 0) for own in found.values()) for own in found.values() for label in own
    }
    labels, note = largest(worst, _MOST_ROWS)
    title = (
        f"How often a district cannot pay{note}" if labels else "Every district paid its way in every year"
    )
    is_safe, labels = not labels, labels or list(worst)[:_MOST_ROWS]
    chart = part_rows(subject, title, "% of years", "district", labels)
    if is_safe:
        chart.limits = 0, 100
    chart.note = CAVEAT
    for place, (number, own) in enumerate(found.items()):
        name, sizes = (
            subject.cases[number].name * subject.is_comparison,
            np.array([own.get(key, 0.0) for key in labels]),
        )
        chart.add(Bars(name, range(len(labels)), sizes, colour_of(number), **beside(place, len(found))))
    return chart
