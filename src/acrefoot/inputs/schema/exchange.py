"""How a system's tables are read, where its record comes from, and what others call its results."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..units import AnyUnit, unit_of
from .base import Fraction, Part
from .key_units import Unit


def _as_text(value: Any) -> Any:
    """A site's number or a code may be given without quotation marks."""
    return str(value) if type(value) in (int, float) else value


def _known_unit(spelling: str) -> str:
    if not unit_of(spelling):
        raise ValueError(f'"{spelling}" is not a known unit; give one such as cfs, m3/s, ML/day, AF or mm')
    return spelling


def zone_named(name: str) -> tzinfo:
    if match := re.fullmatch(r"(?:UTC|GMT)?([+-]?)(1?\d|0\d)(?::?([0-5]\d))?", name.upper()):
        return timezone(int(f"{match[1]}1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0)))
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f'"{name}" is not a time zone; give one such as Europe/Madrid, +10 or UTC') from None


def _known_zone(name: str) -> str:
    zone_named(name)
    return name


Text = Annotated[str, BeforeValidator(_as_text)]


class Reading(Part):
    """How to read input tables that are ambiguous.
    A table that can be read only one way needs none of this."""

    columns: dict[str, Text] = {}
    """Heading of the column that holds each series, or the `date`, where that differs from its name."""
    sites: dict[str, Text] = {}
    """Site whose rows hold each series, in a table of several sites. Join a site and a parameter with `+`."""
    dates: Literal["day-first", "month-first"] | None = None
    """Order of the day and the month in a date such as 01/02/2001."""
    first_year: Annotated[int, Field(ge=100, le=9900), Unit.YEAR] | None = None
    """Earliest year that a two-digit year can mean."""
    time_zone: Annotated[Text, AfterValidator(_known_zone)] | None = None
    """Time zone of the basin, such as `Europe/Madrid` or `+10`.
    Times that state another are converted to it."""
    stamps: Literal["start", "end"] | None = None
    """Whether a row's time is the start or the end of its period. With `end`, midnight closes a day."""
    missing: Annotated[list[Text], BeforeValidator(lambda own: own if isinstance(own, list) else [own])] = []
    """Further words or numbers that mark a missing value."""
    decimal_mark: Literal["point", "comma"] | None = None
    """Which mark is the decimal one in numbers such as 1.234 and 1,234."""
    repeated_dates: Literal["refuse", "first", "last"] = "refuse"
    """Which row to keep when several have the same date."""
    outliers: Literal["refuse", "keep", "missing"] = "refuse"
    """What to do with a value that is far outside the range of its series."""
    units: dict[str, Annotated[Text, AfterValidator(_known_unit)]] = {}
    """Unit of each series, which overrides any that the table declares. A name may have the wildcard `*`."""
    sheet: str | None = None
    """Sheet to read in a workbook that has several tables."""
    fixed_width: Annotated[dict[str, Annotated[int, Field(ge=1)]], Unit.CHARACTERS] = {}
    """Last position of each column in a table with no header or separators, whose rows begin with a year."""


class Source(Part):
    """Where `acrefoot fetch` finds a column. Each day takes the first method that gives a value."""

    unit: AnyUnit | None = None
    """Unit of the column. By default, that of the series with its name, or else the system's unit of flow."""
    stations: list[Annotated[str, Field(pattern=r"^\w+$")]] = []
    """Stations of the California Data Exchange Center, tried in turn."""
    sensors: Annotated[list[Annotated[int, Field(ge=0)]], Unit.NUMBER] = []
    """Sensor numbers to read at the `stations` or `peaks`, tried in turn."""
    hourly: bool = False
    """Whether the sensors report hourly, so that each day's mean is taken."""
    peaks: Annotated[dict[str, Annotated[float, Field(gt=0)]], Unit.RELATIVE] = {}
    """Snow stations whose peaks so far in the water year are summed, each with its usual share of the sum."""
    dayflow: Annotated[dict[str, float], Unit.MULTIPLIER] = {}
    """Columns of a Dayflow file to add up, each with its multiplier."""
    sum: Annotated[dict[str, float], Unit.MULTIPLIER] = {}
    """Sources listed earlier to add to the column, each with its multiplier."""
    change: Annotated[dict[str, float], Unit.MULTIPLIER] = {}
    """Sources listed earlier whose change since the day before is added, each with its multiplier."""
    plausible: Annotated[tuple[float, float] | None, Unit.OF_SERIES] = None
    """The [lowest, highest] believable value. A day outside that range is left empty."""
    decay: Fraction = 0.0
    """Share of yesterday's result that is added to today's, as for an index of wetness."""
    within: Annotated[tuple[float, float] | None, Unit.OF_SERIES] = None
    """The [lowest, highest] value to which the result is clipped, after any `decay`."""

    @model_validator(mode="after")
    def _has_a_way(self) -> Self:
        if bool(self.stations or self.peaks) != bool(self.sensors) or (self.stations and self.peaks):
            raise ValueError("give `sensors` with either `stations` or `peaks`")
        if not (self.sensors or self.dayflow or self.sum or self.change):
            raise ValueError("give `sensors`, `dayflow`, `sum` or `change`")
        return self


class Naming(Part):
    """Another program's names for the results, which `acrefoot export --names` uses."""

    variables: dict[str, str]
    """The other program's name for each variable, in which `*` stands for the part's name."""
    parts: dict[str, dict[str, str]] = {}
    """By dimension, the other program's name for each part, if not its id.
    `a:b` becomes `a`'s name and `_b`."""
