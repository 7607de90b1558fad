"""What a heading says: a name, perhaps a unit, or a part of the date."""

import re

from ..units import AREA, LENGTH, VOLUME, unit_of
from .numbers import narrowed

YEAR_AND_MONTH = ("year_month", "yearmonth", "yyyymm", "anomes")
#: The usual names of the columns that date a row, in order of preference.
TIME_NAMES = {
    "date": ("date", "datetime", "date_time", "date/time", "timestamp", "time", "day"),
    "year": ("year", "yr", "yyyy", "year_nu", "año", "ano", "année", "annee", "anno", "jahr"),
    "water_year": ("water_year", "wy", "wateryear", "water-year"),
    "month": (
        "month",
        "mon",
        "mo",
        "mnth",
        "mm",
        "month_nu",
        "mes",
        "mois",
        "mese",
        "monat",
        *YEAR_AND_MONTH,
    ),
    "day": ("day", "dy", "dd", "day_nu", "dia", "día", "jour", "giorno", "tag", "date"),
    "day_of_year": ("day_of_year", "doy", "yday", "jday", "julian_day"),
    "time": (
        "time",
        "hour",
        "hour_ending",
        "he",
        "hr",
        "hh",
        "hh:mm",
        "hhmm",
        "hora",
        "heure",
        "uhrzeit",
        "zeit",
    ),
    "minute": ("minute", "mi"),
    "zone": ("tz", "tz_cd", "timezone", "time_zone"),
}
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_BETWEEN_WORDS = re.compile(r"[_,.:-]+(?=[a-z]|1000|1e\d)")
#: At the end of a name, these are more often something else, as in canal_l for the left bank.
_UNCERTAIN = {"l", "cf", "gl", "mg", "dam"}
#: At its start, these are more often the code of a place.
_INITIALS = {"cms", "afd", "afy", "mld", "mgd", "lps", "gpm", "gpd"}


def plain(name: str) -> str:
    """Without case, stray spaces, or the apostrophe that keeps a spreadsheet from reading a formula."""
    return "_".join(narrowed(name).lower().split()).removeprefix("'").replace("\u200b", "")


def is_unit(text: str) -> bool:
    """Whether it is one of the field's own."""
    unit = unit_of(text.strip(), familiar=True)
    return bool(unit and (unit.dimensions in (LENGTH, AREA, VOLUME) or text.strip(" ()[]") == "%"))


def name_and_unit(heading: str) -> tuple[str, str]:
    """The unit is in the last brackets that hold a familiar one, or else in those that end the heading."""
    heading = heading.strip()
    found = [match for match in _BRACKETS.finditer(narrowed(heading[:500])) if match.start()]
    found = [own for own in found if is_unit(own[1])] or [own for own in found if own.end() == len(heading)]
    return (heading[: found[-1].start()].strip(), found[-1][1].strip()) if found else (heading, "")


def suffixes(name: str) -> list[tuple[str, str]]:
    """Each way to read a plain name as a stem and a unit, as in flow_cfs, with the longest unit first."""
    ways = [(name[: cut.start()], name[cut.end() :]) for cut in _BETWEEN_WORDS.finditer(name[:200])]
    ways = [(stem, re.sub(r"^in_(?=.)", "", unit)) for stem, unit in ways]
    return [(stem, unit) for stem, unit in ways if unit not in _UNCERTAIN and is_unit(unit)]


def rate_within(text: str) -> str:
    """A unit of flow among the words of a heading or a label, as in q_cfs_mean or flowCFS."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z]{3})", " ", text[:200]))
    first = len(words) > 1 and words[0].lower() in _INITIALS
    for start in range(first, len(words)):
        for end in range(min(start + 5, len(words)), start, -1):
            unit = unit_of(spelling := "_".join(words[start:end]), familiar=True)
            is_numbered = words[start][0].isdigit() and words[start] != "1000"
            is_whole = end - start == 1 or not words[end - 1].isdigit()
            if unit and unit.per and unit.dimensions == VOLUME and is_whole and not is_numbered:
                return spelling
    return ""


def heading_of(name: str, unit: str | None) -> str:
    """For a table that we write. A name with another unit in it would be read as being in that."""
    within = next((own for _, own in suffixes(plain(name))), rate_within(name))
    is_misleading = unit and within and unit_of(within) != unit_of(unit)
    return f"{name} ({unit})" if is_misleading else name
