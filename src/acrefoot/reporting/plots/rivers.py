"""The schematic of the rivers, with what leaves and joins them. Widths are mean flows."""

from collections import defaultdict
from math import sqrt

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from ...errors import InputError
from ...inputs.network import OUTFALL, Network, return_shares
from ...inputs.schema.rivers import DELTA
from ...inputs.schema.system import System
from ...results.cases import Case, means
from ...results.figures import amount
from ...results.neighbours import OUTFLOWS, intake_of
from .canvas import SKY, WIDE, shortened
from .schematic import MOST_ROWS, ROW, Marks, mark, sheet
from .subject import Subject

Place = tuple[str, str]  # a kind of part, and its id
Grid = dict[Place, tuple[int, float]]  # columns and rows
#: Under a place: the kind of each thing that is listed there, its words, and any figure.
Note = tuple[str, str, str]
_MOUTH = "delta", DELTA
_NOTE = 0.15  # inches for each line
_MOST_NOTES, _LETTERS = 6, 15  # under one place, and to an inch


def rivers(subject: Subject) -> Figure:
    run, case, system = subject.run, subject.cases[0], subject.system
    flow, below, notes = _flows(case), _joins(system), _notes(case)
    if not below:
        raise InputError(f"{run.source}: has no reservoir, gauge or delta")
    grid, count = _lay_out(below)
    links = [(place, lower, flow.get(place, 0)) for place, lower in below.items() if lower != OUTFALL]
    for number, (name, project) in enumerate(system.delta.projects.items() if system.delta else (), 1):
        column, row = grid[_MOUTH]
        grid["pump", name] = column + 1, row + 1.5 * number
        grid.setdefault(("reservoir", project.storage), (column + 2, row + 1.5 * number))
        size = flow.get(("pump", name), 0)
        links += [(_MOUTH, ("pump", name), size), (("pump", name), ("reservoir", project.storage), size)]

    depths = {place: _NOTE * sum(1 + bool(note[2]) for note in own) for place, own in notes.items()}
    depth = max(depths.values(), default=0)
    pitch = min(ROW + depth + 0.15 * bool(depth), MOST_ROWS * ROW / count)
    heads = [_head(subject, place, flow) for place, (column, _) in grid.items() if column == 0]
    left = min(3.4, max(1.4, 0.5 + 0.075 * max(map(len, heads))))
    right = 2.4 if system.delta else 1.3
    step = min((WIDE - right - left) / (max(column for column, _ in grid.values()) or 1), 1.8)
    at = {place: (left + step * column, 0.65 + pitch * row) for place, (column, row) in grid.items()}
    title = f"Rivers, with mean flows in {subject.volume} a year"
    axes = sheet(title, max(y + depths.get(place, 0) for place, (_, y) in at.items()) + 0.35)
    lines = [
        ([at[a], at[a] if b[0] == "pump" else (at[b][0] - 0.45 * step, at[a][1]), at[b]], size)
        for a, b, size in links
    ]
    for place in (place for place, lower in below.items() if lower == OUTFALL):
        x, y = at[place]
        lines.append(([(x, y), (x + step * (2 if place == _MOUTH else 0.6), y)], flow.get(place, 0)))
    largest = max(size for _, size in lines) or 1
    widths = [0.5 + 9 * sqrt(max(size, 0) / largest) for _, size in lines]
    axes.add_collection(
        LineCollection([line for line, _ in lines], linewidths=widths, colors=SKY, joinstyle="round")
    )
    marks: Marks = {}
    for place, (x, y) in at.items():
        kind, name = place
        marks.setdefault(kind, []).append((x, y))
        if grid[place][0] == 0:
            axes.text(x - 0.12, y, _head(subject, place, flow), ha="right", va="center", size=8.5)
        elif kind == "reservoir" and place not in below:
            axes.text(x + 0.12, y, shortened(subject.title(kind, name), 32), va="center", size=8.5)
        else:
            text = "Delta outflow" if kind == "delta" else shortened(name, 12)
            text += _figure(flow, place)
            is_crowded = len(text) > _LETTERS * step and place != _MOUTH
            axes.text(x + 0.04, y - 0.1, "\n".join(text.rsplit("  ", 1)) if is_crowded else text, size=8)
        _list_under(axes, marks, (x, y), notes.get(place, []), step if below.get(place) != OUTFALL else 1.8)
    return mark(axes, marks)


def _means(case: Case, name: str) -> dict[str, float]:
    return means(case, name) if case.has(name) else {}


def _flows(case: Case) -> dict[Place, float]:
    names = OUTFLOWS | {"pump": "pump_export"}
    flow = {(kind, own): size for kind, name in names.items() for own, size in _means(case, name).items()}
    return flow | {_MOUTH: sum(_means(case, "delta_outflow").values())}


def _figure(flow: dict[Place, float], place: Place) -> str:
    """Whole numbers, unless the whole basin is too small for them."""
    size, largest = flow.get(place, 0), max(flow.values())
    if largest >= 50:
        return f"  {size:,.0f}" * (size >= 0.5)
    return f"  {amount(size)}" * (size > 1e-3 * largest)


def _head(subject: Subject, place: Place, flow: dict[Place, float]) -> str:
    return shortened(subject.title(*place), 40) + _figure(flow, place)


def _joins(system: System) -> dict[Place, Place]:
    """The place below each. A lake that pumps fill is drawn beyond them, unless it is on a river."""
    network = Network(system)
    pumped = {project.storage for project in system.delta.projects.values()} if system.delta else set()
    return {
        node: lower
        for node, lower in network.below.items()
        if node.kind != "delta" or system.delta
        if not (node.kind == "reservoir" and node.name in pumped and lower == OUTFALL) or network.above[node]
    }


def _lay_out(below: dict[Place, Place]) -> tuple[Grid, int]:
    """Each headwater has a row, and all else is level with the middle of what flows into it."""
    above: dict[Place, list[Place]] = {}
    for place, lower in below.items():
        above.setdefault(lower, []).append(place)
    grid: Grid = {}
    waiting, count = sorted(above[OUTFALL], key=lambda place: (place != _MOUTH, place not in above))[::-1], 0
    while waiting:
        if unplaced := [place for place in above.get(waiting[-1], ()) if place not in grid]:
            waiting += unplaced[::-1]
        elif upper := [grid[place] for place in above.get(waiting[-1], ())]:
            grid[waiting.pop()] = 1 + max(own[0] for own in upper), sum(own[1] for own in upper) / len(upper)
        else:
            grid[waiting.pop()], count = (0, count), count + 1
    return grid, count


def _notes(case: Case) -> dict[Place, list[Note]]:
    """Canals that start at the river or fill a lake, districts that drain to it, and run-of-river plants."""
    system, notes = case.system, defaultdict[Place, list[Note]](list)
    carried = {reach: f"  {amount(size)}" for reach, size in _means(case, "canal_flow").items()}
    for name, canal in system.canals.items():
        if (gauge := intake_of(system, name)) and canal.nodes:
            size = "" if canal.reservoirs else carried.get(f"{name}:{canal.node_order()[0]}", "")
            notes["gauge", gauge].append(("intake", name, size))
        for lake in system.lakes_on(name):
            notes["reservoir", lake].append(("intake", f"filled by {name}", ""))
    for name in system.districts:
        for node in return_shares(system, name):
            notes[node].append(("return flow", name, ""))
    for name, house in system.powerhouses.items():
        if house.gauge:
            notes["gauge", house.gauge].append(("powerhouse", name, ""))
    for own in (own for own in notes.values() if len(own) > _MOST_NOTES):
        own[_MOST_NOTES - 1 :] = [(own[_MOST_NOTES - 1][0], f"and {len(own) - _MOST_NOTES + 1} more", "")]
    return notes


def _list_under(axes: Axes, marks: Marks, at: tuple[float, float], notes: list[Note], room: float) -> None:
    """A figure for which there is no room goes on a line of its own."""
    (x, y), most = at, max(int(_LETTERS * room) - 1, 8)
    for kind, words, figure in notes:
        marks.setdefault(kind, []).append((x, y + 0.04 + _NOTE))
        for line in [words + figure] if len(words + figure) <= most or not figure else [words, figure]:
            y += _NOTE
            axes.text(x + 0.09, y + 0.04, shortened(line, most), va="center", size=7.5)
