"""What the map and the schematics share: a symbol for each kind of place."""

from collections.abc import Sequence

from ...results.naming import Named
from .chart import WIDE, Chart, Point, Points, Symbol
from .colours import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, WHITE, YELLOW

#: The depth of a row in inches, and the most rows on a sheet.
ROW, MOST_ROWS = 0.3, 60
#: The symbol, the colour and the size of each kind. Later ones are drawn over earlier ones.
_SYMBOLS: dict[str, tuple[Symbol, str, float]] = {
    "reach": ("circle", GREY, 2.5),
    "junction": ("square", INK, 5),
    "district": ("circle", WHITE, 7),
    "gauge": ("circle", SKY, 5),
    "delta": ("hexagon", SKY, 10),
    "intake": ("down", ORANGE, 7),
    "return flow": ("left", PURPLE, 7),
    "powerhouse": ("star", YELLOW, 8),
    "aquifer": ("hexagon", PURPLE, 8),
    "wetland": ("hexagon", GREEN, 8),
    "community": ("square", YELLOW, 7),
    "pump": ("square", ORANGE, 6),
    "bank": ("diamond", GREEN, 5),
    "reservoir": ("up", BLUE, 9),
}


class Places:
    """Gathers the places on a chart by their kind."""

    def __init__(self) -> None:
        self._kinds: dict[str, Points] = {}

    def add(
        self,
        kind: str,
        at: Point,
        notes: Sequence[str] = (),
        part: Named | None = None,
        colour: str | None = None,
        size: float | None = None,
    ) -> None:
        symbol, usual_colour, usual_size = _SYMBOLS[kind]
        points = self._kinds.setdefault(kind, Points(kind, [], symbol, [], [], [], []))
        points.points.append(at)
        points.colours.append(colour or usual_colour)
        points.sizes.append(size or usual_size)
        points.notes.append(list(notes))
        points.parts.append(part)

    def marks(self) -> list[Points]:
        return [self._kinds[kind] for kind in _SYMBOLS if kind in self._kinds]


def sheet(title: str, height: float, width: float = WIDE) -> Chart:
    return Chart(title, "sheet", size=(width, height))
