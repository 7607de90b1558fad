"""Turns a chart into a figure for plotly.js."""

import html
from textwrap import wrap
from typing import Any

import numpy as np

from ...hydrology.water_year import Floats
from ...results.figures import legible
from ...results.naming import Named
from ..charts.chart import (
    FLOW_POINTS,
    Area,
    Band,
    Bars,
    Chart,
    Line,
    Path,
    Point,
    Points,
    Reasons,
    Shape,
    Surface,
    Text,
)
from ..charts.colours import INK, PALE, WHITE
from ..words import shortened
from .arrays import Arrays

Json = dict[str, Any]
_PIXELS = 4 / 3  # in a point
_NUMBER = ":,.5~r"


def key_of(part: Named) -> str:
    """What the page calls a part, as in its address."""
    return legible(f"{part.dimension}/{part.id}")


def plain(text: str) -> str:
    """Plotly would read tags in it, and fill in any `%{...}`."""
    return html.escape(legible(text), quote=False).replace("%{", "&#37;{")


def _lines(*sentences: str) -> str:
    """Narrow enough for a label on a phone."""
    return "<br>".join(plain(line) for own in sentences for line in wrap(own, 38))


def _tinted(colour: str, opacity: float) -> str:
    return f"rgba({','.join(map(str, bytes.fromhex(colour[1:])))},{opacity})"


def height_of(chart: Chart) -> int:
    """In pixels."""
    if chart.kind == "rows":
        return 70 + 18 * max(len(chart.ticks), 2)
    return round(96 * chart.size[1]) + 30 if chart.kind in ("sheet", "map") else 250 + 90 * bool(chart.scale)


def legend_of(chart: Chart) -> list[tuple[str, str]]:
    """The names and colours of a chart of rows, for the page to write: Plotly's has no room beside them."""
    bars = [own for own in chart.marks if isinstance(own, Bars) and own.name and chart.kind == "rows"]
    return [(own.name, own.colour) for own in bars if isinstance(own.colour, str)]


def figure_of(chart: Chart, arrays: Arrays, step: int) -> Json:
    """Daily series are given as means over `step` days."""
    return _Figure(chart, arrays, step).whole()


class _Figure:
    def __init__(self, chart: Chart, arrays: Arrays, step: int) -> None:
        self.chart, self.arrays, self.step, self.has_dates = chart, arrays, step, chart.has_dates
        self.traces: list[Json] = []
        self.texts: list[Json] = []
        #: The part that a click opens: by trace and point, and by text.
        self.links: dict[int, list[str | None]] = {}
        self.text_links: list[str | None] = []
        self._paths: dict[tuple[str, float], Json] = {}

    def whole(self) -> Json:
        for mark in self.chart.marks:
            getattr(self, f"_{type(mark).__name__.lower()}")(mark)
        chart = self.chart
        return {
            "data": self.traces,
            "layout": self._layout(),
            "kind": "far days" if chart.kind == "days" and not self.has_dates else chart.kind,
            "hasZero": chart.has_zero,
            "links": self.links,
            "textLinks": self.text_links,
            "narrowRows": [plain(shortened(own, 22)) for own in chart.ticks.values()],
        }

    def _named(self, name: str, value: str = "", unit: str = "") -> Json:
        shown = {"name": plain(shortened(name, 40)), "showlegend": bool(name)}
        return shown | {"hovertemplate": f"{value} {plain(unit)}" + "<extra></extra>" * (not name)}

    def _series(self, mark: Line | Area, unit: str) -> Json:
        trace = self._named(mark.name, f"%{{y{_NUMBER}}}", unit)
        if self.chart.kind != "days":
            return trace | {"x": self.arrays.numbers(mark.x, 6), "y": self.arrays.numbers(mark.y)}
        days, values, reasons = np.asarray(mark.x).astype(np.int64), mark.y, mark.reasons
        if self.step > 1 and days[-1] - days[0] < 2 * len(days):
            days, values, reasons = _averaged(days, values, reasons, self.step)
        trace["x"] = self.arrays.whole_numbers(days, time="dates" if self.has_dates else "years")
        trace["y"] = self.arrays.numbers(values, 3 if mark.most_points == FLOW_POINTS else 4)
        if reasons:
            trace["text"] = self.arrays.whole_numbers(
                reasons.codes, words=list(map(_lines, reasons.sentences))
            )
            trace["hovertemplate"] += "<br><i>%{text}</i>"
        return trace

    def _line(self, mark: Line) -> None:
        trace = self._series(
            mark, self.chart.right_unit.rpartition(", ")[2] if mark.is_right else self.chart.unit
        )
        trace["mode"] = "+".join(["lines"] * bool(mark.width) + ["markers"] * mark.has_dots)
        trace["line"] = {
            "color": mark.colour,
            "width": 1.2 * mark.width,
            "dash": "dash" if mark.is_dashed else "solid",
        }
        trace["marker"] = {"color": mark.colour, "size": 5}
        self.traces.append(trace | {"yaxis": "y2" if mark.is_right else "y"})

    def _area(self, mark: Area) -> None:
        trace = self._series(mark, self.chart.unit) | {
            "mode": "lines",
            "line": {"width": 0, "color": mark.colour},
        }
        trace |= {"stackgroup": "all"} if mark.is_stacked else {"fill": "tozeroy"}
        self.traces.append(trace | {"fillcolor": _tinted(mark.colour, mark.opacity)})

    def _band(self, mark: Band) -> None:
        edge: Json = {"x": self.arrays.numbers(mark.x, 6), "mode": "lines", "line": {"width": 0}}
        edge["legendgroup"] = f"band {len(self.traces)}"
        low, high = self.arrays.numbers(mark.low), self.arrays.numbers(mark.high)
        self.traces.append(edge | {"y": low, "showlegend": False, "hoverinfo": "skip"})
        named = self._named(mark.name, "%{customdata:,.4~r} to %{y:,.4~r}", self.chart.unit)
        filled = {"fill": "tonexty", "fillcolor": _tinted(mark.colour, mark.opacity)}
        self.traces.append(edge | named | filled | {"y": high, "customdata": low})

    def _bars(self, mark: Bars) -> None:
        chart, sizes = self.chart, self.arrays.numbers(mark.sizes)
        along, size = "yx" if chart.kind == "rows" else "xy"
        trace = self._named(mark.name, "%{customdata:,.4~r}", chart.unit.removeprefix("change, "))
        trace |= {"type": "bar", along: self.arrays.numbers(mark.at, 6), size: sizes, "customdata": sizes}
        trace |= {"width": mark.width, "offset": mark.shift - mark.width / 2}
        trace["marker"] = {"color": mark.colour, "line": {"width": 0}}
        if mark.starts is not None:
            trace["base"] = self.arrays.numbers(mark.starts)
        if mark.interval:
            below, above = (self.arrays.numbers(np.abs(end - mark.sizes)) for end in mark.interval)
            trace[f"error_{size}"] = {
                "array": above,
                "arrayminus": below,
                "color": INK,
                "thickness": 1,
                "width": 2,
            }
        if chart.kind == "rows":
            trace |= {"orientation": "h", "hovertext": list(map(_lines, chart.ticks.values()))}
            words = f"{plain(mark.name)}: " * bool(mark.name) + trace["hovertemplate"].removesuffix(
                "<extra></extra>"
            )
            trace["hovertemplate"] = f"<b>%{{hovertext}}</b><br>{words}<extra></extra>"
            self.links[len(self.traces)] = list(map(key_of, chart.parts))
        self.traces.append(trace)

    def _surface(self, mark: Surface) -> None:
        chart, scale = self.chart, self.chart.scale
        assert scale
        stops = zip(np.linspace(0, 1, len(scale.colours)).tolist(), scale.colours, strict=True)
        said = f"{plain(chart.x_unit)}: %{{x}}<br>{plain(chart.unit)}: %{{y}}"
        said += f"<br><b>%{{z{_NUMBER}}}</b> {plain(scale.unit)}"
        self.traces.append(
            {"type": "heatmap", "x": mark.x.tolist(), "y": mark.y.tolist()}
            | {"z": [self.arrays.numbers(row) for row in mark.values], "zmin": scale.low, "zmax": scale.high}
            | {"colorscale": list(stops), "showscale": False, "hovertemplate": f"{said}<extra></extra>"}
        )

    def _points(self, mark: Points) -> None:
        symbol = f"triangle-{mark.symbol}" if mark.symbol in ("up", "down", "left") else mark.symbol
        marker: Json = {"symbol": symbol, "line": {"color": INK, "width": 0.6}, "opacity": 1}
        usual = mark.colours[0] if len(set(mark.colours)) == 1 else WHITE
        common = {"mode": "markers", "legendgroup": mark.name, "name": mark.name}
        key = marker | {"color": usual, "size": _PIXELS * min(*mark.sizes, 7)}
        self.traces.append(common | {"x": [None], "y": [None], "marker": key})
        self.links[len(self.traces)] = [part and key_of(part) for part in mark.parts]
        self.traces.append(
            common
            | _coordinates(mark.points)
            | {
                "marker": marker
                | {"color": mark.colours, "size": [round(_PIXELS * own, 1) for own in mark.sizes]}
            }
            | {
                "text": [
                    f"<b>{_lines(*own[:1])}</b><br>{_lines(*own[1:])}".removesuffix("<br>")
                    for own in mark.notes
                ]
            }
            | {"hovertemplate": "%{text}<extra></extra>", "showlegend": False}
        )

    def _path(self, mark: Path) -> None:
        """Those that look alike share a trace."""
        if (look := (mark.colour, round(2 * _PIXELS * mark.width) / 2)) not in self._paths:
            unnamed = {"mode": "lines", "showlegend": False, "hoverinfo": "skip", "x": [], "y": []}
            self._paths[look] = unnamed | {"line": {"color": look[0], "width": look[1]}}
            self.traces.append(self._paths[look])
        for axis, values in _coordinates(mark.points).items():
            self._paths[look][axis] += [*values, None]

    def _shape(self, mark: Shape) -> None:
        filled = {"mode": "lines", "fill": "toself", "fillcolor": _tinted(mark.colour, mark.opacity)}
        edge = {"line": {"width": 0.5 * (mark.opacity == 1), "color": mark.colour}, "showlegend": False}
        said = {"text": _lines(mark.note), "hoveron": "fills", "hoverinfo": "text" if mark.note else "skip"}
        self.traces.append(_coordinates(mark.points) | filled | edge | said)

    def _text(self, mark: Text) -> None:
        self.text_links.append(mark.part and key_of(mark.part))
        self.texts.append(
            {"x": round(mark.at[0], 3), "y": round(mark.at[1], 3), "showarrow": False, "borderpad": 0}
            | {"text": "<br>".join(map(plain, mark.text.split("\n"))), "align": mark.anchor}
            | {
                "xanchor": mark.anchor,
                "yanchor": mark.level.replace("center", "middle"),
                "textangle": -mark.angle,
            }
            | {
                "font": {"size": round(_PIXELS * mark.size, 1), "color": mark.colour},
                "captureevents": bool(mark.part),
            }
        )

    def _layout(self) -> Json:
        chart = self.chart
        layout: Json = {
            "annotations": self.texts,
            "showlegend": any(own.get("showlegend", True) for own in self.traces),
        }
        if chart.kind in ("sheet", "map"):
            x: Json = {"visible": False}
            y: Json = {"visible": False, "scaleanchor": "x"}
            if chart.kind == "sheet":
                x, y = (
                    {"visible": False, "fixedrange": True, "range": own}
                    for own in ([0, chart.size[0]], [chart.size[1], 0])
                )
            return layout | {"xaxis": x, "yaxis": y, "hovermode": "closest"}

        values = _axis(chart.unit, chart.limits) | {"gridcolor": PALE, "zerolinecolor": "#999"}
        values["rangemode"] = "tozero" if chart.has_zero else "normal"
        along = _axis(chart.x_unit, chart.x_limits) | {"showgrid": False, "zeroline": False}
        for axis, ticks in ((along, chart.ticks), (values, chart.value_ticks)):
            if ticks:
                axis |= {
                    "tickvals": list(ticks),
                    "ticktext": [plain(shortened(own, 52)) for own in ticks.values()],
                }
        if chart.kind == "rows":
            along |= {
                "range": [max(len(chart.ticks), 1) - 0.4, -0.6],
                "tickfont": {"size": 11},
                "ticksuffix": " ",
            }
            return layout | {"xaxis": values, "yaxis": along, "hovermode": "closest", "showlegend": False}
        along |= {"showline": True, "linecolor": "#999", "ticks": "outside", "ticklen": 3}
        along |= {
            "fixedrange": chart.kind == "plain",
            "spikethickness": 1,
            "spikedash": "solid",
            "spikecolor": "#999",
        }
        if self.has_dates:
            along |= {
                "type": "date",
                "hoverformat": "%-d %B %Y" + f", and {self.step - 1} days more" * (self.step > 1),
            }
        elif chart.kind != "plain":
            along |= {"tickformat": "d" if chart.kind == "years" else "~f", "hoverformat": ".2~f"}
        if chart.right_unit:
            right = {
                "overlaying": "y",
                "side": "right",
                "showgrid": False,
                "rangemode": "tozero",
                "tickmode": "auto",
            }
            layout["yaxis2"] = _axis(chart.right_unit, None) | right
        return layout | {
            "xaxis": along,
            "yaxis": values,
            "hovermode": "closest" if chart.scale else "x unified",
        }


def _axis(unit: str, limits: tuple[float, float] | None) -> Json:
    axis: Json = {"title": {"text": plain(unit), "standoff": 6, "font": {"size": 12}}} if unit else {}
    axis |= {
        "automargin": True,
        "ticklabeloverflow": "allow",  # or a last year at the edge has no label
        "fixedrange": True,
        "separatethousands": True,
        "minexponent": 5,
        "exponentformat": "SI",
    }
    return axis | ({"range": list(map(float, limits))} if limits else {})


def _coordinates(points: list[Point]) -> Json:
    return {"x": [round(float(x), 3) for x, _ in points], "y": [round(float(y), 3) for _, y in points]}


def _averaged(
    days: Any, values: Floats, reasons: Reasons | None, step: int
) -> tuple[Any, Floats, Reasons | None]:
    """Each step has its first day, the mean of its known values, and its commonest reason."""
    starts, is_known = np.arange(0, len(days), step), np.isfinite(values)
    totals, counts = (np.add.reduceat(own, starts) for own in (np.where(is_known, values, 0), 1.0 * is_known))
    means = np.divide(totals, counts, out=np.full(len(starts), np.nan), where=counts > 0)
    if reasons:
        tally = np.zeros((len(starts), len(reasons.sentences)), int)
        np.add.at(tally, (np.arange(len(days)) // step, reasons.codes), 1)
        reasons = Reasons(tally.argmax(axis=1), [f"{own} (most days)" for own in reasons.sentences])
    return days[starts], means, reasons
