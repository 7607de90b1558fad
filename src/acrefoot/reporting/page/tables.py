"""A report's tables of water."""

import json
from typing import Any

import numpy as np

from ...engine.variables import VARIABLES
from ...results.budgets import contract_draws
from ...results.cases import EnsembleCase
from ...results.figures import amount, fixed
from ...results.naming import Named
from ...results.neighbours import intake_of
from ...studies.ensembles.metrics import PERFORMANCE
from ..charts import scores as scoring
from ..charts.reasons import LIMITED, limits_of
from ..charts.shares import days_full, limit_shares, sources_in
from ..subject import Subject
from ..words import HEADLINES, signed
from .blocks import Table


def of_parts(
    subject: Subject,
    caption: str,
    dimension: str,
    columns: dict[str, dict[str, str]],
    words: tuple[int, ...] = (0,),
) -> Table | None:
    """A row for each part in the first column of cells, which leads to that part's own charts."""
    labels = list(next(iter(columns.values()), ()))
    rows = [
        [subject.title(dimension, label), *(own.get(label, "") for own in columns.values())]
        for label in labels
    ]
    parts = [Named(dimension, label) for label in labels]
    return Table(caption, [dimension, *columns], rows, words, parts) if rows else None


def amounts(sizes: dict[Any, float]) -> dict[str, str]:
    return {label: amount(size) if np.isfinite(size) else "" for label, size in sizes.items()}


def side_by_side(subject: Subject) -> Table | None:
    rows = []
    for name in (name for name in HEADLINES if all(subject.has(name, case=own) for own in subject.cases)):
        base, *others = (subject.yearly(name, case=case).mean() for case in subject.cases)
        cells = [f"{amount(own)} ({signed(own - base)})" for own in others]
        rows.append([f"{HEADLINES[name]}, {subject.unit(name)}", amount(base), *cells])
    headings = ["", *(case.name for case in subject.cases)]
    return Table("Yearly means, with the change from the first", headings, rows) if rows else None


def districts(subject: Subject) -> Table | None:
    case = subject.case
    names = {"district_demand": "demand", **sources_in(subject)}
    names |= {"district_shortage": "shortage", "district_recharge": "recharge"}
    cells = {heading: amounts(subject.means(name)) for name, heading in names.items() if subject.has(name)}
    cells |= performance(subject)
    if has_contracts := bool(cells) and subject.has("account_delivery"):
        cells["drawn, by contract"] = {
            user: "; ".join(
                f"{subject.name('contract', name)} {amount(size)}" for name, size in own.items() if size > 0
            )
            for user, own in contract_draws(case).items()
        }
    return of_parts(
        subject,
        f"Every district, {subject.volume} a year",
        "district",
        cells,
        (0, len(cells) * has_contracts),
    )


def performance(subject: Subject) -> dict[str, dict[str, str]]:
    if not isinstance(case := subject.case, EnsembleCase):
        return {}
    found = {}
    for name in (name for name in PERFORMANCE if name in case.runs):
        shares = case.runs[name].values[case.kept].mean(axis=0)
        found[name.removeprefix("district_")] = dict(
            zip(case.labels["district"], (fixed(own, 2) for own in shares), strict=True)
        )
    return found


def reaches(subject: Subject) -> Table | None:
    if not (subject.has("canal_flow") and subject.has("canal_capacity")):
        return None
    full = sorted(days_full(subject).items(), key=lambda entry: -entry[1])
    cells = {"% of days full": {label: f"{share:.1f}" for label, share in full}}
    cells[f"flow, {subject.volume} a year"] = amounts(subject.means("canal_flow"))
    return of_parts(subject, "Every reach", "reach", cells)


def rights(subject: Subject) -> Table | None:
    system = subject.system
    if not (subject.has("right_diversion") and system.rights):
        return None
    ranked = dict(sorted(system.rights.items(), key=lambda entry: entry[1].priority))
    cells = {
        "canal": {name: _intake(subject, own.canal) for name, own in ranked.items()},
        "backed by": {
            name: ", ".join(subject.name("reservoir", dam) for dam in own.backed_by)
            for name, own in ranked.items()
        },
        "priority": {name: str(own.priority) for name, own in ranked.items()},
        "diverted": amounts(subject.means("right_diversion")),
    }
    return of_parts(
        subject, f"Every right from the most senior, {subject.volume} a year", "right", cells, (0, 1, 2)
    )


def _intake(subject: Subject, canal: str) -> str:
    gauge = intake_of(subject.system, canal) or ""
    return f"{subject.name('canal', canal)}, at {subject.name('gauge', gauge)}"


def limits(subject: Subject) -> Table | None:
    rows = []
    for dimension in (own for own in LIMITED if f"{own}_limit" in subject.run.values):
        meanings = dict(VARIABLES[f"{dimension}_limit"].limits)
        for limit, shares in limit_shares(subject.run, dimension).items():
            meaning = meanings.get(limit, "").format(
                at="a gauge" if dimension == "reservoir" else "a reach or turnout"
            )
            name = subject.name(dimension, subject.run.labels[dimension][shares.argmax()])
            most = f"{name}, {shares.max():.1f}%"
            rows.append([limit.replace("_", " "), dimension, meaning, f"{shares.mean():.1f}", most])
    headings = ["limit", "of a", "meaning", "% of days", "most often at"]
    return Table("What each limit is", headings, rows, (0, 1, 2, 4)) if rows else None


def limits_on(subject: Subject, part: Named) -> Table | None:
    """What set one part's release, export, delivery or diversion."""
    if part.id not in subject.run.labels.get(part.dimension, ()):
        return None
    if not (found := limits_of(subject, subject.run, *part)):
        return None
    shares = 100 * np.bincount(found.codes) / len(found.codes)
    rows = [[found.sentences[at], f"{shares[at]:.1f}"] for at in np.argsort(-shares, kind="stable")]
    return Table(f"What set its {LIMITED[part.dimension]}", ["rule or limit", "% of days"], rows)


def plan(subject: Subject) -> Table | None:
    note = json.loads(subject.run.attributes.get("plan", "{}"))
    rows = [
        [key.replace("_", " "), amount(round(own, 3))]
        for key, own in note.items()
        if isinstance(own, float) and key != "objective_value"
    ]
    return Table("Yearly means of the plan", ["", "mean"], rows) if rows else None


def shadow_prices(subject: Subject) -> Table | None:
    note = json.loads(subject.run.attributes.get("plan", "{}"))
    if not (
        rows := [[own["limit"], amount(own["gain"]), own["per"]] for own in note.get("shadow_prices", ())]
    ):
        return None
    return Table("Limits that bind", ["limit", f"gain in {note['objective']}", "for each"], rows, (0, 2))


def changes(subject: Subject) -> Table | None:
    if (table := subject.changes.get(subject.case.name)) is None:
        return None
    table = table.sort_values("change", ascending=False)
    headings = {
        "base": subject.cases[0].name + " (base)",
        "change": "change",
        "low": "95% interval, from",
        "high": "to",
    }
    headings |= {"payment": "payment a year", "unit_cost": f"cost per {table.attrs.get('cost_per')}"}
    cells = {
        heading: amounts(table[key].to_dict())
        for key, heading in headings.items()
        if key == "change" or (key in table and table[key].fillna(0).any())
    }
    caption = f"Surface water obtained by every district, {subject.volume} a year"
    return of_parts(subject, caption, "district", cells)


def scores(subject: Subject) -> Table | None:
    rows = [
        [
            scoring.heading_of(subject, name),
            *(seen.entry.group, seen.entry.step.replace("_", " "), f"{len(seen.values):,}"),
            *(fixed(own[key], 2) for key in ("r2", "nse", "kge")),
            fixed(own["bias_percent"], 1),
        ]
        for name, seen in subject.observed.items()
        if (own := scoring.scores_of(subject, seen, subject.runs[subject.focus]))
    ]
    headings = ["series", "group", "step", "values", "r²", "NSE", "KGE", "bias, %"]
    return Table("Scores of every observed series", headings, rows, (0, 1, 2)) if rows else None
