"""Releases that are planned over a year, or against another reservoir."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Part
from .key_units import Unit
from .schedule import LevelSchedule, PatternSchedule, VolumeSchedule, calendars_of, numbers_of


class YearlyRelease(Part):
    """A volume to release in each water year. Each day, what is left is spread over the remaining days."""

    volume: Annotated[VolumeSchedule, Unit.YEARLY_VOLUME]
    """Volume to release in the water year. All flow to the river counts, and 0 switches the rule off."""
    pattern: PatternSchedule = None
    """Relative volume to release in each month from January. By default, the flow is steady."""

    @model_validator(mode="after")
    def _has_a_month(self) -> Self:
        if self.pattern is not None and not all(any(numbers_of(own)) for own in calendars_of(self.pattern)):
            raise ValueError("`pattern` needs a month above zero")
        return self


class Balance(Part):
    """A reservoir releases more for as long as it is projected to hold more than another."""

    against: str
    """Reservoir with which this one's storage is balanced."""
    ratio: Annotated[float, Field(gt=0), Unit.MULTIPLIER] = 1.0
    """Storage that this reservoir aims to keep, as a multiple of the other's."""
    days: Annotated[int, Field(ge=1, le=365), Unit.DAYS] | None = None
    """Time ahead at which the two reservoirs should be in balance. By default, the end of the water year."""
    most: Annotated[VolumeSchedule, Unit.YEARLY_VOLUME] = None
    """Cap on the water year's whole release, beyond which balancing adds none. With 0, balancing is off."""
    down_to: LevelSchedule = None
    """Level below which balancing does not draw this reservoir."""
    up_to: LevelSchedule = None
    """Level above which balancing does not raise the other reservoir."""
    levels: Literal["storage", "elevation"] = "storage"
    """Whether `down_to` and `up_to` are storages or elevations."""
