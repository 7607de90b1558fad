"""Dates, as people and programs spell them."""

import re
from calendar import month_name

import numpy as np

_TIME = r"(?:[T ,]\s*\d{1,2}(?::?\d\d){1,2}(?:\.\d+)?\s*(?:[AaPp]\.?[Mm]\.?)?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(?:(\d{{4,5}})[-/. ]+(\d\d?)[-/. ]+(\d\d?)|(\d{{4}})(\d\d)(\d\d)){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{{4}}|\d\d){_TIME}")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_NAMED = [
    re.compile(rf"{pattern}{_TIME}", re.IGNORECASE)
    for pattern in (
        r"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<month>[a-z]{3,})[-/., ]*(?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,})[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<year>\d{4}|\d\d)",
        r"(?P<year>\d{4})[-/. ]*(?P<month>[a-z]{3,})[-/. ]*(?P<day>\d\d?)",
    )
]
_MONTHS = [name.lower() for name in month_name]
NOT_A_DATE = np.datetime64("NaT", "D")


def leading_pair(text: str) -> tuple[int, int] | None:
    """The day and month, in either order, of a date that ends in its year."""
    match = _YEAR_LAST.fullmatch(_WEEKDAY.sub("", text))
    return (int(match[1]), int(match[2])) if match else None


def date_of(text: str, day_first: bool, first_year: int | None) -> np.datetime64:
    """Any time of day is dropped. A year of two digits needs the `first_year` that it can mean."""
    if len(text) > 60 or not (parts := _parts(_WEEKDAY.sub("", text), day_first)):
        return NOT_A_DATE
    year, month, day = map(int, parts)
    if len(parts[0]) == 2:
        if first_year is None:
            return NOT_A_DATE
        year = first_year + (year - first_year) % 100
    try:
        return np.datetime64(f"{year:04}-{month:02}-{day:02}", "D")
    except ValueError:
        return NOT_A_DATE


def _parts(text: str, day_first: bool) -> tuple[str, ...] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return tuple(filter(None, match.groups()))
    if match := _YEAR_LAST.fullmatch(text):
        return match.group(3, 2, 1) if day_first else match.group(3, 1, 2)
    for pattern in _NAMED:
        if match := pattern.fullmatch(text):
            month = next((n for n, name in enumerate(_MONTHS) if name.startswith(match["month"].lower())), 0)
            return match["year"], str(month), match["day"]
    return None


def first_of_month(text: str) -> str:
    """2001-03, 3/2001 or Mar 2001 as a date. Anything else is left as it is."""
    text = re.sub(r"^(\d{4})[-/.]?(\d\d?)$", r"\1-\2-01", text)
    text = re.sub(r"^(\d\d?)[-/.](\d{4})$", r"\2-\1-01", text)
    return re.sub(r"^([A-Za-z]+)[-/. ]+(\d{4})$", r"1 \1 \2", text)
