"""The colours of all charts."""

from typing import Any, NamedTuple

import numpy as np

#: After Okabe and Ito's, which readers with any kind of colour vision can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, YELLOW = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00"),
    *("#cc79a7", "#56b4e9", "#f0e442"),
)
INK, GREY, PALE, WHITE = "#222222", "#8a8f98", "#d9dde3", "#ffffff"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, YELLOW)
#: For as many things as there are limits on a release.
MANY = (
    *(SKY, ORANGE, GREEN, RED, PURPLE, BLUE, YELLOW, "#332288", "#999933", "#882255", GREY),
    *("#b5e0f7", "#ffd98a", "#8fd9c0", "#f5b08a", "#ebc5da", "#003f63", "#7a5200", "#005c43", INK, PALE),
)
#: From the least to the most, and from a loss to a gain.
RISING = ("#fde725", "#5ec962", "#21918c", "#3b528b", "#440154")
PALE_TO_BLUE = ("#f4f8fc", SKY, BLUE)
DIVERGING = ("#b2340a", "#f0a070", "#f4f4f4", "#7fb8dc", "#005a8f")


class Scale(NamedTuple):
    """Colours that stand for numbers."""

    unit: str
    low: float
    high: float
    colours: tuple[str, ...] = RISING

    def colour(self, value: float) -> str:
        share = (value - self.low) / ((self.high - self.low) or 1)
        stops = np.linspace(0, 1, len(self.colours))
        channels = np.array([list(bytes.fromhex(own[1:])) for own in self.colours]).T
        return "#" + "".join(f"{round(np.interp(share, stops, own)):02x}" for own in channels)


def colour_of(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def line_of(number: int, count: int) -> dict[str, Any]:
    """The first of several is broader, so that it shows where another lies on it."""
    return {"colour": colour_of(number), "width": 2.2 if count > 1 and not number else 1.1}
