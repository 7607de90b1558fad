"""All parts of one kind, as bars."""

from typing import Any

import numpy as np

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...results.naming import Named
from ...results.opening import Results
from ..subject import Subject
from .chart import Bars, Chart, rows, stacked
from .colours import BLUE, GREEN, MANY, ORANGE, RED, SKY
from .reasons import LIMITED, is_full

MOST_ROWS = 80
_BOTTLENECKS = 15
SOURCES = {
    "district_delivery": "delivered",
    "district_recovery": "from banks",
    "district_pumping": "private wells",
}
SOURCE_COLOURS = SKY, GREEN, ORANGE, RED


def sources_in(subject: Subject) -> dict[str, str]:
    """With the need that nothing met, if there was any."""
    is_short = max(subject.means("district_unmet").values(), default=0) > 0
    return SOURCES | ({"district_unmet": "unmet"} if is_short else {})


def canals_in(subject: Subject) -> str:
    """What to call the sources other than wells."""
    return "canals and banks" if subject.system.banks else "deliveries"


def need_sources(subject: Subject) -> None:
    for name in (name for name in SOURCES if not subject.has(name)):
        raise InputError(f"{subject.case.name}: has no {name}")


def largest(sizes: dict[Any, float], most: int = MOST_ROWS) -> tuple[list[str], str]:
    """Those that are not zero, and a note for the title if some are left out."""
    ranked = sorted((label for label in sizes if abs(sizes[label]) > 0), key=lambda label: -abs(sizes[label]))
    return ranked[:most], f", largest {most}" * (len(ranked) > most)


def part_rows(subject: Subject, title: str, unit: str, dimension: str, labels: list[str]) -> Chart:
    names = [subject.name(dimension, label) for label in labels]
    return rows(title, unit, names, [Named(dimension, label) for label in labels])


def supply(subject: Subject) -> Chart:
    need_sources(subject)
    parts = sources_in(subject)
    volumes = [subject.means(name) for name in parts]
    demand = {label: sum(own[label] for own in volumes) for label in volumes[0]}
    labels, note = largest(demand)
    chart = part_rows(subject, f"Supply by source{note}", "% of demand", "district", labels)
    chart.note, chart.limits = "Districts are in order of demand, from the largest.", (0, 100)
    shares = [np.array([100 * own[label] / demand[label] for label in labels]) for own in volumes]
    layers = list(zip(parts.values(), SOURCE_COLOURS, shares, strict=False))
    return chart.add(*stacked(range(len(labels)), layers))


def limit_shares(run: Results, dimension: str) -> dict[str, Floats]:
    """For each limit that ever binds, the percentage of days on which it does so for each part."""
    run.need(name := f"{dimension}_limit")
    flags = run.flags[name]
    counts = np.zeros((len(flags), len(run.labels[dimension])))
    for days in run.years.values():
        counts += (run.values[name][days] == np.array(list(flags))[:, None, None]).sum(axis=1)
    return {
        limit: 100 * own / len(run.dates)
        for limit, own in zip(flags.values(), counts, strict=True)
        if own.any()
    }


def limits(subject: Subject, dimension: str) -> Chart:
    if dimension not in LIMITED:
        raise InputError(f"id: found {dimension}; give one of {', '.join(LIMITED)}")
    shares, labels = limit_shares(subject.run, dimension), subject.run.labels[dimension]
    order = np.argsort(shares.get("demand", np.zeros(len(labels))), kind="stable")[:MOST_ROWS]
    known = list(dict(VARIABLES[f"{dimension}_limit"].limits) | shares)
    title = f"What sets each {dimension}'s {LIMITED[dimension]}"
    chart = part_rows(subject, title, "% of days", dimension, [labels[at] for at in order])
    chart.limits = 0, 100
    layers = [
        (name.replace("_", " "), MANY[known.index(name) % len(MANY)], own[order])
        for name, own in shares.items()
    ]
    return chart.add(*stacked(range(len(order)), layers))


def days_full(subject: Subject) -> dict[str, float]:
    """The percentage of days on which each reach carried all that it could."""

    def count() -> dict[str, float]:
        days = np.zeros(len(run.labels["reach"]))
        for year in run.years.values():
            days += is_full(run.values["canal_flow"][year], run.values["canal_capacity"][year]).sum(axis=0)
        return dict(zip(run.labels["reach"], (100 * days / len(run.dates)).tolist(), strict=True))

    (run := subject.run).need("canal_flow", "canal_capacity")
    return subject.kept(("full", subject.focus), count)


def bottlenecks(subject: Subject) -> Chart:
    full = days_full(subject)
    labels, _ = largest(full, _BOTTLENECKS)
    title = "Reaches that are most often full" if labels else "No reach was ever full"
    chart, sizes = (
        part_rows(subject, title, "% of days", "reach", labels),
        np.array([full[own] for own in labels]),
    )
    chart.limits = 0, sizes.max(initial=0) or 1
    return chart.add(Bars("", range(len(labels)), sizes, BLUE))
