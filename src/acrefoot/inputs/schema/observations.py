"""What runs are scored against."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Amount, FlowUnit, Part, VolumeUnit
from .ids import ONCE, Ids
from .key_units import Unit
from .schedule import Day


class Observation(Part):
    """A column of a table in the folder of observations, dated by `date` or by `year`."""

    variable: str
    """Variable of the results that is scored against the column."""
    of: Ids = []
    """Ids of the parts, such as reservoirs, over which the variable is added up."""
    file: str
    """The table's name in the folder, or a path from there, such as `../valley/budget.csv`."""
    column: str
    """Column that holds the observed values."""
    plus: Ids = []
    """Further columns to add to `column`. A step that any of them lacks is not scored."""
    minus: Ids = []
    """Columns to subtract from `column`."""
    where: dict[str, list[str]] = {}
    """For each column named, the values whose rows are kept. Rows of one date are added up."""
    unit: FlowUnit | VolumeUnit | Literal["percent"] | None = None
    """Unit of the observed values. By default, that of the results."""
    step: Literal["day", "week", "month", "water_year", "year"] = "day"
    """Period over which days are averaged. A table by calendar `year` gives that year's total."""
    on: Day | None = None
    """Day (MM-DD) on which each yearly value was read, if it is not a total. It needs `step = "year"`."""
    in_force_on: Annotated[list[Day], ONCE] = []
    """Days (MM-DD) on which to score the announcement in force. Each holds until the next, or for a year."""
    start: date | None = None
    """First day to score."""
    until: date | None = None
    """First day that is no longer scored."""
    change: bool = False
    """Whether to score the change from one `step` to the next, in place of the value."""
    weight: Annotated[Amount, Unit.RELATIVE] = 0.0
    """Weight in calibration of the mean squared error, divided by the square of `scale`."""
    scale: Annotated[float, Field(ge=1e-12), Unit.OF_VARIABLE] | None = None
    """Size of a typical error. By default, the observations' standard deviation, so the cost is 1 - NSE."""
    bias_weight: Annotated[Amount, Unit.RELATIVE] = 0.0
    """Weight in calibration of the squared relative bias."""
    group: str = "headline"
    """Heading under which the score is reported."""
    published: str = ""
    """The r2 that another model reached on this series, which is shown for comparison."""

    @model_validator(mode="after")
    def _only_years_have_a_day(self) -> Self:
        if self.on and self.step != "year":
            raise ValueError('`on` needs `step = "year"`')
        if self.in_force_on and self.step != "day":
            raise ValueError("`in_force_on` scores single days, so it takes no `step`")
        return self

    @model_validator(mode="after")
    def _is_a_period(self) -> Self:
        if self.start and self.until and self.until <= self.start:
            raise ValueError(f"`until` ({self.until}) must come after `start` ({self.start})")
        return self

    @property
    def columns(self) -> list[str]:
        return [self.column, *self.plus, *self.minus]
