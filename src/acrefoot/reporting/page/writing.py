"""Sets a report's charts, tables and words in one page, with all that it needs to draw them."""

import base64
import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from ...errors import InputError
from ...results.figures import amount, legible
from ...results.naming import Named
from ...studies.progress import counter
from ...version import VERSION
from ..charts.catalogue import KINDS, describe
from ..charts.chart import Chart
from ..charts.map import name_of
from ..subject import Subject
from . import opening, studies
from .arrays import Arrays, packed
from .blocks import Block, Links, OfOneCase, Plot, Section
from .contents import overview, sections_of
from .figures import figure_of, height_of, key_of, legend_of
from .parts import MOST_PARTS, VARIABLES_OF, page_of_part, parts_shown
from .terms import terms_in

_HERE = Path(__file__).parent
_SCRIPTS = "arrays.js", "charts.js", "page.js"
#: The days that a point of a daily series may stand for. The least is used that keeps within both limits.
_STEPS = 1, 7, 30, 91, 365
#: Points of one series, and of one series for each part of each run. A page is then about 10 MB at most.
_MOST_POINTS, _MOST_PART_POINTS = 40_000, 5_000_000


@dataclass(frozen=True)
class Figure:
    """A chart without its marks, and its place among the page's figures."""

    chart: Chart
    number: int
    height: int
    legend: list[tuple[str, str]]


class Shown(NamedTuple):
    block: Any
    #: The position of the case under which it is shown, or None for all.
    case: int | None


def page_of(subject: Subject, ids: list[str], progress: bool) -> str:
    chosen = [part for text in ids for part in _asked_for(subject, text)]
    parts, sections = parts_shown(subject, chosen), sections_of(subject)
    page = _Page(subject, parts)
    the_map = Section("", blocks=[lambda own: Plot("map", own.case.name)] * (len(parts) > 2))
    top: list[Block | OfOneCase] = [
        opening.what_happened,
        studies.stress_in_words,
        opening.headlines,
        Links("Asked for", chosen),
    ]
    with counter("Report", 0, len(sections) + len(parts), progress) as advance:
        tabs, pages = [], {}
        for section in sections:
            tabs += [(section, shown)] if (shown := page.set_out(section)) else []
            advance()
        for part in parts:
            pages[part] = page.set_out(page_of_part(subject, part), is_of_a_part=True)
            advance()
    contents = {
        "about": page.set_out(Section("", blocks=[opening.about])),
        "top": page.set_out(Section("", blocks=top)),
        "the_map": page.set_out(the_map),
        "overview": page.set_out(overview(subject)),
        "tabs": tabs,
        "pages": pages,
    }
    terms = terms_in(
        subject, repr([*(own for name, own in contents.items() if name != "pages"), page.titles])
    )
    tabs.append((Section("Terms"), [Shown(terms, None)]))

    (library, library_hash), script = _plotly(), "\n".join(_read(name) for name in _SCRIPTS)
    years = [year for case in subject.cases for year in case.years]
    settings = {"firstMonth": subject.system.first_month, "start": chosen and key_of(chosen[0])}
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"key": key_of, "kind": lambda own: type(own).__name__, "amount": amount}
    environment.filters["name"] = lambda part: name_of(subject, part)
    text = environment.from_string(_read("page.html")).render(
        **contents,
        title=f"{_kind_of(subject)} of {subject.system.name}",
        cases=[case.name for case in subject.cases],
        years=(min(years), max(years)),
        notes=list(_limits_met(subject, page.step)),
        style=Markup(_read("page.css")),
        script=Markup(script),
        hashes=[_hash(script), library_hash],
        library=Markup(library),
        figures=Markup(packed(f"[{','.join(page.figures)}]".encode())),
        arrays=Markup(" ".join(page.arrays.all)),
        settings=settings,
        version=VERSION,
    )
    return legible(text)


def _asked_for(subject: Subject, text: str) -> list[Named]:
    """A powerhouse often has its reservoir's name for an id, so it is looked for last."""
    try:
        return subject.named(text, [kind for kind in VARIABLES_OF if kind != "powerhouse"], "ids")
    except InputError:
        return subject.named(text, list(VARIABLES_OF), "ids")


def _read(name: str) -> str:
    return (_HERE / name).read_text(encoding="utf-8")


def _hash(script: str) -> str:
    """By which the page's policy lets a script run. No other can."""
    return base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()


@cache
def _plotly() -> tuple[str, str]:
    script = get_plotlyjs()
    return packed(script.encode()), _hash(script)


def _kind_of(subject: Subject) -> str:
    if subject.is_comparison:
        return "Comparison"
    return "Plan" if subject.is_plan else "Run" if subject.runs else "Ensemble"


def _limits_met(subject: Subject, step: int) -> Iterator[str]:
    if step > 1:
        yield (
            f"To keep this page small, its daily charts show means over {step} days. "
            "A report of fewer years, chosen with --start and --end, shows each day."
        )
    for kind in (kind for kind in VARIABLES_OF if len(subject.labels(kind)) > MOST_PARTS):
        yield (
            f"The system has {len(subject.labels(kind)):,} of the kind {kind}, and only the largest "
            f"{MOST_PARTS} have charts of their own. Add others with --id."
        )


class _Page:
    def __init__(self, subject: Subject, parts: list[Named]) -> None:
        self.subject, self._parts, self.arrays = subject, set(parts), Arrays()
        self.figures: list[str] = []
        self.titles: set[str] = set()
        self._drawn: dict[tuple[Plot, int], Figure | None] = {}
        days = [len(run.results.dates) for run in subject.runs]
        needed = max(max(days, default=0) / _MOST_POINTS, sum(days) * len(parts) / _MOST_PART_POINTS)
        self.step = next((step for step in _STEPS if step >= needed), _STEPS[-1])

    def set_out(self, section: Section, is_of_a_part: bool = False) -> list[Shown]:
        """Its blocks, with what is of one case made for each."""
        found, subject = [], self.subject
        if is_of_a_part:  # a threshold is of the whole system's figure
            subject = replace(subject, stress=subject.stress._replace(threshold=None))
        for given in section.blocks:
            is_of_one = callable(given) or (isinstance(given, Plot) and KINDS[given.name].is_of_one_case)
            for focus in range(len(self.subject.cases) if is_of_one else 1):
                block: Any = given(self.subject.on(focus)) if callable(given) else given
                if isinstance(block, Plot):
                    block = self._figure(subject, block, focus)
                elif isinstance(block, Links):
                    parts = [part for part in block.parts if part in self._parts]
                    block = replace(block, parts=parts) if parts else None
                found += [Shown(block, focus if is_of_one and self.subject.is_comparison else None)] * bool(
                    block
                )
        return found

    def _figure(self, subject: Subject, plot: Plot, focus: int) -> Figure | None:
        if (plot, focus) not in self._drawn:
            try:
                chart = describe(subject.on(focus), *plot)
            except InputError:  # what it shows was not recorded, or the system has none
                self._drawn[plot, focus] = None
                return None
            figure = figure_of(chart, self.arrays, self.step)
            self.titles.update([chart.title, chart.unit, *(getattr(own, "name", "") for own in chart.marks)])
            self._drawn[plot, focus] = Figure(
                replace(chart, marks=[]), len(self.figures), height_of(chart), legend_of(chart)
            )
            self.figures.append(json.dumps(figure, separators=(",", ":"), allow_nan=False))
        return self._drawn[plot, focus]
