"""Indices: the numbers and year types by which schedules are chosen."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from .base import Fraction, Month, Part
from .ids import ONCE, Ids
from .schedule import MOST, MOST_TYPES, Day, Within, daily, is_chosen, varies

#: Days that the mean of a gauge's flow may reach back.
LONGEST_MEAN = 366
MOST_REVISIONS = 53


def _level(calendar: Any) -> Any:
    if is_chosen(calendar):
        raise ValueError("cannot follow another index; use an index of the kind `combined`")
    return Within(-math.inf, math.inf, None)(calendar if varies(calendar) else _number(calendar))


def _number(value: Any) -> Any:
    try:
        return value if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return value


YearTypes = Annotated[list[str], Field(min_length=1, max_length=MOST_TYPES)]
Levels = list[Annotated[Any, AfterValidator(_level)]]


class Classified(Part):
    """An index whose value is sorted into types."""

    types: Annotated[list[str], Field(max_length=MOST_TYPES)] = []
    """Year types, zones or stages, from wettest to driest."""
    bounds: Levels = []
    """Value below which each type after the first is entered. Each may be a calendar."""
    leave_at: Levels = []
    """Value at which each of those is left again for a wetter one. By default, its bound."""

    @model_validator(mode="after")
    def _bounds_separate_the_types(self) -> Self:
        entries = _by_day(self.bounds)
        if len(self.bounds) != max(len(self.types) - 1, 0):
            found = f"has {len(self.types)} `types` and {len(self.bounds)} `bounds`"
            raise ValueError(f"{found}; `bounds` must be one fewer than `types`, with one between each two")
        if not _falls(entries):
            raise ValueError("`bounds` must fall, since `types` go from the wettest to the driest")
        if self.leave_at:
            exits = _by_day(self.leave_at)
            if len(exits) != len(entries) or (exits < entries).any() or (np.diff(exits, axis=0) > 0).any():
                raise ValueError("`leave_at` needs a level at or above each of `bounds`, and must not rise")
        return self

    @property
    def is_typed_by_value(self) -> bool:
        """Whether its value alone tells its type."""
        return not self.leave_at and not any(map(varies, self.bounds))


def _by_day(levels: Levels) -> Any:
    return np.array([daily(level, 1) for level in levels])


def _falls(levels: Any) -> bool:
    """Curves may meet for a part of the year."""
    steps = np.diff(levels, axis=0)
    return len(levels) < 2 or bool((steps <= 0).all() and (steps < 0).any(axis=1).all())


class Revised(Classified):
    """An index that may be revised on set dates."""

    revised_on: Annotated[list[Day], ONCE, Field(max_length=MOST_REVISIONS)] = []
    """Days on which it is revised. By default, every day."""
    takes_effect: Day | None = None
    """Day until which a revision waits. By default it holds at once."""
    initial: float | None = None
    """Value when a run starts. By default it is worked out from the first day."""


class RunoffTerm(Part):
    """Runoff in a season of this water year: observed so far, and forecast for the rest."""

    series: Annotated[Ids, Field(min_length=1, max_length=MOST)]
    """Flow series to add up."""
    months: tuple[Month, Month]
    """First and last month of the season."""
    weight: float = 1.0
    """Multiplier of the volume."""


class RunoffIndex(Revised):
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
    revised: tuple[Day, Day] | None = None
    """In place of `revised_on`, the first and last day of a season in which it is revised daily."""

    @model_validator(mode="after")
    def _is_revised_one_way(self) -> Self:
        if self.revised and self.revised_on:
            raise ValueError("give `revised` or `revised_on`, not both")
        return self


class StorageIndex(Revised):
    """What reservoirs hold at the start of the day, or are projected to hold."""

    kind: Literal["storage", "fullness", "elevation"]
    """Their total storage, that as a share of their capacity, or the mean of their elevations."""
    reservoirs: Annotated[Ids, Field(min_length=1, max_length=32)]
    """One reservoir, or several together."""
    projected_for: Day | None = None
    """Day for whose next start it is projected, from forecast inflow and the rules in force."""
    exceedance: Annotated[float, Field(ge=1, le=99)] = 50
    """Percent chance that inflow exceeds the forecast used in the projection."""
    counts_balancing: bool = True
    """Whether the projection counts what is still to be released to `balance` reservoirs."""


class AllocationIndex(Revised):
    """A contract's allocation at the start of the day, as a share of its size."""

    kind: Literal["allocation"]
    contract: str
    """The contract."""


class FlowIndex(Revised):
    """The mean flow past a gauge over the days up to yesterday, in the unit of flow."""

    kind: Literal["flow"]
    gauge: str
    """The gauge."""
    days: Annotated[int, Field(ge=1, le=LONGEST_MEAN)] = 1
    """How many days."""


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


class SeriesIndex(Revised):
    """Today's value of a forcing series."""

    kind: Literal["series"]
    series: str
    """The series."""


class LastMonthIndex(Classified):
    """The volume that flowed in the last calendar month."""

    kind: Literal["last_month"]
    series: Annotated[Ids, Field(min_length=1, max_length=32)]
    """Flow series to add up."""


class EventIndex(Part):
    """Something that happens at most once a year. Its types are `before`, `during` and `after`."""

    kind: Literal["event"]
    types: ClassVar[list[str]] = ["before", "during", "after"]
    of: str
    """Index that sets it off."""
    when: str
    """Type of that index which does so."""
    season: tuple[Day, Day] | None = None
    """First and last day on which it can begin. By default, any day of the water year."""
    days: Annotated[int, Field(ge=1, le=366)]
    """How long it lasts."""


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
    RunoffIndex
    | StorageIndex
    | AllocationIndex
    | FlowIndex
    | AntecedentIndex
    | SeriesIndex
    | LastMonthIndex
    | EventIndex
    | TwoYearIndex
    | CombinedIndex
    | SeasonalIndex,
    Field(discriminator="kind"),
]
