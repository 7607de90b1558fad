"""Where the water went, as ribbons whose widths are mean yearly volumes."""

from collections import defaultdict
from collections.abc import Callable
from itertools import cycle

import numpy as np

from ...inputs.network import Network
from ...results.budgets import Ribbons, district_budget, river_budget
from ...results.figures import amount
from ..subject import Subject
from ..words import shortened
from .chart import WIDE, Chart, Point, Shape, Text
from .colours import COLOURS, GREY, INK
from .schematic import sheet

Node = tuple[int, str]  # its column and its name
_GAP, _BAR = 0.16, 0.1  # inches


def budget(subject: Subject) -> Chart:
    run, system = subject.run, subject.system
    if system.reservoirs or not system.gauges:
        run.need("reservoir_inflow", "reservoir_release", "reservoir_evaporation", "reservoir_river_release")
    is_fed = any(node.kind == "reservoir" for node in Network(system).below.values())
    needed = {
        "pump_export": system.delta and system.delta.projects,
        "gauge_flow": system.gauges and (is_fed or system.has_intakes or not system.reservoirs),
        "gauge_diversion": system.has_intakes,
        "reservoir_canal_inflow": system.has_filled_lakes,
    }
    run.need(*(name for name, is_needed in needed.items() if is_needed))
    title = f"Reservoirs and rivers, {subject.volume} a year"
    return _sankey(title, river_budget(subject.case), 2.2, lambda node: node[1])


def deliveries(subject: Subject) -> Chart:
    run, system = subject.run, subject.system
    run.need(*(f"district_{name}" for name in ("demand", "recovery", "pumping", "recharge")))
    run.need(*["account_delivery"] * bool(system.contracts), *["district_diversion"] * system.has_intakes)
    sources = "contracts" if not system.has_intakes else "rivers" + " and contracts" * bool(system.contracts)
    return _sankey(
        f"From {sources} to uses, {subject.volume} a year",
        district_budget(subject.case),
        3.6,
        lambda node: subject.name("district", node[1]) if node[0] == 1 else node[1],
    )


def _sankey(title: str, columns: list[Ribbons], depth: float, name_of: Callable[[Node], str]) -> Chart:
    """`depth` is that of the largest column's water, in inches."""
    ribbons = {
        ((at, a), (at + 1, b)): size
        for at, own in enumerate(columns)
        for (a, b), size in own.items()
        if size > 0
    }
    leaving, arriving = defaultdict[Node, float](float), defaultdict[Node, float](float)
    for (start, end), size in ribbons.items():
        leaving[start] += size
        arriving[end] += size
    sizes = {node: max(leaving[node], arriving[node]) for node in [*leaving, *arriving]}
    stacks = [[node for node in sizes if node[0] == at] for at in range(len(columns) + 1)]
    scale = depth / (max(sum(sizes[node] for node in stack) for stack in stacks) or 1)
    heights = [sum(scale * sizes[node] + _GAP for node in stack) for stack in stacks]
    chart = sheet(title, max(heights) + 0.15)

    left, step, tops = 3.0, (WIDE - 5.1) / len(columns), {}
    for at, stack in enumerate(stacks):
        top = 0.15 + (max(heights) - heights[at]) / 2
        for node in stack:
            tops[node], x, size = top, left + at * step, scale * sizes[node]
            chart.add(Shape([(x, top), (x + _BAR, top), (x + _BAR, top + size), (x, top + size)], INK))
            text = f"{shortened(name_of(node), 38)}  {sizes[node]:,.{0 if sizes[node] >= 10 else 2}f}"
            beside = x + _BAR + 0.06 if at else x - 0.06
            chart.add(Text((beside, top + size / 2), text, anchor="left" if at else "right"))
            top += size + _GAP

    colours = dict(zip(stacks[0], cycle(COLOURS[:6])))
    starts, ends = dict(tops), dict(tops)
    for (start, end), size in sorted(
        ribbons.items(), key=lambda entry: (tops[entry[0][0]], tops[entry[0][1]])
    ):
        a, b = (left + start[0] * step + _BAR, starts[start]), (left + end[0] * step, ends[end])
        note = f"{name_of(start)} to {name_of(end)}: {amount(size)}"
        chart.add(Shape(_ribbon(a, b, scale * size), colours.get(start, GREY), 0.35, note))
        starts[start] += scale * size
        ends[end] += scale * size
    return chart


def _ribbon(start: Point, end: Point, depth: float) -> list[Point]:
    along = np.linspace(0, 1, 25)
    x, y = start[0] + (end[0] - start[0]) * along, start[1] + (end[1] - start[1]) * along**2 * (3 - 2 * along)
    return list(zip([*x, *x[::-1]], [*y, *(y[::-1] + depth)], strict=True))
