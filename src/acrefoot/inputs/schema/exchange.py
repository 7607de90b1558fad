"""How a system's tables are read, where its record comes from, and what others call its results."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..units import AnyUnit, unit_of
from .base import Fraction, Part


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
    """Settles what a table leaves open. A table that can be read only one way is read that way."""

    columns: dict[str, Text] = {}
    """Heading of the column that holds a series, or the `date`, if that is not its own name."""
    sites: dict[str, Text] = {}
    """Site whose rows hold a series, in a table of several. Join a site and a parameter with `+`."""
    dates: Literal["day-first", "month-first"] | None = None
    """Order of a date such as 01/02/2001."""
    first_year: Annotated[int, Field(ge=100, le=9900)] | None = None
    """Earliest year that one of two digits can mean."""
    time_zone: Annotated[Text, AfterValidator(_known_zone)] | None = None
    """Zone of the basin, such as `Europe/Madrid` or `+10`, to which times that state a zone are moved."""
    stamps: Literal["start", "end"] | None = None
    """Whether a row's time is the start or the end of its period. With `end`, midnight closes a day."""
    missing: Annotated[list[Text], BeforeValidator(lambda own: own if isinstance(own, list) else [own])] = []
    """Further words or numbers that mark a missing value."""
    decimal_mark: Literal["point", "comma"] | None = None
    """What the mark in 1.234 or 1,234 is."""
    repeated_dates: Literal["refuse", "first", "last"] = "refuse"
    """Which of the rows for one date to keep."""
    outliers: Literal["refuse", "keep", "missing"] = "refuse"
    """What to do with a value that is far outside its range."""
    units: dict[str, Annotated[Text, AfterValidator(_known_unit)]] = {}
    """Unit of a series, over any that the table declares. A name may have `*` in it."""
    sheet: str | None = None
    """Sheet of a workbook that has several tables."""
    fixed_width: dict[str, Annotated[int, Field(ge=1)]] = {}
    """Last position of each column in a table with no header or separators, whose rows begin with a year."""


class Source(Part):
    """Where `acrefoot fetch` finds a column. Each day takes the first way that gives a value."""

    unit: AnyUnit | None = None
    """Its unit. By default that of the series with its name, or else the system's unit of flow."""
    stations: list[Annotated[str, Field(pattern=r"^\w+$")]] = []
    """Stations of the California Data Exchange Center, tried in turn."""
    sensors: list[Annotated[int, Field(ge=0)]] = []
    """Their sensors, tried in turn."""
    hourly: bool = False
    """Whether those report by the hour, so that each day's mean is taken."""
    peaks: dict[str, Annotated[float, Field(gt=0)]] = {}
    """Makes it the stations' highest values since the water year began, added up. Gives each one's share."""
    dayflow: dict[str, float] = {}
    """Multiples of a Dayflow file's columns to add up."""
    sum: dict[str, float] = {}
    """Multiples of sources listed earlier to add to those."""
    change: dict[str, float] = {}
    """Multiples of earlier sources' change since the day before to add too."""
    plausible: tuple[float, float] | None = None
    """Range outside which a day's value is left empty."""
    decay: Fraction = 0.0
    """Share of yesterday's result that is added to today's."""
    within: tuple[float, float] | None = None
    """Lowest and highest that the result may then be."""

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
    """Name of each variable that it has, in which `*` stands for the part."""
    parts: dict[str, dict[str, str]] = {}
    """By dimension, its name for each part, if not the id. For `a:b`, that of `a` goes before `_b`."""
