"""All parts of one kind, as bars."""

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ...engine.variables import VARIABLES
from ...errors import InputError
from ...hydrology.water_year import Floats
from ...results.cases import Case, means
from ...results.opening import Results
from .canvas import BLUE, GREEN, GREY, ORANGE, RED, SKY, finished, rows, stack_rows
from .subject import Subject

MOST_ROWS = 80
_BOTTLENECKS = 15
SOURCES = {
    "district_delivery": "delivered",
    "district_recovery": "from banks",
    "district_pumping": "private wells",
}
SOURCE_COLOURS = SKY, GREEN, ORANGE, RED
_LIMITED = {"reservoir": "release", "pump": "export", "district": "delivery", "right": "diversion"}


def sources_in(case: Case) -> dict[str, str]:
    """With the need that nothing met, if there was any."""
    is_short = case.has("district_unmet") and max(means(case, "district_unmet").values()) > 0
    return SOURCES | ({"district_unmet": "unmet"} if is_short else {})


def _largest(sizes: dict[str, float], most: int = MOST_ROWS) -> tuple[list[str], str]:
    """Those that are not zero, and a note for the title if some are left out."""
    ranked = sorted((label for label in sizes if abs(sizes[label]) > 0), key=lambda label: -abs(sizes[label]))
    return ranked[:most], f", largest {most}" * (len(ranked) > most)


def supply(subject: Subject) -> Figure:
    case = subject.cases[0]
    for name in (name for name in SOURCES if not case.has(name)):
        raise InputError(f"{case.name}: has no {name}")
    parts = sources_in(case)
    volumes = [means(case, name) for name in parts]
    demand = {label: sum(own[label] for own in volumes) for label in volumes[0]}
    labels, note = _largest(demand)
    axes = rows(f"Supply by source{note}", labels, "% of demand; districts from the largest")
    shares = [np.array([100 * own[label] / demand[label] for label in labels]) for own in volumes]
    stack_rows(axes, zip(parts.values(), SOURCE_COLOURS, shares, strict=False))
    return finished(axes)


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


def limits(subject: Subject, dimension: str) -> Figure:
    if dimension not in _LIMITED:
        raise InputError(f"id: found {dimension}; give one of {', '.join(_LIMITED)}")
    shares, labels = limit_shares(subject.run, dimension), subject.run.labels[dimension]
    order = np.argsort(shares.get("demand", np.zeros(len(labels))), kind="stable")[:MOST_ROWS]
    known = list(dict(VARIABLES[f"{dimension}_limit"].limits) | shares)
    palette = [to_hex(colormaps["tab20"](at)) for at in (*range(0, 20, 2), *range(1, 20, 2))]
    title = f"What sets each {dimension}'s {_LIMITED[dimension]}"
    axes = rows(title, [labels[at] for at in order], "% of days", legend_rows=-(-len(shares) // 3))
    stack_rows(
        axes,
        [
            (name.replace("_", " "), palette[known.index(name) % 20], own[order])
            for name, own in shares.items()
        ],
    )
    axes.set_xlim(0, 100)
    return finished(axes, 3)


def days_full(run: Results) -> dict[str, float]:
    """The percentage of days on which each reach carried all that it could."""
    run.need("canal_flow", "canal_capacity")
    counts = np.zeros(len(run.labels["reach"]))
    for days in run.years.values():
        flow, capacity = np.abs(run.values["canal_flow"][days]), run.values["canal_capacity"][days]
        counts += ((flow >= 0.999 * capacity) & (capacity > 0)).sum(axis=0)
    return dict(zip(run.labels["reach"], (100 * counts / len(run.dates)).tolist(), strict=True))


def bottlenecks(subject: Subject) -> Figure:
    full = days_full(subject.run)
    labels, _ = _largest(full, _BOTTLENECKS)
    title = "Reaches that are most often full" if labels else "No reach was ever full"
    axes = rows(title, labels, "% of days", legend_rows=0, left=1.1)
    stack_rows(axes, [("", RED, np.array([full[label] for label in labels]))])
    return finished(axes)


def changes(subject: Subject, name: str) -> Figure:
    """Who gains and who loses from the first case to another."""
    if name not in subject.changes:
        raise InputError(
            f"id: found {name}; give a case to set against the first: {', '.join(subject.changes)}"
        )
    table = subject.changes[name]
    largest = table["change"].abs().max()
    labels, note = _largest(table["change"][table["change"].abs() > largest / 100].to_dict(), 30)
    table = table.loc[labels].sort_values("change", ascending=False)
    unit = f"Change in water obtained, {subject.volume} a year"
    axes = rows(
        f"{name}: who gains and loses{note}" if labels else f"{name}: no change", list(table.index), unit
    )
    is_unclear = (table["low"] < 0) & (table["high"] > 0)
    colours = np.where(is_unclear, GREY, np.where(table["change"] > 0, BLUE, RED))
    axes.barh(range(len(table)), table["change"], color=colours.tolist(), height=0.76)
    if table["low"].notna().any():
        axes.hlines(
            range(len(table)), table["low"], table["high"], color="black", linewidth=0.8, label="95% interval"
        )
    axes.axvline(0, color="black", linewidth=0.6)
    return finished(axes)
