"""Draws a chart with Matplotlib. A name is never read as mathematics."""

import io
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text as Written
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...hydrology.water_year import ONE_DAY, Floats
from ...results.figures import legible
from ..charts.chart import Area, Band, Bars, Chart, Line, Mark, Path, Points, Shape, Surface, Text, as_years
from ..charts.colours import INK, PALE, WHITE, Scale
from ..words import shortened

STYLE = {"font.size": 9, "text.parse_math": False, "text.usetex": False, "axes.linewidth": 0.6}
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "hexagon": "h", "star": "*"}
_MARKERS |= {"up": "^", "down": "v", "left": "<"}
_WIDTH, _HEIGHT = 6.0, 3.0  # inches


class ShownFigure(Figure):
    """Shows itself in a notebook, whether or not pyplot has been started there."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=120)
        return picture.getvalue()


def with_plain_text(figure: Figure) -> Figure:
    """Whatever a name holds, it can then be drawn."""
    for text in figure.findobj(Written):
        text.set(text=legible(text.get_text()), parse_math=False)
    return figure


def draw(chart: Chart, axes: Axes | None = None) -> Figure:
    """On some axes, or else on a new figure. Nothing else on their figure is changed."""
    with rc_context(STYLE):  # type: ignore[arg-type]
        if axes is None:
            axes = ShownFigure(figsize=_size(chart), layout="constrained").add_subplot()
            axes.figure.set_label(chart.title)
        _Drawing(chart, axes).finish()
    figure: Any = axes.figure
    return figure.figure  # the whole of it, if the axes are in a subfigure


def _size(chart: Chart) -> tuple[float, float]:
    if chart.kind in ("sheet", "map"):
        return chart.size[0] + 0.1, chart.size[1] + 0.9 + 0.7 * bool(chart.scale)
    if chart.kind == "rows":
        return _WIDTH + 1, 1.2 + 0.17 * max(len(chart.ticks), 2) + 0.06 * len(chart.marks)
    return _WIDTH, _HEIGHT + 1.2 * bool(chart.scale)


def _short(value: float, _: object = None) -> str:
    """Short enough for an axis."""
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e5, "k")):
        if abs(value) >= size:
            return f"{value / (1e3 if letter == 'k' else size):.4g}{letter}"
    return f"{round(value, 9) + 0.0:,.6g}"


def _colour_map(scale: Scale) -> dict[str, Any]:
    colours = LinearSegmentedColormap.from_list("", scale.colours)
    return {"cmap": colours, "norm": Normalize(scale.low, scale.high)}


class _Drawing:
    def __init__(self, chart: Chart, axes: Axes) -> None:
        self.chart, self.axes, self.has_dates = chart, axes, chart.has_dates
        self.right = axes.twinx() if chart.right_unit else None
        self._keys: dict[str, Any] = {}
        self._stack: Any = 0.0
        for mark in chart.marks:
            if (handle := self._draw(mark)) is not None and (name := getattr(mark, "name", "")):
                self._keys[name] = handle

    def _along(self, dates: Any) -> Any:
        return dates if self.has_dates else as_years(dates)

    def _thinned(self, mark: Line | Area) -> tuple[Any, Floats]:
        """Means over as few days as a page can show apart."""
        if self.chart.kind != "days":
            return mark.x, mark.y
        starts = np.arange(0, len(mark.y), -(-len(mark.y) // mark.most_points))
        counts = np.diff(starts, append=len(mark.y))
        return self._along(np.asarray(mark.x)[starts + counts // 2]), np.add.reduceat(mark.y, starts) / counts

    def _draw(self, mark: Mark) -> Any:
        """Returns what stands for it in the legend."""
        axes = self.axes
        match mark:
            case Line():
                style: dict[str, Any] = {
                    "marker": "o" * mark.has_dots,
                    "ms": 2.5,
                    "ls": "--" if mark.is_dashed else "-",
                }
                return (self.right if mark.is_right and self.right else axes).plot(
                    *self._thinned(mark), color=mark.colour, lw=mark.width, label=mark.name, **style
                )[0]
            case Area():
                x, y = self._thinned(mark)
                low = self._stack if mark.is_stacked else 0.0
                self._stack = low + y if mark.is_stacked else self._stack
                return axes.fill_between(x, low, low + y, color=mark.colour, alpha=mark.opacity, lw=0)
            case Band():
                return axes.fill_between(
                    mark.x, mark.low, mark.high, color=mark.colour, alpha=mark.opacity, lw=0
                )
            case Bars():
                return self._bars(mark)
            case Surface():
                assert self.chart.scale
                axes.pcolormesh(
                    mark.x, mark.y, mark.values, shading="nearest", **_colour_map(self.chart.scale)
                )
            case Points():
                x, y = np.transpose(mark.points)
                marker = _MARKERS[mark.symbol]
                axes.scatter(
                    x, y, np.square(mark.sizes), mark.colours, marker=marker, ec=INK, lw=0.5, zorder=3
                )
                colour = mark.colours[0] if len(set(mark.colours)) == 1 else WHITE
                return Line2D(
                    [], [], marker=marker, mfc=colour, mec=INK, mew=0.5, ms=min(*mark.sizes, 7), ls=""
                )
            case Path():
                axes.plot(*np.transpose(mark.points), color=mark.colour, lw=mark.width, solid_capstyle="butt")
            case Shape():
                axes.fill(
                    *np.transpose(mark.points),
                    color=mark.colour,
                    alpha=mark.opacity,
                    lw=0.3 * (mark.opacity == 1),
                )
            case Text():
                turned: dict[str, Any] = {
                    "rotation": mark.angle,
                    "rotation_mode": "anchor",
                    "in_layout": False,
                }
                words = legible(mark.text)
                axes.text(
                    *mark.at, words, size=mark.size, ha=mark.anchor, va=mark.level, c=mark.colour, **turned
                )
        return None

    def _bars(self, mark: Bars) -> Any:
        is_lying, at = self.chart.kind == "rows", np.asarray(mark.at) + mark.shift
        bars, lines = (self.axes.barh, self.axes.hlines) if is_lying else (self.axes.bar, self.axes.vlines)
        drawn = bars(at, mark.sizes, mark.width, 0 if mark.starts is None else mark.starts, color=mark.colour)
        if mark.interval:
            self._keys["95% interval"] = lines(at, *mark.interval, color="black", linewidth=0.8)
        if (mark.sizes < 0).any():
            (self.axes.axvline if is_lying else self.axes.axhline)(0, color="black", linewidth=0.6)
        return drawn

    def finish(self) -> None:
        chart, axes = self.chart, self.axes
        if chart.kind == "sheet":
            axes.set(xlim=(0, chart.size[0]), ylim=(chart.size[1], 0))
            axes.set_axis_off()
        elif chart.kind == "map":
            axes.set_aspect("equal", adjustable="datalim")
            axes.set_axis_off()
        elif chart.kind == "rows":
            self._finish_rows()
        else:
            self._finish_values(axes, chart.unit, chart.limits)
            self._finish_along()
            if chart.value_ticks:
                axes.set_yticks(
                    list(chart.value_ticks), list(map(legible, chart.value_ticks.values())), parse_math=False
                )
        if self.right:
            self._finish_values(self.right, chart.right_unit, None)
            self.right.grid(False)
        if chart.scale:
            place: dict[str, Any] = {"location": "bottom", "aspect": 30, "pad": 0.02}
            place |= {"fraction": min(0.15, 0.3 / _size(chart)[1]), "shrink": min(0.8, 4 / _size(chart)[0])}
            key = ScalarMappable(**_colour_map(chart.scale))
            axes.figure.colorbar(key, ax=axes, label=legible(chart.scale.unit), **place)
        self._head()

    def _head(self) -> None:
        """The title, any scores, and the legend."""
        axes = self.axes
        letters = 13 * axes.bbox.width / axes.figure.dpi * (0.75 if self.chart.kind == "rows" else 1.1)
        names = [shortened(name, 36) for name in self._keys]
        columns = max(1, min(len(names), int(1.15 * letters / (5 + np.mean([*map(len, names)] or [0])))))
        if names:
            spacing = {"handlelength": 1.2, "handletextpad": 0.4, "columnspacing": 1, "labelspacing": 0.25}
            where = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0, "ncols": columns}
            shown = [
                f"\u200b{name}" if name.startswith("_") else name for name in names
            ]  # or it is passed over
            axes.legend(list(self._keys.values()), shown, frameon=False, fontsize=8, **where, **spacing)  # type: ignore[call-overload]
        lines = [shortened(self.chart.title, 120), *filter(None, [legible(self.chart.scores)])]
        title = "\n".join(fill(line, max(int(letters), 20)) for line in lines)
        axes.set_title(title, loc="left", size=9.5, color=INK, pad=8 + 11 * -(-len(names) // columns))

    def _finish_values(self, axes: Axes, unit: str, limits: tuple[float, float] | None) -> None:
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.set_axisbelow(True)
        axes.grid(axis="y", color=PALE, linewidth=0.6)
        axes.tick_params(axis="y", length=0)
        axes.set_ylabel(legible(unit), parse_math=False)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axes.yaxis.set_major_formatter(FuncFormatter(_short))
        if limits:
            axes.set_ylim(limits)
        elif self.chart.has_zero:
            low, high = min(axes.dataLim.y0, 0), max(axes.dataLim.y1, 0)
            axes.set_ylim(1.05 * low, high + (0.05 * (high - low) or 1))

    def _finish_along(self) -> None:
        chart, axes = self.chart, self.axes
        if chart.kind == "days":
            ends = np.array(
                [own.x[at] for own in chart.marks if isinstance(own, Line | Area) for at in (0, -1)]
            )
            axes.set_xlim(*self._along(np.array([ends.min(), max(ends.max(), ends.min() + 7 * ONE_DAY)])))
        if self.has_dates:
            axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=8))
            axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
        elif chart.ticks:
            axes.set_xticks(list(chart.ticks), list(map(legible, chart.ticks.values())), parse_math=False)
        else:
            axes.ticklabel_format(axis="x", style="plain", useOffset=False)
        if chart.kind == "years":
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
            axes.set_xlim(axes.dataLim.x0 - 0.4, axes.dataLim.x1 + 0.4)
        if chart.x_limits:
            axes.set_xlim(chart.x_limits)
        axes.set_xlabel(legible(chart.x_unit), parse_math=False)

    def _finish_rows(self) -> None:
        chart, axes = self.chart, self.axes
        axes.spines[["top", "right", "left"]].set_visible(False)
        names = [shortened(name, 48) for name in chart.ticks.values()]
        axes.set_yticks(list(chart.ticks), names, parse_math=False, size=8)
        axes.set_ylim(max(len(names), 1) - 0.4, -0.6)
        axes.tick_params(axis="y", length=0)
        axes.set_axisbelow(True)
        axes.grid(axis="x", color=PALE, linewidth=0.6)
        axes.xaxis.set_major_formatter(FuncFormatter(_short))
        axes.set_xlabel(legible(chart.unit), parse_math=False)
        if chart.limits:
            axes.set_xlim(chart.limits)
