"""What a heading says: a name, perhaps a unit, or a part of the date."""

import re

from ..units import AREA, LENGTH, VOLUME, unit_of

#: The usual names of the columns that date a row, in order of preference.
TIME_NAMES = {
    "date": ("date", "datetime", "date_time", "date/time", "timestamp", "time", "day"),
    "year": ("year", "yr", "yyyy", "year_nu", "año", "ano", "année", "annee", "anno", "jahr"),
    "water_year": ("water_year", "wy", "wateryear", "water-year"),
    "month": ("month", "mon", "mo", "mnth", "mm", "month_nu", "mes", "mois", "mese", "monat"),
    "day": ("day", "dy", "dd", "day_nu", "dia", "día", "jour", "giorno", "tag", "date"),
    "day_of_year": ("day_of_year", "doy", "yday", "jday", "julian_day"),
    "time": ("time", "hour", "hr", "hh", "hh:mm", "hhmm", "hora", "heure", "uhrzeit", "zeit"),
    "minute": ("minute", "mi"),
    "zone": ("tz", "tz_cd", "timezone", "time_zone"),
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_BETWEEN_WORDS = re.compile(r"[_,.:-]+(?=[a-z]|1000|1e\d)")
#: At the end of a name, these are more often something else, as in canal_l for the left bank.
_UNCERTAIN = {"l", "cf", "gl", "mg", "dam"}


def plain(name: str) -> str:
    """Without case, stray spaces, or the apostrophe that keeps a spreadsheet from reading a formula."""
    return "_".join(name.lower().split()).removeprefix("'").replace("\u200b", "")


def is_unit(text: str) -> bool:
    """Whether it is one of the field's own."""
    unit = unit_of(text.strip(), familiar=True)
    return bool(unit and (unit.dimensions in (LENGTH, AREA, VOLUME) or text.strip(" ()[]") == "%"))


def name_and_unit(heading: str) -> tuple[str, str]:
    """The unit is in the last brackets that hold a familiar one, or else in those that end the heading."""
    heading = heading.strip()
    found = [match for match in _BRACKETS.finditer(heading[:500]) if match.start()]
    found = [own for own in found if is_unit(own[1])] or [own for own in found if own.end() == len(heading)]
    return (heading[: found[-1].start()].strip(), found[-1][1].strip()) if found else (heading, "")


def suffixes(name: str) -> list[tuple[str, str]]:
    """Each way to read a plain name as a stem and a unit, as in flow_cfs, with the longest unit first."""
    ways = [(name[: cut.start()], name[cut.end() :]) for cut in _BETWEEN_WORDS.finditer(name[:200])]
    ways = [(stem, re.sub(r"^in_(?=.)", "", unit)) for stem, unit in ways]
    return [(stem, unit) for stem, unit in ways if unit not in _UNCERTAIN and is_unit(unit)]


def heading_of(name: str, unit: str | None) -> str:
    """For a table that we write. A name that ends in another unit would be read as being in that."""
    is_misleading = unit and any(unit_of(own) != unit_of(unit) for _, own in suffixes(plain(name))[:1])
    return f"{name} ({unit})" if is_misleading else name
