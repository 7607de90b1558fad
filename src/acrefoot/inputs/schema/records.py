"""Where a folder of records keeps what people actually did."""

from typing import Annotated

from .base import Amount, FlowUnit, Part, VolumeUnit
from .ids import ONCE


class RecordedDemand(Part):
    """A table of demand, dated by a `date` column or by `year` and `month`."""

    file: str
    """Its name in the folder."""
    column: str
    """Column of values."""
    unit: FlowUnit | VolumeUnit
    """Their unit: a flow, or a volume for each row's day or month."""
    district: str | None = None
    """District that the whole table is for."""
    district_column: str = "district"
    """Or the column that names it."""


class RecordedLimits(Part):
    """A table of the days, in a `date` column, on which the reverse-flow limit was tightened."""

    file: str
    """Its name in the folder."""
    column: str
    """Column of limits, in the system's unit of flow."""


class RecordedAreas(Part):
    """A table of crop areas, with columns `district`, `water_year` and `crop`."""

    file: str
    """Its name in the folder."""
    column: str
    """Column of areas, in the system's unit."""
    scales: dict[str, Amount] = {}
    """Multiplier of a district's areas, where the table misses some of its land or counts too much."""


class RecordedAllocations(Part):
    """A table among the observations, with a `year` column, to which demand is fitted."""

    file: str
    """Its name in the folder of observations."""
    columns: dict[str, str]
    """Column of final allocations, in percent, for each contract."""
    first_year: int = 0
    """First calendar year to fit to."""


class RecordFiles(Part):
    """The files that a replay reads."""

    demand: Annotated[list[RecordedDemand], ONCE] = []
    """Demands, which add up and replace a district's fitted demand."""
    reverse_flow: RecordedLimits | None = None
    """Fish actions."""
    crop_areas: RecordedAreas | None = None
    """Yearly areas, which replace a district's crops in the years listed for it."""
    allocations: RecordedAllocations | None = None
    """Read by `acrefoot fit` alone, never by a run."""
