"""Schematics, laid out from how the parts are joined. Widths are mean flows."""

from math import sqrt
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...inputs.schema.rivers import DELTA
from ...results.cases import means
from .canvas import BLUE, GREEN, INK, ORANGE, RED, SKY, WIDE, blank, shortened
from .shares import days_full
from .subject import Subject

Place = tuple[str, str]  # a kind of part, and its id
_MARKS = {
    "reservoir": ("^", BLUE),
    "gauge": ("o", "white"),
    "delta": ("h", SKY),
    "pump": ("s", ORANGE),
    "district": ("o", "white"),
    "bank": ("D", GREEN),
    "junction": ("s", INK),
}
_ROW, _NODES_A_ROW, _MOST_ROWS = 0.3, 32, 60


def _sheet(title: str, height: float) -> Axes:
    """In inches from the top left."""
    axes = blank(title, WIDE, height).add_axes((0, 0, 1, 1), xlim=(0, WIDE), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def _mark(axes: Axes, places: dict[str, list[tuple[float, float]]]) -> Figure:
    """Draw each kind of place, and the key."""
    handles = []
    for kind, points in places.items():
        marker, colour = _MARKS[kind]
        style: dict[str, Any] = {"marker": marker, "mfc": colour, "mec": INK, "mew": 0.7, "ms": 6, "ls": ""}
        axes.plot(*zip(*points, strict=True), zorder=3, **style)
        handles.append(Line2D([], [], label=kind, **style))
    axes.legend(handles=handles, loc="upper right", ncols=5, frameon=False, fontsize=8, handletextpad=0)
    assert isinstance(axes.figure, Figure)
    return axes.figure


def rivers(subject: Subject) -> Figure:
    run, case, system = subject.run, subject.cases[0], subject.system

    def flows(name: str) -> dict[str, float]:
        return means(case, name) if case.has(name) else {}

    def river(name: str | None) -> Place | None:
        return None if name is None else ("gauge", name) if name in system.gauges else ("delta", DELTA)

    projects = system.delta.projects if system.delta else {}
    filled = {
        project.storage for project in projects.values() if not system.reservoirs[project.storage].river
    }
    below = {("reservoir", n): river(dam.river) for n, dam in system.reservoirs.items() if n not in filled}
    below |= {("gauge", name): river(gauge.river) for name, gauge in system.gauges.items()}
    below |= {("delta", DELTA): None} if system.delta else {}
    flow = {("reservoir", name): size for name, size in flows("reservoir_river_release").items()}
    flow |= {("gauge", name): size for name, size in flows("gauge_flow").items()}
    flow |= {("pump", name): size for name, size in flows("pump_export").items()}
    flow |= {("delta", DELTA): sum(flows("delta_outflow").values())}

    # Each headwater has a row, and all else is level with the middle of what flows into it.
    above: dict[Place | None, list[Place]] = {}
    for place, lower in below.items():
        above.setdefault(lower, []).append(place)
    grid: dict[Place, tuple[int, float]] = {}
    waiting, count = sorted(above[None], key=lambda place: place[0] != "delta")[::-1], 0
    while waiting:
        if unplaced := [place for place in above.get(waiting[-1], ()) if place not in grid]:
            waiting += unplaced[::-1]
        elif upper := [grid[place] for place in above.get(waiting[-1], ())]:
            grid[waiting.pop()] = 1 + max(own[0] for own in upper), sum(own[1] for own in upper) / len(upper)
        else:
            grid[waiting.pop()], count = (0, count), count + 1
    links = [(place, lower, flow.get(place, 0)) for place, lower in below.items() if lower]
    for number, (name, project) in enumerate(projects.items(), 1):
        column, row = grid["delta", DELTA]
        grid["pump", name] = column + 1, row + 1.5 * number
        grid.setdefault(("reservoir", project.storage), (column + 2, row + 1.5 * number))
        size = flow.get(("pump", name), 0)
        links += [
            (("delta", DELTA), ("pump", name), size),
            (("pump", name), ("reservoir", project.storage), size),
        ]

    pitch = min(_ROW, _MOST_ROWS * _ROW / count)
    step = min((WIDE - 5.8) / (max(column for column, _ in grid.values()) or 1), 1.8)
    at = {place: (3.4 + step * column, 0.65 + pitch * row) for place, (column, row) in grid.items()}
    axes = _sheet(
        f"Rivers, with mean flows in {subject.volume} a year", max(y for _, y in at.values()) + 0.35
    )
    lines = [
        ([at[a], at[a] if b[0] == "pump" else (at[b][0] - 0.45 * step, at[a][1]), at[b]], size)
        for a, b, size in links
    ]
    for place in above[None]:  # which leaves the system
        x, y = at[place]
        lines.append(([(x, y), (x + step * (2 if place[0] == "delta" else 0.6), y)], flow.get(place, 0)))
    largest = max(size for _, size in lines) or 1
    widths = [0.5 + 9 * sqrt(max(size, 0) / largest) for _, size in lines]
    axes.add_collection(
        LineCollection([line for line, _ in lines], linewidths=widths, colors=SKY, joinstyle="round")
    )
    marks: dict[str, list[tuple[float, float]]] = {}
    for place, (x, y) in at.items():
        (kind, name), figure = place, f"  {flow[place]:,.0f}" if flow.get(place, 0) >= 0.5 else ""
        marks.setdefault(kind, []).append((x, y))
        if grid[place][0] == 0:
            axes.text(
                x - 0.12, y, shortened(run.title(kind, name), 40) + figure, ha="right", va="center", size=8.5
            )
        elif kind == "reservoir":
            axes.text(x + 0.12, y, shortened(run.title(kind, name), 32), va="center", size=8.5)
        else:
            text = f"Delta outflow{figure}" if kind == "delta" else shortened(name, 12) + figure
            axes.text(x + 0.04, y - 0.1, text, size=8)
    return _mark(axes, marks)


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
        heads = system.canals[name].reservoirs
        title = shortened(run.title("canal", name), 64) + (f", from {' and '.join(heads)}" if heads else "")
        length = max(step * len(nodes), 0.066 * len(title))
        if x + length > WIDE - 0.25 and x > 0.3:
            x, y = 0.3, y + 0.95
        if y < _MOST_ROWS * _ROW:
            placed.append((name, nodes, f"{title}, continued" if first else title, x, y))
        x += length + 0.5
    note = f", first {len(placed)} of {len(strips)} stretches" * (len(placed) < len(strips))
    axes = _sheet(
        f"Canals, wider where they carry more{note}", max((y for *_, y in placed), default=0.5) + 0.65
    )

    lines, marks = {}, dict[str, list[tuple[float, float]]]()
    for name, nodes, title, x, y in placed:
        axes.text(x - 0.05, y - 0.17, title, size=8.5)
        if system.canals[name].reservoirs:
            marks.setdefault("reservoir", []).append((x, y))
        for number, node in enumerate(nodes, 1):
            here = x + step * (number - (not system.canals[name].reservoirs))
            if (reach := f"{name}:{node}") in flow:
                lines[reach] = [(here - step, y), (here, y)]
            kind = "junction" if node in system.canals else "bank" if node in system.banks else "district"
            marks.setdefault(kind, []).append((here, y))
            axes.text(
                here + 0.03,
                y + 0.11,
                shortened(node, 8),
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
    return _mark(axes, marks)
