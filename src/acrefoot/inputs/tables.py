"""Reads tables of dates and numbers as people and spreadsheets save them."""

import csv
import io
import re
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import Dates
from .text import read_text, suggestion

if TYPE_CHECKING:  # and otherwise when first needed, since a synthetic run reads no table
    import pandas as pd

_MISSING = ["", "---", "--", "-", "na", "n/a", "#n/a", "nan", "null", "none"]
_MISSING_NUMBERS = [-9999.0, -999.0]
_TIME = r"(?:[T ]\s*\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[AaPp][Mm])?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.]?(\d\d?)[-/.]?(\d\d?){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.](\d\d?)[-/.](\d{{4}}){_TIME}")


def _plain(name: str) -> str:
    return "_".join(name.strip().lower().split())


class Table:
    """A table whose header is the first line that has one of the `keys`, or else a dotted name.

    Names match in any case.
    """

    def __init__(self, path: Path, keys: Collection[str] = ()) -> None:
        self.path = path
        lines = read_text(path).split("\n")
        at, self._separator, header = self._find_header(lines, {_plain(key) for key in keys})
        self._names = [_plain(name) for name in header]
        #: The columns' names, as they are written.
        self.columns = [name.strip() for name in header if name.strip()]

        blank = f' \t\xa0"{self._separator}'
        kept = [n for n in range(at + 1, len(lines)) if lines[n].strip(blank) and lines[n][0] != "#"]
        if not kept:
            raise InputError(f"{path}: has no rows below its header")
        self._lines = np.array(kept) + 1
        self._rows = [lines[n] for n in kept]
        self._check_widths(len(header))
        self._cells = self._parse(None)

    def _find_header(self, lines: list[str], keys: set[str]) -> tuple[int, str, list[str]]:
        for at, line in enumerate(lines[:50]):
            for separator in sorted(",;\t|", key=line.count, reverse=True):
                header = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
                if sum(map(bool, header)) > 1 and keys & {_plain(name) for name in header}:
                    return at, separator, header
                if not keys and any(re.fullmatch(r"[a-z_]+(\.[\w-]+)+", name.strip()) for name in header):
                    return at, separator, header
        named = " or ".join(sorted(keys)) or "for a dotted key"
        raise InputError(f"{self.path}: found no header line with a column named {named}")

    def _check_widths(self, width: int) -> None:
        """A row that is cut short, or split by a stray separator, would put values in the wrong columns."""
        named = max(i for i, name in enumerate(self._names) if name) + 1
        for row, line in enumerate(self._rows):
            if '"' in line or line.count(self._separator) != width - 1:
                cells = next(csv.reader([line], delimiter=self._separator, skipinitialspace=True))
                if len(cells) < named or any(cell.strip() for cell in cells[width:]) or line.count('"') % 2:
                    raise self.error(row, f"has {len(cells)} values, but the header names {named} columns")
        self._named = named

    def _parse(self, text_column: int | None) -> "pd.DataFrame":
        import pandas as pd

        # Only with commas between values is a point sure to be the decimal mark.
        as_text = text_column is not None or self._separator != ","
        return pd.read_csv(
            io.StringIO("\n".join(self._rows)),
            sep=self._separator,
            header=None,
            names=range(self._named),
            usecols=range(self._named) if text_column is None else [text_column],
            index_col=False,
            dtype=str if as_text else None,
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=True,
            low_memory=False,
        )

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, column: str) -> bool:
        return _plain(column) in self._names

    def error(self, row: int, cause: str, column: str | None = None) -> InputError:
        place = f"line {self._lines[row]}" + (f", column {column}" if column else "")
        return InputError(f"{self.path}: {place}: {cause}")

    def _position(self, column: str) -> int:
        count = self._names.count(_plain(column))
        if count == 0:
            raise InputError(f"{self.path}: has no column {column}{suggestion(column, self.columns)}")
        if count > 1:
            raise InputError(f"{self.path}: has {count} columns named {column}; keep one")
        return self._names.index(_plain(column))

    def text(self, column: str) -> "pd.Series[str]":
        at = self._position(column)
        cells = self._cells[at] if self._cells[at].dtype.kind not in "fiub" else self._parse(at)[at]
        return cells.fillna("").astype(str).str.strip()

    def numbers(self, column: str) -> NDArray[np.float64]:
        """A column's values, with NaN where one is missing."""
        cells = self._cells[self._position(column)]
        values = cells.to_numpy(float, copy=True) if cells.dtype.kind in "fiu" else self._spelt_out(column)
        if np.isinf(values).any():
            raise self.error(int(np.isinf(values).argmax()), "the value is infinite", column)
        values[np.isin(values, _MISSING_NUMBERS)] = np.nan
        return values

    def _spelt_out(self, column: str) -> NDArray[np.float64]:
        found = self.text(column)
        text = found.str.replace("\u2212", "-").str.replace(r"^\((.*)\)$", r"-\1", regex=True)
        text = text.str.replace("(?<=\\d)[ '\u2019\xa0\u202f](?=\\d{3})", "", regex=True)
        point, thousands = (",", ".") if self._has_decimal_commas(column) else (".", ",")
        grouped = text.str.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+(?:[{point}]\d*)?")
        text = text.mask(grouped, text.str.replace(thousands, ""))
        missing = text.str.lower().isin(_MISSING)
        wrong = ~(missing | text.str.fullmatch(rf"[-+]?(?:\d+[{point}]?\d*|[{point}]\d+)(?:[eE][-+]?\d+)?"))
        if wrong.any():
            row = int(wrong.argmax())
            cause = f'"{found.iloc[row]}" is not a number; leave the cell empty if the value is unknown'
            raise self.error(row, cause, column)
        return np.array(text.mask(missing, "nan").str.replace(point, ".").tolist(), dtype=float)

    def _has_decimal_commas(self, column: str) -> bool:
        """A mark that is not followed by three digits, anywhere in the table, must be the decimal one."""
        if not hasattr(self, "_decimal_commas"):
            cells = self._cells.select_dtypes(exclude="number").head(2000).fillna("").to_numpy().ravel()
            body = "\n".join(map(str, cells))
            sure = (
                r"(?m)^[-+]?(?:\d[\d ']*{0}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}}){0}\d+|[\d{1}]+{1}\d{{3}}{0}\d+)$"
            )
            commas, points = (re.search(sure.format(*marks), body) for marks in ((",", r"\."), (r"\.", ",")))
            unsure = re.search(r"(?m)^[-+]?\d{1,3}[.,]\d{3}$", body)
            if unsure and not (commas or points) and self._separator != ",":
                raise InputError(
                    f'{self.path}: column {column}: "{unsure[0]}" could have a decimal mark or a '
                    "thousands separator; save the table with commas between values"
                )
            self._decimal_commas = bool(commas and not points)
        return self._decimal_commas

    def whole_numbers(self, column: str, low: int, high: int) -> NDArray[np.int64]:
        values = self.numbers(column)
        wrong = ~((values >= low) & (values <= high) & (values % 1 == 0))
        if wrong.any():
            raise self.error(int(wrong.argmax()), f"give a whole number from {low} to {high}", column)
        return values.astype(np.int64)

    def dates(self, column: str = "date") -> Dates:
        """A column of days, written year first, or in any way that can be read only one way."""
        text = self.text(column).tolist()
        if all(len(day) in (10, 11) and day[-6] == day[-3] == "-" for day in text):
            try:
                return np.array(text, dtype="datetime64[D]")
            except ValueError:
                pass  # the row is named below
        day_first = self._is_day_first(column, text)
        dates = np.array([_date(day, day_first) for day in text], dtype="datetime64[D]")
        if np.isnat(dates).any():
            row = int(np.isnat(dates).argmax())
            raise self.error(row, f'"{text[row]}" is not a date; write it as YYYY-MM-DD', column)
        return dates

    def _is_day_first(self, column: str, text: list[str]) -> bool:
        pairs = {
            row: (int(m[1]), int(m[2])) for row, day in enumerate(text) if (m := _YEAR_LAST.fullmatch(day))
        }
        first, second = (sum(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
        if first == second == 0:
            for row, (a, b) in pairs.items():
                if a != b:
                    cause = f'"{text[row]}" could be day first or month first; write it as YYYY-MM-DD'
                    raise self.error(row, cause, column)
        return first > second

    def days(self, column: str = "date") -> Dates:
        """Dates of a table that has one row a day."""
        dates = self.dates(column)
        self.refuse_repeats(dates, column)
        return dates

    def months(self, column: str = "month") -> Dates:
        """First days of a table that has one row a month, as YYYY-MM, a date, or a year and a number."""
        text = self.text(column)
        if "year" in self and text.str.fullmatch(r"\d\d?").all():
            count = 12 * (self.whole_numbers("year", 1, 99_999) - 1970) + self.whole_numbers(column, 1, 12)
            months = (count - 1).astype("datetime64[M]")
        else:
            days = text.str.replace(r"^(\d{4})[-/.]?(\d\d?)$", r"\1-\2-01", regex=True)
            days = days.str.replace(r"^(\d\d?)[-/.](\d{4})$", r"\2-\1-01", regex=True)
            days = days.str.replace(r"^([A-Za-z]+)[-/. ]+(\d{4})$", r"1 \1 \2", regex=True)
            readings = (
                np.array([_date(day, first) for day in days], "datetime64[M]") for first in (False, True)
            )
            # Of day first and month first, the one that gives more months.
            months = max(readings, key=lambda found: len(np.unique(found[~np.isnat(found)])))
            if np.isnat(months).any():
                row = int(np.isnat(months).argmax())
                raise self.error(row, f'"{text.iloc[row]}" is not a month; write it as YYYY-MM', column)
        self.refuse_repeats(months, column)
        return months.astype("datetime64[D]")

    def refuse_repeats(self, keys: NDArray[Any], column: str) -> None:
        order = np.argsort(keys, kind="stable")
        repeats = np.flatnonzero(keys[order][1:] == keys[order][:-1])
        if repeats.size:
            first, again = order[repeats[0]], order[repeats[0] + 1]
            raise self.error(again, f"{keys[again]} is also on line {self._lines[first]}; keep one", column)


def _date(text: str, day_first: bool) -> np.datetime64:
    try:
        if match := _YEAR_FIRST.fullmatch(text):
            year, month, day = map(int, match.groups())
        elif match := _YEAR_LAST.fullmatch(text):
            month, day, year = map(int, match.group(2, 1, 3) if day_first else match.groups())
        elif (
            re.search(r"[A-Za-z]{3}", text)
            and re.search(r"\d{4}", text)
            and len(re.findall(r"\d+", text)) > 1
        ):
            import pandas as pd

            with warnings.catch_warnings(action="ignore"):
                stamp = pd.Timestamp(text)
            year, month, day = stamp.year, stamp.month, stamp.day
        else:
            raise ValueError(text)
        return np.datetime64(f"{year:04}-{month:02}-{day:02}", "D")
    except ValueError:
        return np.datetime64("NaT", "D")
