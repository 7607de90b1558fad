"""The figures and words of a report."""

import json
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ..engine.variables import VARIABLES
from ..inputs.normals import NORMALS
from ..results.budgets import contract_draws
from ..results.cases import Case, EnsembleCase, RunCase, means, yearly
from ..results.figures import amount, counted, fixed
from ..results.neighbours import intake_of
from ..studies.ensembles.metrics import PERFORMANCE
from .plots.shares import limit_shares, sources_in
from .plots.subject import Subject
from .plots.years import NAMES

_NOT_SUMMED = ("contract_allocation", "reservoir_elevation")


@dataclass(frozen=True)
class Table:
    caption: str
    headings: list[str]
    rows: list[list[str]]
    #: Columns of words. The rest are numbers.
    words: tuple[int, ...] = (0,)


class Headline(NamedTuple):
    name: str
    value: str
    unit: str
    detail: str


def _measures(subject: Subject) -> list[tuple[str, str]]:
    names = [
        name for name in NAMES if name not in _NOT_SUMMED and all(case.has(name) for case in subject.cases)
    ]
    return [(name, VARIABLES[name].units(subject.system).replace("/day", " a year")) for name in names]


def headlines(subject: Subject) -> list[Headline]:
    found = []
    for name, unit in _measures(subject) if len(subject.cases) == 1 else ():
        values = yearly(subject.cases[0], name)
        if abs(values.mean()) >= 1e7:  # more digits do not fit
            values, unit = values / 1e6, f"million {unit}"
        low, high = map(amount, np.percentile(values, [10, 90]))
        found.append(
            Headline(
                NAMES[name],
                amount(values.mean()),
                unit,
                f"{low} to {high}" * (values.size > 4),
            )
        )
    return found


def side_by_side(subject: Subject) -> Table | None:
    if len(subject.cases) == 1:
        return None
    rows = []
    for name, unit in _measures(subject):
        base, *others = (yearly(case, name).mean() for case in subject.cases)
        cells = [f"{amount(own)} ({'+' * bool(own >= base)}{amount(own - base)})" for own in others]
        rows.append([f"{NAMES[name]}, {unit}", amount(base), *cells])
    return Table("Means, with the change from the first", ["", *(case.name for case in subject.cases)], rows)


def notes(subject: Subject) -> list[str]:
    """What each case is, and how far to trust it."""
    found = []
    for case in subject.cases:
        said = (
            _of_run(case)
            if isinstance(case, RunCase)
            else _of_ensemble(case)
            if isinstance(case, EnsembleCase)
            else []
        )
        found.append(f"{case.name}: " * (len(subject.cases) > 1) + " ".join(said))
    return found + [subject.system.caveat] * bool(subject.system.caveat)


def _of_run(case: RunCase) -> list[str]:
    run, about = case.results, case.results.attributes
    said = [f"Scenario {' + '.join(json.loads(about['scenario_names']))}, {run.dates[0]} to {run.dates[-1]}."]
    if "plan" in about:
        plan = json.loads(about["plan"])
        return [
            *said,
            f"This is the best plan for {plan['objective']}, made with foresight.",
            f"Hydrology is from {PurePath(about['forcing']).name}.",
            f"Each day has the mean flows of its {plan['step']}.",
        ]
    if about["hydrology"] == "synthetic":
        said.append(f"Hydrology is synthetic (seed {about['seed']}), and not the real flows of those years.")
    elif about["forcing"] == NORMALS:
        said.append(f"Hydrology is {NORMALS}, so every year is the same.")
    else:
        name = PurePath(about["forcing"]).name
        filled = sum(sum(days.values()) for days in json.loads(about["forcing_fills"]).values())
        said.append(f"Hydrology is from {name}, with {counted(filled, 'value')} filled in all.")
    if about["records"] != "none":
        said.append("Records of what people did were replayed.")
    elif case.system.reservoirs:
        said.append("The run is blind.")
    said += json.loads(about["forcing_doubts"])
    if "balance_error" in run.values:
        worst = run.series("balance_error").max()
        said.append(f"Every store and account balanced on every day, to {worst:.0e} of throughput.")
    return said + ["It has no whole water year, so a figure for a year is for the whole run."] * (
        not case.has_whole_years
    )


def _of_ensemble(case: EnsembleCase) -> list[str]:
    about, failed = case.runs.attrs, case.runs["error"].size - case.count
    source = (
        f"synthetic hydrology (seed {about['seed']})"
        if about["hydrology"] == "synthetic"
        else "hydrology from files"
    )
    said = [f"{counted(case.count, 'run')} of {counted(len(case.years), 'water year')}, on {source}."]
    return said + [
        f"{counted(failed, 'run')} failed here or in another scenario, and no figure counts them."
    ] * bool(failed)


def districts(subject: Subject) -> Table | None:
    case = subject.cases[0]
    names = {
        "district_demand": "demand",
        **sources_in(case),
        "district_shortage": "shortage",
        "district_recharge": "recharge",
    }
    columns = {heading: means(case, name) for name, heading in names.items() if case.has(name)}
    if not columns:
        return None
    cells = {
        heading: {label: amount(size) for label, size in own.items()} for heading, own in columns.items()
    }
    cells |= _performance(case)
    if has_contracts := case.has("account_delivery"):
        cells["drawn, by contract"] = {
            user: ", ".join(f"{name} {amount(size)}" for name, size in own.items() if size > 0)
            for user, own in contract_draws(case).items()
        }
    rows = [
        [subject.title("district", label), *(own[label] for own in cells.values())]
        for label in case.labels["district"]
    ]
    return Table(
        f"Every district, {subject.volume} a year", ["", *cells], rows, (0, len(cells) * has_contracts)
    )


def _performance(case: Case) -> dict[str, dict[str, str]]:
    if not isinstance(case, EnsembleCase):
        return {}
    found = {}
    for name in (name for name in PERFORMANCE if name in case.runs):
        shares = case.runs[name].mean(case.runs[name].dims[:-1]).values
        found[name.removeprefix("district_")] = dict(
            zip(case.labels["district"], (fixed(own, 2) for own in shares), strict=True)
        )
    return found


def rights(subject: Subject) -> Table | None:
    system = subject.system
    cases = [case for case in subject.cases if case.has("right_diversion")]
    if not (cases and system.rights):
        return None
    taken = [means(case, "right_diversion") for case in cases]
    rows = [
        [
            subject.title("right", name),
            f"{right.canal}, at {intake_of(system, right.canal)}",
            ", ".join(right.backed_by),
            str(right.priority),
            *(amount(own[name]) if name in own else "" for own in taken),
        ]
        for name, right in sorted(system.rights.items(), key=lambda entry: entry[1].priority)
    ]
    headings = ["diverted"] if len(subject.cases) == 1 else [case.name for case in cases]
    caption = f"Every right from the most senior, {subject.volume} a year"
    return Table(caption, ["", "canal", "backed by", "priority", *headings], rows, (0, 1, 2))


def limits(subject: Subject) -> Table | None:
    rows = []
    for dimension in ("reservoir", "pump", "district", "right"):
        if (name := f"{dimension}_limit") in subject.run.values:
            meanings = dict(VARIABLES[name].limits)
            for limit, shares in limit_shares(subject.run, dimension).items():
                meaning = meanings.get(limit, "").format(
                    at="a gauge" if dimension == "reservoir" else "a reach or turnout"
                )
                most = f"{subject.run.labels[dimension][shares.argmax()]}, {shares.max():.1f}"
                rows.append([dimension, limit.replace("_", " "), meaning, f"{shares.mean():.1f}", most])
    return (
        Table("What each limit is", ["of a", "limit", "meaning", "% of days", "most at"], rows, (0, 1, 2))
        if rows
        else None
    )


def plan(subject: Subject) -> list[Table | None]:
    note = json.loads(subject.run.attributes["plan"])
    rows = [
        [key, amount(round(own, 3))]
        for key, own in note.items()
        if isinstance(own, float) and key != "objective_value"
    ]
    prices = [[own["limit"], amount(own["gain"]), own["per"]] for own in note["shadow_prices"]]
    headings = ["limit", f"gain in {note['objective']}", "for each"]
    return [
        Table("Yearly means", ["", "mean"], rows),
        Table("Limits that bind", headings, prices, (0, 2)) if prices else None,
    ]


def changes(subject: Subject, name: str) -> Table:
    table = subject.changes[name].sort_values("change", ascending=False).replace(np.inf, np.nan)
    headings = {"base": "base", "change": "change", "low": "low", "high": "high", "payment": "payment a year"}
    headings["unit_cost"] = f"cost per {table.attrs.get('cost_per')}"
    shown = {key: heading for key, heading in headings.items() if key in table and table[key].fillna(0).any()}
    rows = [
        [
            subject.title("district", str(label)),
            *("" if np.isnan(row[key]) else amount(row[key]) for key in shown),
        ]
        for label, row in table.iterrows()
    ]
    return Table(f"{name}: every district, {subject.volume} a year", ["", *shown.values()], rows)
