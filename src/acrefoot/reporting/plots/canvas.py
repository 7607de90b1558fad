"""What the plots share: sizes, colours and axes. A name is never read as mathematics."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...hydrology.water_year import ONE_DAY, Dates, Floats
from ...results.figures import legible

STYLE = {"font.size": 9, "text.parse_math": False, "text.usetex": False, "axes.linewidth": 0.6}
#: After Okabe and Ito's, which readers with any kind of colour vision can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00"),
    *("#cc79a7", "#56b4e9", "#f0e442"),
)
INK, GREY, PALE = "#222222", "#8a8f98", "#d9dde3"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, YELLOW)
WIDTH, WIDE = 4.8, 12.0  # inches
_MOST_POINTS = 1100
_LAST_DATE = np.datetime64("9000-01-01")  # beyond which Matplotlib runs out of dates


def shortened(text: str, most: int) -> str:
    """Keeping the id in brackets with which a title ends."""
    text = " ".join(legible(text).split())
    end = text[text.rfind(" (") :] if text.endswith(")") and len(text) - text.rfind(" (") < most / 2 else ""
    return text if len(text) <= most else f"{text[: most - len(end) - 1].rstrip(', (')}…{end}"


def with_plain_text(figure: Figure) -> Figure:
    """Whatever a name holds, it can then be drawn."""
    for text in figure.findobj(Text):
        text.set(text=legible(text.get_text()), parse_math=False)
    return figure


def blank(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height))
    figure.set_label(title)
    shown = shortened(title, int(width * 11))
    figure.text(0.06 / width, 1 - 0.08 / height, shown, va="top", size=9.5, weight="bold", color=INK)
    return figure


def panel(
    title: str,
    unit: str,
    *,
    height: float = 2.6,
    left: float = 0.76,
    right: float = 0.22,
    top: float = 0.56,
    bottom: float = 0.3,
) -> Axes:
    """Margins are in inches."""
    figure = blank(title, WIDTH, height)
    box = (left / WIDTH, bottom / height, 1 - (left + right) / WIDTH, 1 - (top + bottom) / height)
    return _styled(figure.add_axes(box), unit)


def beside(axes: Axes, unit: str) -> Axes:
    """A second scale, on the right."""
    twin = _styled(axes.twinx(), unit)
    twin.grid(False)
    return twin


def _styled(axes: Axes, unit: str) -> Axes:
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.set_axisbelow(True)
    axes.grid(axis="y", color=PALE, linewidth=0.6)
    axes.tick_params(axis="y", length=0)
    axes.set_ylabel(unit)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_of(value)))
    return axes


def figure_of(value: float) -> str:
    """Short enough for an axis."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e5, "k")):
        if abs(value) >= size:
            return f"{value / (1e3 if letter == 'k' else size):.4g}{letter}"
    return f"{round(value, 9) + 0.0:,.6g}"


def finished(axes: Axes, columns: int = 4) -> Figure:
    """With one legend, under the title, for all of its scales."""
    figure = axes.get_figure()
    assert isinstance(figure, Figure)
    found = [entry for own in figure.axes for entry in zip(*own.get_legend_handles_labels(), strict=True)]
    if entries := {label: handle for handle, label in found}:
        figure.legend(
            list(entries.values()),
            list(entries),
            loc="upper left",
            bbox_to_anchor=(0, 1 - 0.22 / figure.get_figheight()),
            ncols=columns,
            frameon=False,
            fontsize=8,
            handlelength=1.2,
            handletextpad=0.4,
            columnspacing=1,
            labelspacing=0.25,
        )
    return figure


def line_of(number: int, count: int) -> dict[str, Any]:
    """The first of several is broader, so that it shows where another lies on it."""
    return {"color": COLOURS[number % len(COLOURS)], "linewidth": 2.2 if count > 1 and not number else 1.1}


def from_zero(axes: Axes) -> None:
    low, high = min(axes.dataLim.y0, 0), max(axes.dataLim.y1, 0)
    axes.set_ylim(low, high + (0.05 * (high - low) or 1))


def label_of(name: str) -> str:
    """A user's name for a legend, which would pass over one that begins with an underscore."""
    return f"\u200b{shortened(name, 28)}"


def time_axis(axes: Axes, spans: Iterable[Dates]) -> "Clock":
    ends = np.array([dates[at] for dates in spans for at in (0, -1)])
    clock = Clock(bool(ends.max() < _LAST_DATE))
    axes.set_xlim(*clock(np.array([ends.min(), max(ends.max(), ends.min() + 7 * ONE_DAY)])))
    if clock.has_dates:
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
    else:
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    return clock


class Clock:
    """Gives dates as they are, or far in the future as years."""

    def __init__(self, has_dates: bool) -> None:
        self.has_dates = has_dates

    def __call__(self, dates: Dates) -> Any:
        return dates if self.has_dates else 1970 + dates.astype(float) / 365.2425

    def thinned(self, dates: Dates, values: Floats, most: int = _MOST_POINTS) -> tuple[Any, Floats]:
        """Means over as few days as a page can show apart."""
        starts = np.arange(0, len(values), -(-len(values) // most))
        counts = np.diff(starts, append=len(values))
        return self(dates[starts + counts // 2]), np.add.reduceat(values, starts) / counts


def rows(title: str, names: Sequence[str], unit: str, *, legend_rows: int = 1, left: float = 0.75) -> Axes:
    """For bars that lie down, with the first at the top."""
    top = 0.36 + 0.17 * legend_rows
    axes = panel(
        title, "", height=top + 0.5 + 0.17 * max(len(names), 2), left=left, right=0.25, top=top, bottom=0.5
    )
    shown = [shortened(name, int(left * 14)) for name in names]
    axes.set_yticks(range(len(names)), shown, parse_math=False, size=8)
    axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", color=PALE, linewidth=0.6)
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: figure_of(value)))
    axes.set_xlabel(unit)
    return axes


def stack_rows(axes: Axes, parts: Iterable[tuple[str, str, Floats]]) -> None:
    """Each part is a name, a colour and a length for each row."""
    starts: Any = 0.0
    for name, colour, lengths in parts:
        ends = starts + lengths
        boxes = [
            [(end - size, row - 0.38), (end, row - 0.38), (end, row + 0.38), (end - size, row + 0.38)]
            for row, (size, end) in enumerate(zip(lengths, ends, strict=True))
            if size > 0
        ]
        if boxes:
            axes.add_collection(PolyCollection(boxes, facecolors=colour, linewidths=0, label=name))
        starts = ends
    axes.set_xlim(0, float(np.max(starts, initial=0)) or 1)
