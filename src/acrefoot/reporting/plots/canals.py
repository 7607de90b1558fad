"""The schematic of the canals. Widths are mean flows."""

from math import sqrt

from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ...inputs.schema.system import System
from ...results.cases import means
from ...results.neighbours import intake_of
from .canvas import ORANGE, RED, SKY, WIDE, shortened
from .schematic import MOST_ROWS, ROW, Marks, mark, sheet
from .shares import days_full
from .subject import Subject

_NODES_A_ROW = 32


def _kind(system: System, node: str) -> str:
    if node in system.canals:
        return "junction"
    return "bank" if node in system.banks else "district" if node in system.districts else "reservoir"


def canals(subject: Subject) -> Figure:
    run, system = subject.run, subject.system
    full, flow = days_full(run), means(subject.cases[0], "canal_flow")
    strips = [
        (name, nodes[first : first + _NODES_A_ROW], first)
        for name, canal in system.canals.items()
        for nodes in [canal.node_order()]
        for first in range(0, len(nodes), _NODES_A_ROW)
    ]
    # Short canals share a row.
    step = (WIDE - 0.6) / min(_NODES_A_ROW, 3 + sum(len(nodes) + 2 for _, nodes, _ in strips))
    placed, x, y = [], 0.3, 0.95
    for name, nodes, first in strips:
        heads = [*system.canals[name].reservoirs]
        heads += [f"the river at {gauge}"] if (gauge := intake_of(system, name)) else []
        title = shortened(run.title("canal", name), 64) + (f", from {' and '.join(heads)}" if heads else "")
        length = max(step * len(nodes), 0.066 * len(title))
        if x + length > WIDE - 0.25 and x > 0.3:
            x, y = 0.3, y + 0.95
        if y < MOST_ROWS * ROW:
            placed.append((name, nodes, f"{title}, continued" if first else title, x, y))
        x += length + 0.5
    note = f", first {len(placed)} of {len(strips)} stretches" * (len(placed) < len(strips))
    axes = sheet(
        f"Canals, wider where they carry more{note}", max((y for *_, y in placed), default=0.5) + 0.65
    )

    lines, marks = {}, Marks()
    for name, nodes, title, x, y in placed:
        axes.text(x - 0.05, y - 0.17, title, size=8.5)
        if (canal := system.canals[name]).has_head:
            marks.setdefault("reservoir" if canal.reservoirs else "intake", []).append((x, y))
        for number, node in enumerate(nodes, 1):
            here = x + step * (number - (not canal.has_head))
            if (reach := f"{name}:{node}") in flow:
                lines[reach] = [(here - step, y), (here, y)]
            marks.setdefault(_kind(system, node), []).append((here, y))
            axes.text(
                here + 0.03,
                y + 0.11,
                shortened(node, 8 if step < 0.5 else 10),
                size=7.5,
                rotation=50,
                ha="right",
                va="top",
                rotation_mode="anchor",
            )
    largest = max((abs(flow[reach]) for reach in lines), default=0) or 1
    shade = LinearSegmentedColormap.from_list("", [SKY, ORANGE, RED], 31)  # a colour for each per cent
    widths = [1 + 9 * sqrt(abs(flow[reach]) / largest) for reach in lines]
    axes.add_collection(
        LineCollection(
            list(lines.values()), linewidths=widths, colors=[shade(round(full[reach])) for reach in lines]
        )
    )
    for number in range(7):
        axes.plot(
            [5 + 0.35 * number, 5.35 + 0.35 * number],
            [0.2, 0.2],
            color=shade(5 * number),
            lw=6,
            solid_capstyle="butt",
        )
        axes.text(5.175 + 0.35 * number, 0.42, f"{5 * number}{'+' * (number == 6)}", size=7.5, ha="center")
    axes.text(4.92, 0.2, "% of days full", size=8, ha="right", va="center")
    return mark(axes, marks)
