"""Where a folder of records keeps what people actually did."""

from typing import Annotated

from .base import FlowUnit, Multiplier, Part, VolumeUnit
from .ids import ONCE
from .key_units import Unit


class RecordedDemand(Part):
    """A table of demand, dated by a `date` column or by `year` and `month`."""

    file: str
    """Name of the table in the folder of records."""
    column: str
    """Column that holds the demand."""
    unit: FlowUnit | VolumeUnit
    """Unit of the demand: a flow, or a volume for each row's day or month."""
    district: str | None = None
    """District that the whole table is for."""
    district_column: str = "district"
    """Column that names each row's district, if `district` is not given."""


class RecordedLimits(Part):
    """A table of the days, in a `date` column, on which the reverse-flow limit was tightened."""

    file: str
    """Name of the table in the folder of records."""
    column: str
    """Column that holds the limit on reverse flow, in the system's unit of flow."""


class RecordedAreas(Part):
    """A table of crop areas, with columns `district`, `water_year` and `crop`."""

    file: str
    """Name of the table in the folder of records."""
    column: str
    """Column that holds the crop areas, in the system's unit of area."""
    scales: dict[str, Multiplier] = {}
    """Multiplier of each district's areas, where the table misses some of its land or counts too much."""


class RecordedAllocations(Part):
    """A table among the observations, with a `year` column, to which demand is fitted."""

    file: str
    """Name of the table in the folder of observations."""
    columns: dict[str, str]
    """Column of final allocations, in percent, for each contract."""
    first_year: Annotated[int, Unit.YEAR] = 0
    """First calendar year that the fit uses."""


class RecordFiles(Part):
    """The files that a replay reads."""

    demand: Annotated[list[RecordedDemand], ONCE] = []
    """Tables of recorded demand, which are added up and replace a district's fitted demand."""
    reverse_flow: RecordedLimits | None = None
    """Table of the days on which actions to protect fish tightened the limit on reverse flow."""
    crop_areas: RecordedAreas | None = None
    """Table of yearly crop areas, which replace a district's `crops` in the years listed for it."""
    allocations: RecordedAllocations | None = None
    """Table of past allocations, to which `acrefoot fit` fits demand. A run never reads it."""
