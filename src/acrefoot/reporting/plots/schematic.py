"""What the schematics of rivers and canals share. They are laid out from how the parts are joined."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .canvas import BLUE, GREEN, INK, ORANGE, PURPLE, SKY, WIDE, YELLOW, blank

#: The points at which each kind of place is drawn.
Marks = dict[str, list[tuple[float, float]]]
#: The depth of a row in inches, and the most rows on a sheet.
ROW, MOST_ROWS = 0.3, 60
_MARKS = {
    "reservoir": ("^", BLUE),
    "gauge": ("o", "white"),
    "delta": ("h", SKY),
    "pump": ("s", ORANGE),
    "district": ("o", "white"),
    "bank": ("D", GREEN),
    "intake": ("v", ORANGE),
    "return flow": ("<", PURPLE),
    "powerhouse": ("*", YELLOW),
    "junction": ("s", INK),
}


def sheet(title: str, height: float) -> Axes:
    """In inches from the top left."""
    axes = blank(title, WIDE, height).add_axes((0, 0, 1, 1), xlim=(0, WIDE), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def mark(axes: Axes, places: Marks) -> Figure:
    """Draw each kind of place, and the key."""
    handles = []
    for kind, points in places.items():
        marker, colour = _MARKS[kind]
        style: dict[str, Any] = {"marker": marker, "mfc": colour, "mec": INK, "mew": 0.7, "ms": 6, "ls": ""}
        axes.plot(*zip(*points, strict=True), zorder=3, **style)
        handles.append(Line2D([], [], label=kind, **style))
    axes.legend(handles=handles, loc="upper right", ncols=7, frameon=False, fontsize=8, handletextpad=0)
    assert isinstance(axes.figure, Figure)
    return axes.figure
