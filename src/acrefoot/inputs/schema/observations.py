"""What runs are scored against."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Amount, FlowUnit, Part, VolumeUnit
from .ids import ONCE, Ids
from .schedule import Day


class Observation(Part):
    """A column of a table in the folder of observations, dated by `date` or by `year`."""

    variable: str
    """Variable of the results that it observes."""
    of: Ids = []
    """Labels of that variable to add up."""
    file: str
    """The table's name in the folder, or a path from there, such as `../valley/budget.csv`."""
    column: str
    """Column of values."""
    plus: Ids = []
    """Further columns to add to it. A step that any of them lacks is not scored."""
    minus: Ids = []
    """Columns to subtract from it."""
    where: dict[str, list[str]] = {}
    """Keeps the rows in which a column has one of some values. Rows of one date are added up."""
    unit: FlowUnit | VolumeUnit | Literal["percent"] | None = None
    """Unit of the values, if not that of the results."""
    step: Literal["day", "week", "month", "water_year", "year"] = "day"
    """Period over which days are averaged. A table by calendar `year` gives that year's total."""
    on: Day | None = None
    """Or the day of each `year` on which the value was read."""
    in_force_on: Annotated[list[Day], ONCE] = []
    """For announcements, each of which holds until the next or for a year: days of each year to score."""
    start: date | None = None
    """First day to score."""
    until: date | None = None
    """First day that is no longer scored."""
    change: bool = False
    """Whether to score the change from one period to the next."""
    weight: Amount = 0.0
    """Weight in calibration of its mean squared error, over the square of its `scale`."""
    scale: Annotated[float, Field(ge=1e-12)] | None = None
    """An error, in the results' unit. By default its standard deviation, which makes the cost 1 - NSE."""
    bias_weight: Amount = 0.0
    """Weight in calibration of the square of its relative bias."""
    group: str = "headline"
    """Heading under which it is reported."""
    published: str = ""
    """The r2 that another model reached, for comparison."""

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
