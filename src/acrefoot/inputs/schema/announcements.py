"""Allocations that are announced on dates, for a year of the contracts' own."""

from typing import Annotated

from pydantic import Field

from .base import PRACTICE, Fraction, Month, Part
from .ids import ONCE
from .schedule import Day, PercentSchedule

#: The most announcements in a year.
MOST_DATES = 24


class Announcements(Part):
    """How the allocations of the contracts on a reservoir are announced."""

    first_month: Month | None = None
    """Month in which the contract year begins, with its first announcement. By default, the water year's."""
    revised_on: Annotated[list[Day], ONCE, Field(max_length=MOST_DATES)] = []
    """Days (MM-DD) on which the allocations are announced again."""
    exceedance: Annotated[PercentSchedule, PRACTICE] = 90
    """Chance that the supply exceeds the forecast on which an allocation is set or raised."""
    step: Fraction = 0.0
    """Allocations are rounded down to a multiple of this share."""
