"""The units and times of a netCDF file, whether it holds series or maps."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import cftime
import numpy as np

from ...errors import InputError

if TYPE_CHECKING:
    import xarray

_ZONE = re.compile(r"(?<=\d:\d\d)(?:\.0*)?\s*(?:UTC|GMT)?\s*([+-]\d\d?(?::?\d\d)?)$")


def attribute(attributes: Mapping[Any, Any], *names: str) -> Any:
    """The first of some, in any case and with or without underscores."""
    found = {re.sub(r"[\W_]", "", str(name).lower()): value for name, value in attributes.items()}
    value = next((found[name] for name in names if name in found), None)
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def unit_attribute(attributes: Mapping[Any, Any]) -> str:
    """However its name is spelt."""
    loose = [re.sub(r"[\W_]", "", name.lower()) for name in map(str, attributes) if "unit" in name.lower()]
    unit = attribute(attributes, "units", "unit", "uom", *(name for name in loose if "time" not in name))
    return "" if unit is None or str(unit) == "1" else str(unit).strip()


def has_time_unit(attributes: Mapping[Any, Any]) -> bool:
    return bool(re.search(" since |^day as %Y%m%d", unit_attribute(attributes), re.IGNORECASE))


def times_of(path: object, file: "xarray.Dataset", name: str) -> tuple[list[str], str | None]:
    """The text of each time, which stands for its bounds if it has any, and the name of those."""
    time = file[name]
    units, calendar = unit_attribute(time.attrs), str(attribute(time.attrs, "calendar") or "standard").lower()
    guesses = (attribute(time.attrs, "bounds"), f"{name}_bnds", f"{name}_bounds")
    bounds = next(
        (own for own in guesses if own in file.variables and file[own].shape == (time.size, 2)), None
    )
    values = np.asarray((file[bounds] if bounds else time).values)
    try:
        if not np.isfinite(values).all():
            raise ValueError("a time is missing")
        if " as %" in units:  # CDO's absolute times, such as 20010113.5
            dates = [
                datetime.strptime(f"{own // 1:.0f}", "%Y%m%d") + timedelta(own % 1) for own in values.flat
            ]
            units = "days since 1900-01-01"
            values = np.reshape(cftime.date2num(dates, units, calendar), values.shape)
        if match := re.match(r"(?i)\s*(month|year)s? since (\d+)-?(\d*)", units):
            return _months(values.min(axis=1) if bounds else values, *match.groups()), bounds
        return _instants(values, units, calendar), bounds
    except (ValueError, OverflowError) as error:
        raise InputError(f'{path}: {name}: its times in "{units}" cannot be read ({error})') from None


def _months(values: Any, step: str, year: str, month: str) -> list[str]:
    is_yearly = step.lower() == "year"
    counts = np.floor(values + 1e-3).astype(np.int64) * (12 if is_yearly else 1)
    months = (12 * (int(year) - 1970) + int(month or 1) - 1 + counts).astype("datetime64[M]")
    return months.astype("datetime64[D]" if is_yearly else "datetime64[M]").astype(str).tolist()


def _instants(values: Any, units: str, calendar: str) -> list[str]:
    """A time is in UTC unless its unit names a zone. One with bounds is the start of its period."""
    zone = _ZONE.search(units)
    units = re.sub(
        r"^\w+ since", lambda match: match[0].lower(), units[: zone.start()] if zone else units, flags=re.I
    )
    times = np.asarray(cftime.num2date(values, units, calendar))
    # Rounded to the minute, or to as many as single precision can tell apart.
    second, first = cftime.num2date([float(np.spacing(np.abs(values).max())), 0], units, calendar)
    error = (second - first).total_seconds() if values.dtype.kind == "f" else 0
    step = next((own for own in (60, 300, 900) if 2 * error <= own), 3600)
    starts = [_rounded(time, step) for time in (times.min(axis=1) if times.ndim == 2 else times)]
    spans = [abs(b - a) for a, b in (times if times.ndim == 2 else pairwise(starts))]
    is_monthly = bool(spans) and all(27 <= span.days <= 31 for span in spans)
    if calendar in ("360_day", "366_day", "all_leap") and not is_monthly:
        raise ValueError(f"the calendar {calendar} has days that no real year has")
    if times.ndim == 2 and min(spans) > timedelta(hours=22):
        inside = (
            start + min(span / 2, timedelta(days=14)) for start, span in zip(starts, spans, strict=True)
        )
        is_daily = max(spans) < timedelta(hours=26)
        starts = [own - timedelta(minutes=1) for own in inside] if is_daily or is_monthly else starts
        return [_day(own)[: -3 if is_monthly else None] for own in starts]
    if calendar == "360_day":
        return [_day(own)[:-3] for own in starts]
    return [f"{_day(own)} {own.hour:02}:{own.minute:02}{zone[1] if zone else 'Z'}" for own in starts]


def _rounded(time: Any, step: int) -> Any:
    """23:59:59 itself is the end of a day, and stays in it."""
    seconds = 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6
    return (
        time
        if abs(seconds - 86399) < 0.01
        else time + timedelta(seconds=step * round(seconds / step) - seconds)
    )


def _day(time: Any) -> str:
    return f"{time.year:04}-{time.month:02}-{time.day:02}"
