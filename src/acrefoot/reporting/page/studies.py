"""A report's words and tables for stress tests and finances."""

import numpy as np

from ...errors import InputError
from ...results.figures import amount, counted
from ...studies.ensembles.stress import StressTest
from ..charts.finances import risks
from ..charts.stress import stress_in, unit_of
from ..subject import Stress, Subject
from ..words import name_of
from .blocks import Block, OfOneCase, Plot, Table, Words
from .tables import amounts, of_parts


def stress_test(subject: Subject) -> StressTest | None:
    """None if there is none to show, unless the user asked for one."""
    try:
        return stress_in(subject)
    except InputError:
        if subject.stress != Stress():
            raise
        return None


def surfaces(subject: Subject, label: str | None = None) -> list[Block | OfOneCase]:
    """Of the whole system, or of one part if the metric is of its kind."""
    if not (test := stress_test(subject)):
        return []
    plots = Plot("surface_change", label, test.metric), Plot("surface", label, test.metric)
    return [lambda own: plots[0] if own.focus else None, plots[1]]


def stress_in_words(subject: Subject) -> Words | None:
    if not (test := stress_test(subject)):
        return None
    name, metric = subject.case.name, name_of(test.metric).lower()
    outcomes, standing, shares = test.outcomes[name], test.scenarios.loc[name], test.importance[name].dropna()
    span = f"{amount(outcomes.min())} to {amount(outcomes.max())} {unit_of(subject, test)}".strip()
    said = [f"Across {counted(len(outcomes), 'future')}, the mean of {metric} runs from {span}."]
    if len(shares) > 1:
        said.append(
            f"The key that matters most is {shares.idxmax()}, which explains {shares.max():.0%} of that."
        )
    if test.threshold is not None:
        side = "below" if test.better == "higher" else "above"
        said.append(f"It is {side} {amount(test.threshold)} in {standing['failing']:.0%} of the futures.")
    if subject.is_comparison:
        tied = f", and ties in {standing['tied']:.0%}" * bool(standing["tied"] > 0)
        said.append(f"By that measure, {name} is the best scenario in {standing['best']:.0%} of them{tied}.")
    return Words(" ".join(said))


def standing(subject: Subject) -> Table | None:
    if not (test := stress_test(subject)):
        return None
    table, unit = test.scenarios, unit_of(subject, test)
    columns = {"least": test.outcomes.min(), "most": test.outcomes.max()}
    if subject.is_comparison:
        columns["most behind the best"] = table["regret"]
        columns |= {"best in, % of futures": 100 * table["best"], "tied in, %": 100 * table["tied"]}
    if test.threshold is not None:
        columns["worse than the threshold in, %"] = 100 * table["failing"]
    rows = [[case.name, *(amount(own[case.name]) for own in columns.values())] for case in subject.cases]
    return Table(
        f"{name_of(test.metric)} across the futures" + f", {unit}" * bool(unit), ["scenario", *columns], rows
    )


def finances(subject: Subject) -> Table | None:
    if not (risk := risks(subject)):
        return None
    names = {
        "revenue": "revenue",
        "costs": "costs",
        "debt_service": "debt service",
        "reserve": "reserve fund",
    }
    means = {heading: subject.means(f"district_{name}") for name, heading in names.items()}
    scale = 1e6 if np.nanmax(list(means["revenue"].values())) >= 1e7 else 1
    cells = {
        heading: amounts({label: own[label] / scale for label in risk}) for heading, own in means.items()
    }
    cells["debt coverage"] = amounts(subject.means("district_debt_coverage"))
    cells["% of years it cannot pay"] = amounts(risk)
    unit = "million " * (scale > 1) + subject.system.units.currency
    return of_parts(subject, f"Finances in a mean year, {unit}", "district", cells)
