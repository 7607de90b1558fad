"""Indices: the numbers and year types by which schedules are chosen."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Fraction, Month, Part
from .ids import Ids
from .schedule import MOST, Day

YearTypes = Annotated[list[str], Field(min_length=1, max_length=MOST)]


class Classified(Part):
    """An index whose value sorts years into types."""

    types: Annotated[list[str], Field(max_length=MOST)] = []
    """Year types, from wettest to driest."""
    bounds: list[float] = []
    """Lowest value of each type but the last."""

    @model_validator(mode="after")
    def _bounds_separate_the_types(self) -> Self:
        if len(self.bounds) != max(len(self.types) - 1, 0) or any(a <= b for a, b in pairwise(self.bounds)):
            raise ValueError("`bounds` must fall, and be one fewer than `types`")
        return self


class RunoffTerm(Part):
    """Runoff in a season of this water year: observed so far, and forecast for the rest."""

    series: Annotated[Ids, Field(min_length=1, max_length=MOST)]
    """Flow series to add up."""
    months: tuple[Month, Month]
    """First and last month of the season."""
    weight: float = 1.0
    """Multiplier of the volume."""


class RunoffIndex(Classified):
    """A weighted sum of seasonal runoff, storage and last year's value, as a volume."""

    kind: Literal["runoff"]
    terms: Annotated[list[RunoffTerm], Field(max_length=4)] = []
    """Seasons of runoff."""
    constant: float = 0.0
    """Added to the sum."""
    storage: str | None = None
    """Reservoir whose storage is added."""
    storage_on: Day | None = None
    """Day at whose start that storage is read. By default, the first of the water year."""
    less: str | None = None
    """Series whose value is subtracted."""
    carry: Fraction = 0.0
    """Weight of last year's final value."""
    carry_cap: float | None = None
    """Most of last year's value that counts."""
    initial: float | None = None
    """Value when a run starts. By default it is worked out from the first day."""
    revised: tuple[Day, Day] | None = None
    """First and last day on which it is revised. By default, every day."""


class AntecedentIndex(Classified):
    """Yesterday's value, decayed, plus today's flow, in the unit of flow."""

    kind: Literal["antecedent"]
    series: str
    """The flow."""
    decay: Fraction
    """Share of yesterday's value that is kept."""
    initial: float = 0.0
    """Value on the first day of each water year."""
    until: Day | None = None
    """Day after which it is zero."""


class SeriesIndex(Classified):
    """Today's value of a forcing series."""

    kind: Literal["series"]
    series: str
    """The series."""


class TwoYearIndex(Classified):
    """This year's score plus last year's, where the driest type scores 1."""

    kind: Literal["two_year"]
    of: str
    """Index whose types are scored."""


class CombinedIndex(Part):
    """A year type looked up from the types of two other indices."""

    kind: Literal["combined"]
    types: YearTypes
    """Year types, from wettest to driest."""
    rows: str
    """Index that picks the row."""
    columns: str
    """Index that picks the column."""
    table: list[list[str]]
    """Resulting types, with rows and columns in the order of those indices' types."""


class SeasonalIndex(Part):
    """The year type of a different index in each season."""

    kind: Literal["seasonal"]
    types: YearTypes
    """Year types, which the indices followed must share."""
    follows: Annotated[dict[Day, str], Field(min_length=1, max_length=MOST)]
    """Index followed from each day on."""


Index = Annotated[
    RunoffIndex | AntecedentIndex | SeriesIndex | TwoYearIndex | CombinedIndex | SeasonalIndex,
    Field(discriminator="kind"),
]
