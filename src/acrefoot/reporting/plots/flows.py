"""Where the water went, as ribbons whose widths are mean yearly volumes."""

from collections import defaultdict
from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from ...inputs.network import Network
from ...results.budgets import Ribbons, district_budget, river_budget
from .canvas import COLOURS, GREY, INK, WIDE, blank, shortened
from .subject import Subject

Node = tuple[int, str]  # its column and its name
_GAP, _BAR = 0.16, 0.1  # inches


def budget(subject: Subject) -> Figure:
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
    return _sankey(f"Reservoirs and rivers, {subject.volume} a year", river_budget(subject.runs[0]), 2.2)


def deliveries(subject: Subject) -> Figure:
    run, system = subject.run, subject.system
    run.need(*(f"district_{name}" for name in ("demand", "recovery", "pumping", "recharge")))
    run.need(*["account_delivery"] * bool(system.contracts), *["district_diversion"] * system.has_intakes)
    sources = "contracts" if not system.has_intakes else "rivers" + " and contracts" * bool(system.contracts)
    return _sankey(f"From {sources} to uses, {subject.volume} a year", district_budget(subject.runs[0]), 3.6)


def _sankey(title: str, columns: list[Ribbons], depth: float) -> Figure:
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
    figure = blank(title, WIDE, height := max(heights) + 0.5)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDE), ylim=(height, 0))
    axes.set_axis_off()

    left, step, tops = 3.2, (WIDE - 6.1) / len(columns), {}
    for at, stack in enumerate(stacks):
        top = 0.45 + (max(heights) - heights[at]) / 2
        for node in stack:
            tops[node], x, size = top, left + at * step, scale * sizes[node]
            axes.add_patch(Rectangle((x, top), _BAR, size, color=INK, linewidth=0.3))
            text = f"{shortened(node[1], 40)}  {sizes[node]:,.{0 if sizes[node] >= 10 else 2}f}"
            side = {"x": x - 0.06, "ha": "right"} if at == 0 else {"x": x + _BAR + 0.06, "ha": "left"}
            axes.text(y=top + size / 2, s=text, va="center", size=8.5, **side)  # type: ignore[arg-type]
            top += size + _GAP

    colours = dict(zip(stacks[0], cycle(COLOURS[:6])))
    starts, ends = dict(tops), dict(tops)
    for (start, end), size in sorted(
        ribbons.items(), key=lambda entry: (tops[entry[0][0]], tops[entry[0][1]])
    ):
        a, b = (left + start[0] * step + _BAR, starts[start]), (left + end[0] * step, ends[end])
        axes.add_patch(
            PathPatch(_ribbon(a, b, scale * size), color=colours.get(start, GREY), alpha=0.35, linewidth=0)
        )
        starts[start] += scale * size
        ends[end] += scale * size
    return figure


def _ribbon(start: tuple[float, float], end: tuple[float, float], depth: float) -> Path:
    (x, y), (far_x, far_y), middle = start, end, (start[0] + end[0]) / 2
    top = [(x, y), (middle, y), (middle, far_y), (far_x, far_y)]
    bottom = [(along, down + depth) for along, down in reversed(top)]
    curve = [Path.CURVE4] * 3
    return Path([*top, *bottom, start], [Path.MOVETO, *curve, Path.LINETO, *curve, Path.CLOSEPOLY])
