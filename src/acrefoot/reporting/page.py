"""Draws a report's plots, and sets them in one page with no script and no link to anything else."""

import io
import re
import warnings
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..errors import InputError
from ..results.figures import legible
from ..studies.progress import counter
from ..version import VERSION
from . import tables
from .contents import Plot, sections_of
from .plots.canvas import STYLE, WIDE
from .plots.catalogue import draw
from .plots.subject import Subject

_TEMPLATE = Path(__file__).with_name("page.html")
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "", "path.simplify_threshold": 0.3}


class Picture(NamedTuple):
    title: str
    svg: Markup
    #: "wide", or else how many rows of ordinary plots it is as tall as.
    shape: str | int


def page_of(subject: Subject, ids: list[str], progress: bool) -> str:
    sections, shown = sections_of(subject, ids), []
    with counter("Plots", 0, sum(len(section.plots) for section in sections), progress) as advance:
        for number, section in enumerate(sections):
            pictures: list[Picture] = []
            for at, plot in enumerate(section.plots):
                pictures += filter(None, [_picture(subject, plot, f"p{number}-{at}-")])
                advance()
            if pictures or any(section.tables):
                shown.append((section, pictures))
    kind = "Comparison" if len(subject.cases) > 1 else "Run" if subject.runs else "Ensemble"
    if len(subject.runs) == 1 and "plan" in subject.run.attributes:
        kind = "Plan"
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        title=f"{kind} of {subject.system.name}",
        notes=tables.notes(subject),
        headlines=tables.headlines(subject),
        side_by_side=tables.side_by_side(subject),
        sections=shown,
        version=VERSION,
    )
    return legible(page)


def _picture(subject: Subject, plot: Plot, prefix: str) -> Picture | None:
    try:
        figure = draw(subject, *plot)
    except InputError:  # what it shows was not recorded, or the system has none
        return None
    width, height = figure.get_size_inches()
    return Picture(
        str(figure.get_label()),
        _svg(figure, prefix),
        "wide" if width == WIDE else max(round(height / 2.6), 1),
    )


def _svg(figure: Figure, prefix: str) -> Markup:
    """Matplotlib escapes the text. Only its own tags are changed, so that ids are unique in the page."""
    text = io.StringIO()
    with rc_context(STYLE | _SVG), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings(
            "ignore", "Glyph|Matplotlib currently does not support"
        )  # the browser has the fonts
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = text.getvalue()
    return Markup(re.sub(r"\s*(<[^>]*>)", lambda match: _tag(match[1], prefix), svg[svg.index("<svg") :]))


def _tag(tag: str, prefix: str) -> str:
    tag = re.sub(r'^<g id="[^"]*"| xmlns(:\w+)?="[^"]*"', lambda match: "<g" * match[0].startswith("<"), tag)
    tag = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag)
    if tag.startswith("<path"):
        tag = re.sub(r"(\d\.\d)\d+(?= )", r"\1", " ".join(tag.split()))
    return re.sub(r"font-family: [^;\"]*;? ?", "", tag)
