"""Releases that are planned over a year, or against another reservoir."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Part
from .schedule import LevelSchedule, PatternSchedule, VolumeSchedule, calendars_of, numbers_of


class YearlyRelease(Part):
    """What is left of the volume is spread over what is left of the year. All flow to the river counts."""

    volume: VolumeSchedule
    """The water year's release."""
    pattern: PatternSchedule = None
    """Relative volume of each month, as twelve numbers from January. By default, the flow is steady."""

    @model_validator(mode="after")
    def _has_a_month(self) -> Self:
        if self.pattern is not None and not all(any(numbers_of(own)) for own in calendars_of(self.pattern)):
            raise ValueError("`pattern` needs a month above zero")
        return self


class Balance(Part):
    """A reservoir releases more for as long as it is projected to hold more than another."""

    against: str
    """The other reservoir."""
    ratio: Annotated[float, Field(gt=0)] = 1.0
    """Storage that it keeps for each unit in the other."""
    days: Annotated[int, Field(ge=1, le=365)] | None = None
    """Days ahead at which the two are to be level. By default, the end of the water year."""
    most: VolumeSchedule = None
    """Most that balancing may make of the water year's whole release. With 0 it does not apply."""
    down_to: LevelSchedule = None
    """Level below which balancing does not draw it."""
    up_to: LevelSchedule = None
    """Level above which balancing does not raise the other."""
    levels: Literal["storage", "elevation"] = "storage"
    """What those two are."""
