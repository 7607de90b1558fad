"""What a chart is made of. Widths and sizes are in points, and all text is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...hydrology.water_year import Floats
from ...results.naming import Named
from .colours import BLUE, INK, Scale

#: Numbers, or on a chart of days dates.
Places = NDArray[Any] | Sequence[float]
Point = tuple[float, float]
Symbol = Literal["circle", "square", "diamond", "hexagon", "star", "up", "down", "left"]
#: The most points that a printed line can show apart. Flows jump about, so they are averaged over longer.
LEVEL_POINTS, FLOW_POINTS = 1100, 250
WIDE = 12.0  # inches, of a sheet that fills the page
_LAST_DATE = np.datetime64("9000-01-01")  # beyond which both libraries run out of dates


class Reasons(NamedTuple):
    """What set each day's value, as a position among some sentences."""

    codes: NDArray[np.integer]
    sentences: list[str]


@dataclass
class Line:
    name: str
    x: Places
    y: Floats
    colour: str = BLUE
    width: float = 1.1
    has_dots: bool = False
    is_dashed: bool = False
    #: Whether it is read from the scale on the right.
    is_right: bool = False
    reasons: Reasons | None = None
    most_points: int = LEVEL_POINTS


@dataclass
class Area:
    """Filled from zero, or from the top of the stacked areas before it."""

    name: str
    x: Places
    y: Floats
    colour: str
    opacity: float = 1.0
    is_stacked: bool = False
    reasons: Reasons | None = None
    most_points: int = LEVEL_POINTS


@dataclass
class Band:
    name: str
    x: Places
    low: Floats
    high: Floats
    colour: str
    opacity: float


@dataclass
class Bars:
    """They lie down on a chart of rows."""

    name: str
    at: Places
    sizes: Floats
    colour: str | list[str]
    width: float = 0.8
    #: How far they stand to one side of `at`, to make room for others.
    shift: float = 0.0
    starts: Floats | None = None
    #: The ends of a 95% interval for each.
    interval: tuple[Floats, Floats] | None = None


@dataclass
class Surface:
    """A value for each [y, x], coloured by the chart's scale."""

    x: Floats
    y: Floats
    values: Floats


@dataclass
class Points:
    name: str
    points: list[Point]
    symbol: Symbol
    colours: list[str]
    sizes: list[float]
    #: The lines of text that the report shows at each, and the part that a click there opens.
    notes: list[list[str]]
    parts: list[Named | None]


@dataclass
class Path:
    points: list[Point]
    colour: str
    width: float


@dataclass
class Shape:
    points: list[Point]
    colour: str
    opacity: float = 1.0
    note: str = ""


@dataclass
class Text:
    at: Point
    text: str
    size: float = 8.5
    anchor: Literal["left", "center", "right"] = "left"
    level: Literal["top", "center", "bottom"] = "center"
    #: Degrees, anticlockwise.
    angle: float = 0.0
    colour: str = INK
    #: What a click on it opens.
    part: Named | None = None


Mark = Line | Area | Band | Bars | Surface | Points | Path | Shape | Text


@dataclass
class Chart:
    """Its `kind` says what runs along it.

    That is `days`, water `years`, or any number if it is `plain`. On a chart of `rows` values run along it,
    with the first row at the top. A `sheet` is in inches from its top left, and a `map` is in kilometres.
    """

    title: str
    kind: Literal["days", "years", "plain", "rows", "sheet", "map"]
    #: Of its values.
    unit: str = ""
    marks: list[Mark] = field(default_factory=list)
    #: How to read it, or how well it fits observations.
    note: str = ""
    #: The range of its values, if that is fixed; and otherwise whether it takes in zero.
    limits: tuple[float, float] | None = None
    has_zero: bool = True
    right_unit: str = ""
    x_unit: str = ""
    x_limits: tuple[float, float] | None = None
    #: Words in place of numbers, along it or for its rows; and the part that each row is.
    ticks: dict[float, str] = field(default_factory=dict)
    parts: list[Named] = field(default_factory=list)
    #: Words in place of its values, as for a key of a surface that is not a number.
    value_ticks: dict[float, str] = field(default_factory=dict)
    #: Of a sheet or a map, in inches.
    size: tuple[float, float] = (0, 0)
    scale: Scale | None = None
    #: Of the first run, beside what is observed, in words.
    scores: str = ""

    def add(self, *marks: Mark) -> "Chart":
        self.marks += marks
        return self

    @property
    def has_dates(self) -> bool:
        """Far in the future, days are shown as fractions of years."""
        spans = [own.x for own in self.marks if isinstance(own, Line | Area) and self.kind == "days"]
        return bool(spans) and max(np.asarray(own)[-1] for own in spans) < _LAST_DATE


def as_years(dates: Places) -> Floats:
    return 1970 + np.asarray(dates).astype(float) / 365.2425


def rows(title: str, unit: str, names: Sequence[str], parts: Sequence[Named] = ()) -> Chart:
    return Chart(title, "rows", unit, ticks=dict(enumerate(names)), parts=list(parts))


def stacked(at: Places, layers: Sequence[tuple[str, str, Floats]], width: float = 0.8) -> list[Bars]:
    """Each layer is a name, a colour and a size for each place. One that is all zero is left out."""
    found, starts = [], np.zeros(len(at))
    for name, colour, sizes in layers:
        if np.any(sizes):
            found.append(Bars(name, at, sizes, colour, width, starts=starts))
            starts = starts + sizes
    return found


def beside(place: int, count: int) -> dict[str, Any]:
    """The width and shift of one of several sets of bars that stand side by side."""
    return {"width": 0.8 / count, "shift": 0.8 * ((place + 0.5) / count - 0.5)}
