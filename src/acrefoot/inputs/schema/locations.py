"""Where a system's parts are, for the report's map."""

from typing import Annotated

from pydantic import Field

from .base import Part
from .key_units import Unit


class Location(Part):
    """A point on the map."""

    latitude: Annotated[float, Field(ge=-90, le=90), Unit.DEGREES]
    """Latitude, which is negative south of the equator."""
    longitude: Annotated[float, Field(ge=-180, le=180), Unit.DEGREES]
    """Longitude, which is negative west of Greenwich."""
    approximate: bool = False
    """Whether the point is only a rough guess, which the map then says."""


class Locations(Part):
    """The points of the report's map, by id. A system with fewer than two is drawn as a schematic."""

    credit: str = ""
    """Where the points come from. The report prints it under the map."""
    reservoirs: dict[str, Location] = {}
    """The location of each reservoir."""
    gauges: dict[str, Location] = {}
    """The location of each river gauge."""
    delta: Location | None = None
    """The location of the delta."""
    pumps: dict[str, Location] = {}
    """The location of the pumps of each of the delta's projects."""
    districts: dict[str, Location] = {}
    """The location of each district or private user."""
    banks: dict[str, Location] = {}
    """The location of each groundwater bank."""
