"""The schematic of the rivers, with what leaves and joins them. Widths are mean flows."""

from collections import defaultdict
from math import sqrt
from textwrap import wrap

from ...errors import InputError
from ...inputs.network import OUTFALL, Network, return_shares
from ...inputs.schema.rivers import DELTA
from ...inputs.schema.system import System
from ...results.figures import amount
from ...results.naming import Named
from ...results.neighbours import OUTFLOWS, intake_of
from ..subject import Subject
from ..words import shortened
from .chart import WIDE, Chart, Path, Point, Text
from .colours import SKY
from .schematic import MOST_ROWS, ROW, Places, sheet

Place = tuple[str, str]  # a kind of part, and its id
Grid = dict[Place, tuple[int, float]]  # columns and rows
#: Under a place: the kind of each thing that is listed there, its words, and any figure.
Note = tuple[str, str, str]
_MOUTH = "delta", DELTA
_NOTE = 0.15  # inches for each line
_MOST_NOTES, _LETTERS = 6, 15  # under one place, and to an inch


def rivers(subject: Subject) -> Chart:
    run, system = subject.run, subject.system
    flow, below, notes = _flows(subject), _joins(system), _notes(subject)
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
    pitch = min(ROW + 0.25 + depth + 0.15 * bool(depth), MOST_ROWS * ROW / count)
    heads = [_head(subject, place, flow) for place, (column, _) in grid.items() if column == 0]
    left = max(1.2, 0.3 + 0.072 * max(len(line) for own in heads for line in own.split("\n")))
    right = 1.8 if system.delta else 1.3
    step = min((WIDE - right - left) / (max(column for column, _ in grid.values()) or 1), 1.8)
    at = {place: (left + step * column, 0.5 + pitch * row) for place, (column, row) in grid.items()}
    title = f"Rivers, with mean flows in {subject.volume} a year"
    chart = sheet(title, max(y + depths.get(place, 0) for place, (_, y) in at.items()) + 0.35)
    lines = [
        ([at[a], at[a] if b[0] == "pump" else (at[b][0] - 0.45 * step, at[a][1]), at[b]], size)
        for a, b, size in links
    ]
    for place in (place for place, lower in below.items() if lower == OUTFALL):
        x, y = at[place]
        lines.append(([(x, y), (x + step * (2 if place == _MOUTH else 0.6), y)], flow.get(place, 0)))
    largest = max(size for _, size in lines) or 1
    chart.add(*(Path(line, SKY, 0.5 + 9 * sqrt(max(size, 0) / largest)) for line, size in lines))
    places = Places()
    for place, (x, y) in at.items():
        kind, name = place
        places.add(kind, (x, y), [subject.title(kind, name)], Named(kind, name))
        if grid[place][0] == 0:
            chart.add(Text((x - 0.12, y), _head(subject, place, flow), anchor="right"))
        elif kind == "reservoir" and place not in below:
            chart.add(Text((x + 0.12, y), shortened(subject.name(kind, name), 24)))
        else:
            most = max(int(_LETTERS * step), 10)
            text = "Delta outflow" if kind == "delta" else shortened(subject.name(kind, name), 2 * most + 2)
            text = "\n".join(wrap(text + _figure(flow, place), most))
            chart.add(Text((x + 0.04, y - 0.08), text, 7.5, level="bottom"))
        room = step if below.get(place) != OUTFALL else 1.8
        _list_under(chart, places, (x, y), notes.get(place, []), room)
    return chart.add(*places.marks())


def _flows(subject: Subject) -> dict[Place, float]:
    names = OUTFLOWS | {"pump": "pump_export"}
    flow = {(kind, own): size for kind, name in names.items() for own, size in subject.means(name).items()}
    return flow | {_MOUTH: sum(subject.means("delta_outflow").values())}


def _figure(flow: dict[Place, float], place: Place) -> str:
    """Whole numbers, unless the whole basin is too small for them."""
    size, largest = flow.get(place, 0), max(flow.values())
    if largest >= 50:
        return f"  {size:,.0f}" * (size >= 0.5)
    return f"  {amount(size)}" * (size > 1e-3 * largest)


def _head(subject: Subject, place: Place, flow: dict[Place, float]) -> str:
    return "\n".join(wrap(shortened(subject.name(*place), 44) + _figure(flow, place), 24))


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


def _notes(subject: Subject) -> dict[Place, list[Note]]:
    """Canals that start at the river or fill a lake, districts that drain to it, and run-of-river plants."""
    system, notes = subject.system, defaultdict[Place, list[Note]](list)
    carried = {reach: f"  {amount(size)}" for reach, size in subject.means("canal_flow").items()}
    for name, canal in system.canals.items():
        if (gauge := intake_of(system, name)) and canal.nodes:
            size = "" if canal.reservoirs else carried.get(f"{name}:{canal.node_order()[0]}", "")
            notes["gauge", gauge].append(("intake", subject.name("canal", name), size))
        for lake in system.lakes_on(name):
            notes["reservoir", lake].append(("intake", f"filled by {subject.name('canal', name)}", ""))
    for name in system.districts:
        for node in return_shares(system, name):
            notes[node].append(("return flow", subject.name("district", name), ""))
    for name, house in system.powerhouses.items():
        if house.gauge:
            notes["gauge", house.gauge].append(("powerhouse", subject.name("powerhouse", name), ""))
    for own in (own for own in notes.values() if len(own) > _MOST_NOTES):
        own[_MOST_NOTES - 1 :] = [(own[_MOST_NOTES - 1][0], f"and {len(own) - _MOST_NOTES + 1} more", "")]
    return notes


def _list_under(chart: Chart, places: Places, at: Point, notes: list[Note], room: float) -> None:
    """A figure for which there is no room goes on a line of its own."""
    (x, y), most = at, max(int(_LETTERS * room) - 1, 8)
    for kind, words, figure in notes:
        places.add(kind, (x, y + 0.04 + _NOTE), [words + figure])
        for line in [words + figure] if len(words + figure) <= most or not figure else [words, figure]:
            y += _NOTE
            chart.add(Text((x + 0.09, y + 0.04), shortened(line, most), 7.5))
