"""Indices: the numbers and year types by which schedules are chosen."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from .base import Fraction, Month, Part
from .ids import ONCE, Ids
from .key_units import Unit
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
    """Names of the index's year types, zones or stages, from wettest to driest."""
    bounds: Annotated[Levels, Unit.OF_INDEX] = []
    """Value below which each type after the first is entered. Each may vary by date."""
    leave_at: Annotated[Levels, Unit.OF_INDEX] = []
    """Value at which each type after the first is left for a wetter one. By default, its bound."""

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
    """Days (MM-DD) on which the index is revised. By default, every day."""
    takes_effect: Day | None = None
    """Day (MM-DD) on which the latest revision takes effect. By default, at once."""
    initial: Annotated[float | None, Unit.OF_INDEX] = None
    """Value of the index when a run starts. By default it comes from the first day."""


class RunoffTerm(Part):
    """Runoff in a season of this water year: observed so far, and forecast for the rest."""

    series: Annotated[Ids, Field(min_length=1, max_length=MOST)]
    """Flow series whose volumes over the season are added up."""
    months: tuple[Month, Month]
    """First and last month of the season."""
    weight: Annotated[float, Unit.MULTIPLIER] = 1.0
    """Weight of the season's volume in the index."""


class RunoffIndex(Revised):
    """A weighted sum of seasonal runoff, storage and last year's value, as a volume."""

    kind: Literal["runoff"]
    terms: Annotated[list[RunoffTerm], Field(max_length=4)] = []
    """Seasons of runoff whose weighted volumes are added up."""
    constant: Annotated[float, Unit.VOLUME] = 0.0
    """Constant that is added to the index."""
    storage: str | None = None
    """Reservoir whose storage is added to the index."""
    storage_on: Day | None = None
    """Day (MM-DD) at whose start `storage` is read. By default, the first of the water year."""
    less: str | None = None
    """Series whose value on the day of revision is subtracted from the index."""
    carry: Fraction = 0.0
    """Weight of last year's final value in this year's index."""
    carry_cap: Annotated[float | None, Unit.VOLUME] = None
    """Cap on last year's value, before `carry` is applied."""
    revised: tuple[Day, Day] | None = None
    """First and last day (MM-DD) of the season in which the index is revised, in place of `revised_on`."""

    @model_validator(mode="after")
    def _is_revised_one_way(self) -> Self:
        if self.revised and self.revised_on:
            raise ValueError("give `revised` or `revised_on`, not both")
        return self


class StorageIndex(Revised):
    """What reservoirs hold at the start of the day, or are projected to hold."""

    kind: Literal["storage", "fullness", "elevation"]
    """Whether the index is the reservoirs' total storage, that as a share of capacity, or their
    mean elevation."""
    reservoirs: Annotated[Ids, Field(min_length=1, max_length=32)]
    """Reservoirs that the index measures together."""
    projected_for: Day | None = None
    """Day (MM-DD) to which storage is projected, from forecast inflow and today's rules.
    By default, today."""
    exceedance: Annotated[float, Field(ge=1, le=99), Unit.PERCENT] = 50
    """Chance that inflow exceeds the forecast used in the projection."""
    counts_balancing: bool = True
    """Whether the projection counts what is still to be released to `balance` reservoirs."""


class AllocationIndex(Revised):
    """A contract's allocation at the start of the day, as a share of its size."""

    kind: Literal["allocation"]
    contract: str
    """Contract whose allocation is the index."""


class FlowIndex(Revised):
    """The mean flow past a gauge over the days up to yesterday, in the unit of flow."""

    kind: Literal["flow"]
    gauge: str
    """Gauge whose flow is averaged."""
    days: Annotated[int, Field(ge=1, le=LONGEST_MEAN), Unit.DAYS] = 1
    """Length of the period, ending yesterday, over which the flow is averaged."""


class AntecedentIndex(Classified):
    """Yesterday's value, decayed, plus today's flow, in the unit of flow."""

    kind: Literal["antecedent"]
    series: str
    """Flow series that is added to the index each day."""
    decay: Fraction
    """Share of yesterday's index that is kept in today's."""
    initial: Annotated[float, Unit.FLOW] = 0.0
    """Value of the index on the first day of each water year."""
    until: Day | None = None
    """Day (MM-DD) after which the index is zero for the rest of the water year."""


class SeriesIndex(Revised):
    """Today's value of a forcing series."""

    kind: Literal["series"]
    series: str
    """Series whose value is the index. A flow is in the system's unit of flow."""


class LastMonthIndex(Classified):
    """The volume that flowed in the last calendar month."""

    kind: Literal["last_month"]
    series: Annotated[Ids, Field(min_length=1, max_length=32)]
    """Flow series whose volumes in the last calendar month are added up."""


class EventIndex(Part):
    """Something that happens at most once a year. Its types are `before`, `during` and `after`."""

    kind: Literal["event"]
    types: ClassVar[list[str]] = ["before", "during", "after"]
    of: str
    """Index that triggers the event."""
    when: str
    """Type of the index `of` that triggers the event."""
    season: tuple[Day, Day] | None = None
    """First and last day (MM-DD) on which the event can begin. By default, any day of the water year."""
    days: Annotated[int, Field(ge=1, le=366), Unit.DAYS]
    """Duration of the event."""


class TwoYearIndex(Classified):
    """This year's score plus last year's, where the driest type scores 1."""

    kind: Literal["two_year"]
    of: str
    """Index whose types are scored, from 1 for the driest upwards."""


class CombinedIndex(Part):
    """A year type looked up from the types of two other indices."""

    kind: Literal["combined"]
    types: YearTypes
    """Names of the index's year types, from wettest to driest."""
    rows: str
    """Index whose type picks the row of `table`."""
    columns: str
    """Index whose type picks the column of `table`."""
    table: list[list[str]]
    """Resulting type for each row and column, which are in the order of the two indices' types."""


class SeasonalIndex(Part):
    """The year type of a different index in each season."""

    kind: Literal["seasonal"]
    types: YearTypes
    """Names of the year types, which every index in `follows` must share."""
    follows: Annotated[dict[Day, str], Field(min_length=1, max_length=MOST)]
    """Index to follow from each day (MM-DD) on."""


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
