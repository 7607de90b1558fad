"""Finds the columns that date a table's rows, and reads when each row is."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, ONE_MONTH, Dates, Floats
from ..given import setting
from ..text import suggestion
from .cells import Cells, Rows
from .dates import first_of_month, is_date, is_time, leading_pair, month_named, offset_of, stamp_of
from .headings import TIME_NAMES, plain
from .numbers import ENOUGH

DAY = 86400.0  # seconds
Period = Literal["day", "month", "year", "water_year"]
#: Headings of dates that say when a row was written, and not what it is for.
_OF_THE_FILE = re.compile("retriev|modif|updat|creat|issued|publish|download|_prod")
_FORMS = {"date": "YYYY-MM-DD", "month": "YYYY-MM", "time of day": "HH:MM"}


@dataclass(frozen=True)
class Stamps:
    """When each row is, as it is written. A month or a year has its first day."""

    names: Period
    days: Dates
    seconds: Floats
    #: Seconds ahead of UTC, or NaN where no zone is stated.
    offsets: Floats

    @classmethod
    def of(cls, names: Period, days: Dates) -> "Stamps":
        return cls(names, days.astype("datetime64[D]"), np.zeros(len(days)), np.full(len(days), np.nan))

    def __getitem__(self, rows: Rows) -> "Stamps":
        return Stamps(self.names, self.days[rows], self.seconds[rows], self.offsets[rows])

    @property
    def instants(self) -> Floats:
        """Seconds since 1970."""
        return DAY * self.days.astype(np.int64) + self.seconds - np.nan_to_num(self.offsets)

    def spelt(self, row: int) -> str:
        if self.names.endswith("year"):
            return str(self.days[row] + (364 if self.names == "water_year" else 0) * ONE_DAY)[:-6]
        minutes = int(self.seconds[row] // 60)
        clock = f" {minutes // 60:02}:{minutes % 60:02}" * bool(self.seconds.any())
        return str(self.days[row])[:-3] if self.names == "month" else f"{self.days[row]}{clock}"


class Clock:
    """A column of dates may have any heading. A date may also be in parts, and its time beside it."""

    def __init__(self, cells: Cells, first_month: int) -> None:
        self._cells, self._first_month = cells, first_month
        named = {part: self._named(names) for part, names in TIME_NAMES.items()}
        parts = {part: found[0] for part, found in named.items() if found}
        if days := [at for at in named["day"] if self._is_all(at, r"\d\d?(\.0)?")]:
            parts["day"] = days[0]
        else:
            parts.pop("day", None)
        if (date := self._dates(named)) is not None:
            parts = {part: at for part, at in parts.items() if part in ("time", "minute", "zone")}
            parts["date"] = date
        else:
            parts.pop("date", None)
            if not {"year", "water_year"} & set(parts):
                has_years = "month" in parts and not self._is_all(parts["month"], r"\d\d?|[^\W\d]+")
                parts = {"date": parts["month"]} if has_years else {}
            elif "month" in parts and self._is_of_dates(parts["month"], is_month=True):
                parts = {"date": parts["month"]}
        times = [at for at in named["time"] if at != parts.get("date") and self._is_of_times(at)]
        parts.pop("time", None)
        #: The position of each part of the date.
        self.parts = parts | ({"time": times[0]} if times and parts else {})
        #: Those, and the columns that only repeat them.
        self.columns = {*self.parts.values(), *(at for part in ("year", "water_year") for at in named[part])}
        self.columns |= {at for at in (*named["month"], *days) if cells.names[at] not in ("mm", "dd")}
        self.columns |= set(named["day_of_year"])

    def _named(self, names: tuple[str, ...]) -> list[int]:
        return [at for name in names for at, own in enumerate(self._cells.names) if own == name]

    def _is_all(self, at: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell) for cell in self._cells.sample(at))

    def _is_of_dates(self, at: int, is_month: bool = False) -> bool:
        cells = self._cells.sample(at)[:9]
        return 2 * sum(is_date(first_of_month(cell) if is_month else cell) for cell in cells) > len(cells)

    def _is_of_times(self, at: int) -> bool:
        cells = self._cells.sample(at)
        return bool(cells) and all(is_time(f"{cell}:00" if len(cell) < 3 else cell) for cell in cells)

    def _dates(self, named: dict[str, list[int]]) -> int | None:
        cells = self._cells
        if chosen := {plain(key): name for key, name in cells.reading.columns.items()}.get("date"):
            if plain(chosen) in cells.names:
                return cells.names.index(plain(chosen))
            if not any(named.values()):
                raise InputError(f"{cells.path}: has no column {chosen}{suggestion(chosen, cells.titles)}")
        if found := [at for at in named["date"] if self._is_of_dates(at)]:
            if (
                cells.names.count(cells.names[found[0]]) > 1
                and len({*map(tuple, map(cells.text, found))}) > 1
            ):
                raise InputError(
                    f"{cells.path}: has several columns named {cells.titles[found[0]]}; keep one"
                )
            return found[0]
        found = [at for at in range(min(len(cells.names), 40)) if self._is_of_dates(at)]
        found = [at for at in found if not _OF_THE_FILE.search(cells.names[at])] or found
        best = max(found, key=lambda at: len(set(cells.text(at))), default=None)
        if named["water_year"] or named["year"]:
            # The dates are those of the rows if they are much finer than the parts, and not a peak's, say.
            parts = [
                at for part in ("year", "water_year", "month", "day", "day_of_year") for at in named[part]
            ]
            periods = set(zip(*map(cells.text, parts), strict=True)) if found else ()
            return best if best is not None and len(set(cells.text(best))) > 2 * len(periods) else None
        # Where no column holds dates, the one that is named for them is told what is wrong with it.
        return next(iter(named["date"]), None) if best is None else best

    @property
    def column(self) -> int:
        """The one to name in a message."""
        order = ("date", "day", "day_of_year", "month", "water_year", "year")
        return next(self.parts[part] for part in order if part in self.parts)

    @cached_property
    def stamps(self) -> Stamps:
        if not self.parts:
            raise InputError(
                f"{self._cells.path}: has no column of dates; add one, or columns named year, month and day"
            )
        stamps = self._from_dates() if "date" in self.parts else self._from_parts()
        if "time" in self.parts and stamps.names == "day" and not stamps.seconds.any():
            stamps = self._with_times(stamps)
        if np.isnan(stamps.offsets).all():
            stamps = replace(stamps, offsets=self._offsets(stamps))
        return self._closed(stamps) if self._cells.grid.has_period_ends else stamps

    def _offsets(self, stamps: Stamps) -> Floats:
        """From a column of zones, or from a heading such as "Time (UTC)"."""
        if "zone" in self.parts:
            return np.array([offset_of(zone) for zone in self._cells.text(self.parts["zone"])])
        headings = " ".join(self._cells.headings[at] for at in self.parts.values())
        zone = re.search(r"(?<![a-z])(?:UTC|GMT)(?:[+-][\d:]+)?(?![a-z])", headings, re.IGNORECASE)
        return np.full(len(stamps.days), offset_of(zone[0]) if zone and stamps.seconds.any() else np.nan)

    def _closed(self, stamps: Stamps) -> Stamps:
        """Where a stamp ends its period, a time of 00:00 is 24:00 of the day before."""
        at = self.parts.get("time", self.column)
        is_midnight = np.array([bool(re.search(r"\b0?0:?00(:00)?$", own)) for own in self._cells.text(at)])
        is_midnight &= stamps.seconds == 0
        if self._cells.reading.stamps or not is_midnight.any():
            return stamps
        cause = "00:00 was taken for the end of a period, as HEC-DSS means it"
        self._cells.doubt(at, f"{cause}; if it is the start, {setting('stamps', 'start')}")
        return replace(
            stamps, days=stamps.days - ONE_DAY * is_midnight, seconds=stamps.seconds + DAY * is_midnight
        )

    def _from_dates(self) -> Stamps:
        at = self.parts["date"]
        text = self._cells.text(at).tolist()
        is_month = self._cells.names[at] in TIME_NAMES["month"]
        if not is_month and all(
            len(d) in (10, 11) and d[0].isdigit() and d[-6] == d[-3] == "-" for d in text
        ):
            try:
                return Stamps.of("day", np.array(text, dtype="datetime64[D]"))
            except ValueError:
                pass  # the row is named below
        # Six digits could also be a day with no century, unless there are enough to show that they are not.
        is_doubtful = re.fullmatch(r"\d{6}", text[0]) and not is_month and len(set(text)) < ENOUGH
        if first_of_month(text[0]) != text[0] and not is_doubtful:
            text, is_month = list(map(first_of_month, text)), True
        stamps = self._read(text, self._is_day_first(text, is_month), at, "month" if is_month else "date")
        has_whole_months = is_month and not (stamps.seconds.any() or self._cells.reading.stamps == "end")
        if has_whole_months or text != self._cells.text(at).tolist():
            return Stamps.of("month", stamps.days.astype("datetime64[M]"))
        return stamps

    def _read(self, text: list[str], day_first: bool, at: int | None, noun: str) -> Stamps:
        cells, first_year = self._cells, self._cells.reading.first_year
        known = {day: stamp_of(day, day_first, first_year) for day in dict.fromkeys(text)}
        days, seconds, offsets = zip(*map(known.__getitem__, text), strict=True)
        stamps = Stamps("day", np.array(days, "datetime64[D]"), np.array(seconds), np.array(offsets))
        for row in np.flatnonzero(np.isnat(stamps.days))[:1]:
            cause = f"is not a {noun}; write it as {_FORMS[noun]}"
            if not np.isnat(stamp_of(text[row], day_first, 2000).day) and not first_year:
                cause = f"has no century; give the earliest year, as in {setting('first_year', '1950')}"
            if at is not None and noun != "time of day" and re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text[row]):
                cause += ", or if it is a spreadsheet's count of days, format the column as dates"
            found = text[row] if at is None else cells.text(at)[row]
            raise cells.error(row, f'"{found[:60]}" {cause}', "date" if at is None else at)
        return stamps

    def _is_day_first(self, text: list[str], is_month: bool) -> bool:
        pairs = {row: pair for row, day in enumerate(text) if (pair := leading_pair(day))}
        first, second = (sum(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
        chosen = self._cells.reading.dates
        is_unsure = not chosen and any(re.fullmatch(r"\d\d-\d\d-\d\d", text[row]) for row in pairs)
        if max(first, second) >= (ENOUGH if chosen else 1) and not is_unsure:
            return first > second
        doubtful = [row for row, (a, b) in pairs.items() if a != b]
        if doubtful and not is_unsure and (is_month or not chosen):
            # The firsts of successive months would otherwise be the first twelve days of each January.
            gaps = [
                np.diff(np.unique([stamp_of(day, way, 1900).day for day in text])) for way in (False, True)
            ]
            monthly = [bool(own.size and (own >= np.timedelta64(28, "D")).all()) for own in gaps]
            has_years = all((own > np.timedelta64(27, "D")).any() for own in gaps)
            if monthly[0] != monthly[1] and (is_month or has_years):
                return monthly[1]
        for row in doubtful[: not chosen]:
            cause = "could be day first or month first; write it as YYYY-MM-DD, or " + setting(
                "dates", "day-first"
            )
            raise self._cells.error(row, f'"{text[row]}" {cause} or month-first', self.parts["date"])
        return chosen == "day-first"

    def _from_parts(self) -> Stamps:
        cells, parts = self._cells, self.parts
        is_finer = bool({"month", "day_of_year"} & set(parts))
        is_water_year = "water_year" in parts and not (is_finer and "year" in parts)
        years = cells.whole_numbers(at := parts["water_year" if is_water_year else "year"], 2, 99_999)
        # A note may explain the column, as in "year_nu: Water year".
        meaning = rf"(?im)^\W*{re.escape(cells.titles[at])}\W+water year"
        is_water_year |= not is_finer and bool(re.search(meaning, "\n".join(cells.grid.notes)))
        before = (13 - self._first_month) % 12 * is_water_year  # months by which the year begins early
        starts = (12 * (years - 1970) - before).astype("datetime64[M]")
        if "month" not in parts:
            if "day_of_year" not in parts:
                return Stamps.of("water_year" if is_water_year else "year", starts)
            days = starts + (cells.whole_numbers(parts["day_of_year"], 1, 366) - 1) * ONE_DAY
            for row in np.flatnonzero(days >= starts + 12 * ONE_MONTH)[:1]:
                raise cells.error(row, f"{years[row]} has no day 366", parts["day_of_year"])
            return Stamps.of("day", days)
        numbers = np.array([month_named(name) for name in cells.text(parts["month"])])
        if not numbers.all():
            numbers = cells.whole_numbers(parts["month"], 1, 12)
        months = starts + (numbers - 1 + before) % 12 * ONE_MONTH
        if "day" not in parts:
            return Stamps.of("month", months)
        text = zip(months.astype(str), cells.whole_numbers(parts["day"], 1, 31), strict=True)
        return self._read([f"{month}-{day:02}" for month, day in text], False, None, "date")

    def _with_times(self, stamps: Stamps) -> Stamps:
        cells, at = self._cells, self.parts["time"]
        times = cells.text(at).tolist()
        if max(map(len, times)) <= 2:
            minutes = cells.text(self.parts["minute"]) if "minute" in self.parts else [""] * len(times)
            times = [f"{hour or 0}:{minute:0>2}" for hour, minute in zip(times, minutes, strict=True)]
        timed = self._read([f"2000-01-01 {time:0>4}" for time in times], False, at, "time of day")
        return replace(timed, days=stamps.days)
