"""Dates and times of day, as people and programs spell them."""

import re
from calendar import month_name
from typing import NamedTuple

import numpy as np

_CLOCK = (
    r"(?P<hour>\d\d?)(?::?(?P<minute>\d\d)(?::?(?P<second>\d\d(?:\.\d+)?))?)\s*(?P<half>[ap]\.?m\.?)?\s*"
    r"(?P<zone>[a-z]{1,5})?\s*(?P<offset>[+-]\d\d?(?::?\d\d)?)?"
)
_TIME = rf"(?:[T ,_]\s*{_CLOCK})?"
_YEAR_LAST = re.compile(
    rf"(?P<a>\d\d?)[-/. ]+(?P<b>\d\d?)[-/. ]+(?P<year>\d{{4}}|\d\d){_TIME}", re.IGNORECASE
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_SURE = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<year>\d{{4,5}})[-/. ]+(?P<month>\d\d?)[-/. ]+(?P<day>\d\d?){_TIME}",
        rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d)(?:(?:[T ,_]\s*|(?=\d{{4}})){_CLOCK})?",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th)?[-/. ]*(?P<month>[a-z]{{3,}})[-/., ]*(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"(?P<month>[a-z]{{3,}})[-/. ]*(?P<day>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"(?P<year>\d{{4}})[-/. ]*(?P<month>[a-z]{{3,}})[-/. ]*(?P<day>\d\d?){_TIME}",
    )
]
_MONTHS = [name.lower() for name in month_name]
#: Each month's short names in Spanish, French, German, Italian and Portuguese, where they are not English.
_FOREIGN_MONTHS = (
    "ene gen janv|fev fév févr|mär mrz mars|abr avr|mai mag|giu juin|"
    "lug juil|ago août|set|okt ott out||dic dez déc"
)
NOT_A_DATE = np.datetime64("NaT", "D")


class Stamp(NamedTuple):
    day: np.datetime64
    #: Since its midnight, up to 24:00.
    seconds: float = 0.0
    #: Seconds by which its zone is ahead of UTC, if it says.
    offset: float = np.nan


def month_named(name: str) -> int:
    """From 1, or 0 if it is not a month."""
    word = name.lower().strip(" .")
    english = (n for n, own in enumerate(_MONTHS) if len(word) > 2 and own.startswith(word))
    foreign = (n for n, own in enumerate(_FOREIGN_MONTHS.split("|"), 1) if word in own.split())
    return next(english, 0) or next(foreign, 0)


def leading_pair(text: str) -> tuple[int, int] | None:
    """The day and month, in either order, of a date that ends in its year."""
    match = _YEAR_LAST.fullmatch(_WEEKDAY.sub("", text))
    return (int(match["a"]), int(match["b"])) if match else None


def stamp_of(text: str, day_first: bool, first_year: int | None) -> Stamp:
    """A year of two digits needs the `first_year` that it can mean."""
    text = _WEEKDAY.sub("", text) if len(text) <= 60 else ""
    match = next(filter(None, (form.fullmatch(text) for form in (_SURE[0], _YEAR_LAST, *_SURE[1:]))), None)
    if not match or (len(match["year"]) == 2 and first_year is None):
        return Stamp(NOT_A_DATE)
    year = int(match["year"])
    if len(match["year"]) == 2 and first_year:
        year = first_year + (year - first_year) % 100
    order = ("b", "a") if day_first else ("a", "b")
    month, day = match.group(*order) if match.re is _YEAR_LAST else match.group("month", "day")
    try:
        number = int(month) if month.isdigit() else month_named(month)
        return Stamp(np.datetime64(f"{year:04}-{number:02}-{int(day):02}", "D"), *_time(match))
    except ValueError:
        return Stamp(NOT_A_DATE)


def _time(match: re.Match[str]) -> tuple[float, float]:
    if not match["hour"]:
        return 0.0, np.nan
    hour, minute, second = (float(part or 0) for part in match.group("hour", "minute", "second"))
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"][0] in "Pp")
    if minute > 59 or second > 60 or (seconds := 3600 * hour + 60 * minute + second) > 86400:
        raise ValueError(match[0])
    return seconds, offset_of(match["offset"] or match["zone"] or "")


def offset_of(zone: str) -> float:
    """NaN for a zone such as PST, whose times are local as they stand."""
    if match := re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?", zone.upper()):
        return float(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0))
    return 0.0 if zone.upper() in ("Z", "UTC", "GMT") else np.nan


def first_of_month(text: str) -> str:
    """2001-03, 3/2001, Mar 2001 or 2001 Mar as a date. Anything else is left as it is."""
    text = re.sub(r"^(\d{4})(?:[-/.M](\d\d?)|(\d\d))$", r"\1-\2\3-01", text)
    text = re.sub(r"^(\d\d?)[-/.](\d{4})$", r"\2-\1-01", text)
    text = re.sub(r"^(\d{4})[-/. ]*([A-Za-z]+)$", r"1 \2 \1", text)
    return re.sub(r"^([A-Za-z]+)[-/. ]*(\d{4}|\d\d)$", r"1 \1 \2", text)


def is_date(cell: str) -> bool:
    """Whether it is a day or a month in some reading, and could hardly be a number or an id."""
    is_number = re.fullmatch(r"[-+]?\d*\.?\d*", cell := cell.strip())
    if len(cell) > 60 or (is_number and not re.fullmatch(r"(18|19|20|21)\d{6}(\d{4})?", cell)):
        return False
    return any(not np.isnat(stamp_of(first_of_month(cell), first, 1900).day) for first in (False, True))


def is_time(cell: str) -> bool:
    match = re.fullmatch(_CLOCK, cell.strip(), re.IGNORECASE)
    return bool(match and int(match["hour"]) <= 24 and int(match["minute"]) < 60)
