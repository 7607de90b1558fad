"""The schematic of the canals. Widths are mean flows."""

from math import sqrt

from ...results.figures import amount
from ...results.naming import Named, node_kind, node_name
from ...results.neighbours import intake_of
from ..subject import Subject
from ..words import shortened
from .chart import WIDE, Chart, Path, Text
from .colours import ORANGE, RED, SKY, Scale
from .schematic import Places, sheet
from .shares import days_full

_NODES_A_ROW, _MOST_ROWS = 32, 20
_LEFT, _LETTERS = 1.0, 26  # the margin in inches, and the length of a node's name


def canals(subject: Subject) -> Chart:
    system, full, flow = subject.system, days_full(subject), subject.means("canal_flow")
    strips = [
        (name, nodes[first : first + _NODES_A_ROW], first)
        for name, canal in system.canals.items()
        for nodes in [canal.node_order()]
        for first in range(0, len(nodes), _NODES_A_ROW)
    ]
    longest = max((len(node_name(system, node)) for _, nodes, _ in strips for node in nodes), default=0)
    depth = 0.6 + 0.042 * min(longest, _LETTERS)
    # Short canals share a row.
    step = (WIDE - _LEFT - 0.3) / min(_NODES_A_ROW, 3 + sum(len(nodes) + 2 for _, nodes, _ in strips))
    placed, x, y = [], _LEFT, 0.45
    for name, nodes, first in strips:
        heads = [subject.name("reservoir", own) for own in system.canals[name].reservoirs]
        if gauge := intake_of(system, name):
            heads.append(f"the river at {gauge}" if (own := subject.name("gauge", gauge)) == gauge else own)
        title = shortened(subject.name("canal", name), 64) + (
            f", from {' and '.join(heads)}" if heads else ""
        )
        length = max(step * len(nodes), 0.062 * len(title))
        if x + length > WIDE - 0.25 and x > _LEFT:
            x, y = _LEFT, y + depth
        if y < _MOST_ROWS * depth:
            placed.append((name, nodes, f"{title}, continued" if first else title, x, y))
        x += length + 0.5
    note = f", first {len(placed)} of {len(strips)} stretches" * (len(placed) < len(strips))
    height = max((y for *_, y in placed), default=0.5) + depth - 0.3
    chart, places = sheet(f"Canals, wider where they carry more{note}", height), Places()
    chart.scale = scale = Scale("% of days full", 0, 30, (SKY, ORANGE, RED))

    most = max(map(abs, flow.values()), default=0) or 1
    for name, nodes, title, x, y in placed:
        chart.add(Text((x - 0.05, y - 0.14), title, level="bottom"))
        if (canal := system.canals[name]).has_head:
            places.add("reservoir" if canal.reservoirs else "intake", (x, y), [title])
        for number, node in enumerate(nodes, 1):
            here, kind = x + step * (number - (not canal.has_head)), node_kind(system, node)
            if (reach := f"{name}:{node}") in flow:
                width = 1 + 9 * sqrt(abs(flow[reach]) / most)
                chart.add(Path([(here - step, y), (here, y)], scale.colour(full[reach]), width))
                notes = reach_notes(subject, reach)
                places.add("reach", (here - step / 2, y), notes, Named("reach", reach))
            part = None if kind == "canal" else Named(kind, node)
            places.add(kind if part else "junction", (here, y), [subject.title(kind, node)], part)
            words = shortened(node_name(system, node), _LETTERS)
            chart.add(Text((here + 0.03, y + 0.09), words, 7.5, "right", "top", 50))
    return chart.add(*places.marks())


def reach_notes(subject: Subject, reach: str) -> list[str]:
    notes = [
        subject.title("reach", reach),
        f"{amount(subject.means('canal_flow')[reach])} {subject.volume} a year",
    ]
    if subject.has("canal_capacity"):
        notes.append(f"Full on {days_full(subject)[reach]:.0f}% of days")
    return notes
