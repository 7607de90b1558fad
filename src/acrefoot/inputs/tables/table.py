"""Columns of dates, numbers and text, from a table as people and spreadsheets save it."""

import io
import re
from collections import Counter
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import Dates, Floats
from ..limits import COLUMNS, VALUES
from ..schema.base import conversion
from ..schema.system import System
from ..text import suggestion
from .dates import date_of, first_of_month, leading_pair
from .formats import read_grid
from .grid import DATE_NAMES, is_open, name_and_unit, plain
from .numbers import EITHER, ENOUGH, MISSING_NUMBERS, TEXT, number_of, reading_of, settled_mark
from .publishers import repeated
from .units import unit_named

if TYPE_CHECKING:  # and otherwise when first needed, since a synthetic run reads no table
    import pandas as pd

_SUFFIXES = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".xlsx", ".nc")
_DATE_PARTS = ("year", "month", "day")


def find_table(folder: Path, name: str) -> Path:
    """A table of that name, or else the same one saved in another format."""
    stem = name.removesuffix(".gz").rpartition(".")[0] or name
    paths = [folder / name, *(folder / f"{stem}{suffix}" for suffix in _SUFFIXES)]
    return next((path for path in paths if path.is_file()), paths[0])


class Table:
    """A table whose header has one of the `keys`, or else a dotted name. Names match in any case.

    `days`, `months` and `once_each` may drop rows, so call them before reading other columns.
    """

    def __init__(self, path: Path, system: System, keys: Collection[str] = ()) -> None:
        self.path, self._reading = path, system.reading
        grid = read_grid(path, {*map(plain, keys), *(DATE_NAMES if "date" in keys else ())}, system)
        if grid is None:
            named = " or ".join(keys) or "for a dotted key"
            raise InputError(f"{path}: found no header line with a column named {named}")
        self._grid, self.kind = grid, grid.kind
        self._read_header()
        if not grid.rows:
            raise InputError(f"{path}: has no rows below its header")
        if len(self._names) > COLUMNS or len(self._names) * len(grid.rows) > VALUES:
            raise InputError(f"{path}: has more than the {COLUMNS:,} columns or {VALUES:,} values allowed")
        self._check_widths()
        self._cells = self._parse(None)

    def _read_header(self) -> None:
        grid = self._grid
        width = max(at for at, name in enumerate(grid.header) if name.strip()) + 1
        self._headings = [name.strip() for name in grid.header[:width]]
        self._names = [plain(name_and_unit(name)[0]) for name in self._headings]
        self._units = [name_and_unit(name)[1] for name in self._headings]
        #: The columns' names, as they are written.
        self.columns = [name_and_unit(name)[0] for name in self._headings if name]
        first = [cell.strip() for cell in grid.cells(grid.rows[0])] if grid.rows else []
        has_units = any(map(unit_named, first)) or ("-" in first and set(first) <= {"", "-"})
        if has_units and not any(cell[:1].isdigit() for cell in first if not unit_named(cell)):
            below = [cell.strip("()[]-") for cell in first] + [""] * width
            self._units = [
                f"{own} or {unit}" if own and unit and unit_named(own) != unit_named(unit) else own or unit
                for own, unit in zip(self._units, below, strict=False)
            ]
            del grid.rows[0], grid.places[0]
        if not set(self._names).issuperset(_DATE_PARTS):
            for name in [name for name in DATE_NAMES if name in self._names][:1]:
                self._names[self._names.index(name)] = "date"

    def _check_widths(self) -> None:
        """A row that is cut short, or split by a stray separator, would put values in the wrong columns."""
        grid, named = self._grid, len(self._names)
        widths = [
            len(grid.cells(line)) if '"' in line else line.count(grid.separator) + 1 for line in grid.rows
        ]
        most = max(len(grid.header), Counter(widths).most_common(1)[0][0])
        for row, (line, width) in enumerate(zip(grid.rows, widths, strict=True)):
            if is_open(line, grid.separator):
                raise self.error(row, "has a quotation mark that is never closed")
            beyond = [cell for cell in grid.cells(line)[named:] if cell.strip()] if width > named else []
            # A remark beside the table does no harm, if the header leaves room for it.
            is_remark = width <= len(grid.header) and all(number_of(cell) is None for cell in beyond)
            if not named <= width <= most or (beyond and not is_remark):
                cause = f"has {width} values, but the header names {named} columns"
                raise self.error(row, cause + self._wrong_date())

    def _wrong_date(self) -> str:
        """So that one look at a broken file shows both of its faults."""
        for row, line in enumerate(self._grid.rows if self._names[0] == "date" else ()):
            day = line.partition(self._grid.separator)[0].strip(' "')
            if leading_pair(day) and all(np.isnat(date_of(day, first, 1900)) for first in (False, True)):
                return f'; and {self._place(row)} has "{day}", which is not a date'
        return ""

    def _parse(self, text_column: int | None) -> "pd.DataFrame":
        import pandas as pd

        point = self._grid.point
        is_plain = point == "always" or (point == "usual" and self._reading.decimal_mark != "comma")
        width = range(len(self._names))
        return pd.read_csv(
            io.StringIO("\n".join(self._grid.rows)),
            sep=self._grid.separator,
            header=None,
            names=width,
            usecols=width if text_column is None else [text_column],
            index_col=False,
            dtype=None if is_plain and text_column is None else str,
            keep_default_na=False,
            na_values=[""],
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )

    def __len__(self) -> int:
        return len(self._grid.rows)

    def __contains__(self, column: str) -> bool:
        return bool(self._matches(column)) or (column == "date" and set(self._names).issuperset(_DATE_PARTS))

    def _place(self, row: int) -> str:
        return f"{self._grid.noun} {self._grid.places[row]}"

    def error(self, row: int, cause: str, column: str | None = None) -> InputError:
        return InputError(f"{self.path}: {self._place(row)}{f', column {column}' if column else ''}: {cause}")

    def _matches(self, column: str) -> list[int]:
        """By its name, or else by that with a unit after it, as in flow_cfs."""
        name = plain(column)
        names = list(enumerate(self._names))
        return [at for at, own in names if name in (own, plain(self._headings[at]))] or [
            at for at, own in names if own.startswith(f"{name}_") and unit_named(own[len(name) :])
        ]

    def _position(self, column: str) -> int:
        if not (found := self._matches(column)):
            raise InputError(f"{self.path}: has no column {column}{suggestion(column, self.columns)}")
        if len(found) > 1:
            raise InputError(f"{self.path}: has {len(found)} columns named {column}; keep one")
        return found[0]

    def others(self, columns: Iterable[str]) -> list[str]:
        """The headings of all but some columns."""
        used = {at for column in columns for at in self._matches(column)}
        return [name_and_unit(name)[0] for at, name in enumerate(self._headings) if name and at not in used]

    def text(self, column: str) -> "pd.Series[str]":
        at = self._position(column)
        cells = self._cells[at] if self._cells[at].dtype.kind not in "fiub" else self._parse(at)[at]
        return cells.fillna("").astype(str).str.strip()

    def declared_unit(self, column: str) -> str:
        """As the table spells it, if it gives one."""
        at = self._position(column)
        is_suffixed = plain(column) not in (self._names[at], plain(self._headings[at]))
        return self._units[at] or (self._names[at][len(plain(column)) + 1 :] if is_suffixed else "")

    def unit(self, column: str, usual: str) -> str:
        """The unit that is set or declared for a column, which must measure what the `usual` one does."""
        settings = {plain(pattern): unit for pattern, unit in self._reading.units.items()}
        fitting = [u for p, u in settings.items() if fnmatchcase(plain(column), p) and conversion(u, usual)]
        spelt = settings.get(plain(column)) or (fitting[-1] if fitting else self.declared_unit(column))
        unit = unit_named(spelt) if spelt else usual
        if unit is None or not conversion(unit, usual):
            raise InputError(
                f'{self.path}: column {column}: "{spelt}" is not a known unit that converts to {usual}; '
                f"give one with --set reading.units.{column}=UNIT"
            )
        return unit

    def numbers(self, column: str, unit: str | None = None) -> Floats:
        """A column's values, in `unit` if one is given, with NaN where one is missing."""
        cells = self._cells[self._position(column)]
        values = cells.to_numpy(float, copy=True) if cells.dtype.kind in "fiu" else self._spelt_out(column)
        if np.isinf(values).any():
            raise self.error(int(np.isinf(values).argmax()), "the value is infinite", column)
        values[np.isin(values, MISSING_NUMBERS)] = np.nan
        return values * conversion(self.unit(column, unit), unit) if unit else values

    def _spelt_out(self, column: str) -> Floats:
        text = self.text(column).tolist()
        point = self._decimal_mark(column, text)
        values = {cell: number_of(cell, point) for cell in dict.fromkeys(text)}
        for cell in (cell for cell, value in values.items() if value is None):
            cause = f'"{cell[:60]}" is not a number; leave the cell empty if the value is unknown'
            raise self.error(text.index(cell), cause, column)
        return np.array([values[cell] for cell in text], float)

    def _decimal_mark(self, column: str, text: list[str]) -> str:
        """As the column shows it, or else as it is set, or else as the other columns of numbers show it."""
        own = Counter(map(reading_of, text))
        if not own[EITHER]:
            return max(".,", key=own.__getitem__)
        chosen = {"point": ".", "comma": ",", None: None}[self._reading.decimal_mark]
        if mark := settled_mark(own) or chosen:
            return mark
        everywhere = self._readings + own
        if self._grid.point != "unknown" and not everywhere[","]:
            return "."
        if mark := settled_mark(self._readings):
            return mark
        row = [reading_of(cell) for cell in text].index(EITHER)
        cause = "could have a decimal mark or a thousands separator; say which the decimal mark is"
        raise self.error(row, f'"{text[row]}" {cause} with --set reading.decimal_mark=point or comma', column)

    @cached_property
    def _readings(self) -> Counter[str]:
        found = Counter[str]()
        for _, cells in self._cells.items():
            own = Counter(map(reading_of, map(str, cells.dropna())))
            found += Counter() if own[TEXT] else own
        return found

    def whole_numbers(self, column: str, low: int, high: int) -> NDArray[np.int64]:
        values = self.numbers(column)
        wrong = ~((values >= low) & (values <= high) & (values % 1 == 0))
        if wrong.any():
            raise self.error(int(wrong.argmax()), f"give a whole number from {low} to {high}", column)
        return values.astype(np.int64)

    def dates(self) -> Dates:
        """The `date` column, or the columns `year`, `month` and `day`."""
        if self._matches("date") or "date" not in self:
            text = self.text("date").tolist()
        else:
            text = ["-".join(parts) for parts in zip(*map(self.text, _DATE_PARTS), strict=True)]
        if all(len(day) in (10, 11) and day[0].isdigit() and day[-6] == day[-3] == "-" for day in text):
            try:
                return np.array(text, dtype="datetime64[D]")
            except ValueError:
                pass  # the row is named below
        return self._read_dates(text, self._is_day_first(text), "date")

    def _read_dates(self, text: list[str], day_first: bool, column: str) -> Dates:
        dates = np.array([date_of(day, day_first, self._reading.first_year) for day in text], "datetime64[D]")
        for row in np.flatnonzero(np.isnat(dates))[:1]:
            cause = f"is not a {column}; write it as {'YYYY-MM' if column == 'month' else 'YYYY-MM-DD'}"
            if not np.isnat(date_of(text[row], day_first, 2000)) and not self._reading.first_year:
                cause = "has no century; give the earliest year, as in --set reading.first_year=1950"
            found = self.text(column).iloc[row] if self._matches(column) else text[row]
            raise self.error(row, f'"{found[:60]}" {cause}', column)
        return dates

    def _is_day_first(self, text: list[str]) -> bool:
        pairs = {row: pair for row, day in enumerate(text) if (pair := leading_pair(day))}
        first, second = (sum(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
        chosen = self._reading.dates
        is_unsure = not chosen and any(re.fullmatch(r"\d\d-\d\d-\d\d", text[row]) for row in pairs)
        if max(first, second) >= (ENOUGH if chosen else 1) and not is_unsure:
            return first > second
        for row in (row for row, (a, b) in pairs.items() if a != b and not chosen):
            cause = (
                "could be day first or month first; write it as YYYY-MM-DD, or --set reading.dates=day-first"
            )
            raise self.error(row, f'"{text[row]}" {cause} or month-first', "date")
        return chosen == "day-first"

    def days(self) -> Dates:
        """Dates of a table that has one row a day."""
        return self.once_each(self.dates(), "date")

    def has_months(self) -> bool:
        """Whether its rows are months, as their heading or the first of their dates say."""
        if not self._matches("date"):
            return "date" not in self and "month" in self
        days = [first_of_month(day) for day in self.text("date")[:24]]
        months = max(len({str(date_of(day, first, 1900))[:-3] for day in days}) for first in (False, True))
        is_ambiguous = months <= 12 and any(map(leading_pair, days))  # 1/2, 1/3, 1/4 may be days
        return months > max(0.75 * len(days), 1) and not is_ambiguous

    def months(self, column: str = "month") -> Dates:
        """First days of a table that has one row a month, as YYYY-MM, a date, or a year and a number."""
        text = self.text(column)
        self._units = [re.sub(r"(?i)\s*(/|per)\s*month$", "", unit) for unit in self._units]
        if "year" in self and text.str.fullmatch(r"\d\d?").all():
            count = 12 * (self.whole_numbers("year", 1, 99_999) - 1970) + self.whole_numbers("month", 1, 12)
            months = (count - 1).astype("datetime64[M]")
        else:
            days = list(map(first_of_month, text))
            # Of day first and month first, the one that gives more months.
            readings = ({str(date_of(day, first, 1900))[:-3] for day in days} for first in (False, True))
            counts = [len(found - {""}) for found in readings]
            months = self._read_dates(days, counts[1] > counts[0], column).astype("datetime64[M]")
        return self.once_each(months, column).astype("datetime64[D]")

    def once_each(self, keys: NDArray[Any], column: str) -> NDArray[Any]:
        """Refuse rows that repeat a key, or drop them as `reading` says. Return the keys that are left."""
        order = np.argsort(keys, kind="stable")
        repeats = np.flatnonzero(keys[order][1:] == keys[order][:-1])
        if not repeats.size:
            return keys
        if self._reading.repeated_dates == "refuse":
            first, again = order[repeats[0]], order[repeats[0] + 1]
            raise self.error(again, repeated(keys[again], self._place(first)), column)
        kept = np.sort(np.delete(order, repeats + (self._reading.repeated_dates == "first")))
        grid, self._cells = self._grid, self._cells.iloc[kept].reset_index(drop=True)
        grid.rows, grid.places = [grid.rows[row] for row in kept], [grid.places[row] for row in kept]
        return keys[kept]
