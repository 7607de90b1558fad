"""What a page is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...results.naming import Named
from ..subject import Subject


class Plot(NamedTuple):
    """A chart of the catalogue. It is left out if what it shows was not recorded."""

    name: str
    label: str | None = None
    variable: str | None = None


@dataclass(frozen=True)
class Table:
    caption: str
    headings: list[str]
    rows: list[list[str]]
    #: Columns of words. The rest are numbers.
    words: tuple[int, ...] = (0,)
    #: The part to which each row's first cell leads.
    parts: Sequence[Named | None] = ()


class Card(NamedTuple):
    name: str
    value: str
    unit: str
    detail: str


@dataclass(frozen=True)
class Cards:
    caption: str
    cards: list[Card]


@dataclass(frozen=True)
class Words:
    text: str


@dataclass(frozen=True)
class Links:
    caption: str
    parts: list[Named]


Block = Plot | Table | Cards | Words | Links
#: Makes a block of the case in focus. It is called for each case, and the reader switches between them.
OfOneCase = Callable[[Subject], Block | None]


@dataclass
class Section:
    heading: str
    text: str = ""
    blocks: Sequence[Block | OfOneCase | None] = field(default_factory=list)
