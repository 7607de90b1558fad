"""A grid's columns, as text or as numbers."""

import io
from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import Floats
from ..given import TableSource
from ..given import setting as setting
from ..limits import COLUMNS, VALUES
from ..schema.exchange import Reading
from .dates import is_date, leading_pair
from .grid import Grid, is_open, width_of
from .headings import TIME_NAMES, name_and_unit, plain
from .missing import declared_codes, without_codes
from .numbers import EITHER, TEXT, is_number, number_of, reading_of, settled_mark

if TYPE_CHECKING:  # and otherwise when first needed, since a synthetic run reads no table
    import pandas as pd

Rows = NDArray[np.int64]
_GAPS = ("na", "nan", "---")  # which are values, and not remarks


class Cells:
    """Columns go by their position."""

    def __init__(self, path: TableSource, grid: Grid, reading: Reading) -> None:
        self.path, self.grid, self.reading = path, grid, reading
        self.headings = [name.strip() for name in grid.header[: width_of(grid.header)]]
        #: Each heading without its unit: as it is written, and plain.
        self.titles = [name_and_unit(name)[0] for name in self.headings]
        self.names = list(map(plain, self.titles))
        #: What was read one way, but could have been meant another.
        self.doubts = {f"{path}: {doubt}": None for doubt in grid.doubts}
        if not grid.rows:
            raise InputError(f"{path}: has no rows below its header")
        if len(self.names) > COLUMNS or len(self.names) * len(grid.rows) > VALUES:
            raise InputError(f"{path}: has more than the {COLUMNS:,} columns or {VALUES:,} values allowed")
        #: Whether a message may advise that a cell be taken for a gap.
        self.allows_gaps = True
        self._check_widths()
        self._cells = self._parse(None)
        self._texts: dict[int, NDArray[np.object_]] = {}

    def _check_widths(self) -> None:
        """A row that is cut short, or split by a stray separator, would put values in the wrong columns."""
        grid, named = self.grid, len(self.names)
        widths = [
            len(grid.cells(line)) if '"' in line else line.count(grid.separator) + 1 for line in grid.rows
        ]
        most = max(len(grid.header), Counter(widths).most_common(1)[0][0])
        for row, (line, width) in enumerate(zip(grid.rows, widths, strict=True)):
            if is_open(line, grid.separator):
                raise self.error(row, "has a quotation mark that is never closed")
            beyond = [cell for cell in grid.cells(line)[named:] if cell.strip()] if width > named else []
            # A remark beside the table does no harm, if the header leaves room for it.
            is_remark = width <= len(grid.header) and not any(
                is_number(c) or c.lower() in _GAPS for c in beyond
            )
            if not named <= width <= most or (beyond and not is_remark):
                cause = f"has {width} values, but the header names {named} columns"
                raise self.error(row, cause + self._wrong_date())

    def _wrong_date(self) -> str:
        """So that one look at a broken file shows both of its faults."""
        for row, line in enumerate(self.grid.rows if self.names[0] in TIME_NAMES["date"] else ()):
            day = line.partition(self.grid.separator)[0].strip(' "')
            if leading_pair(day) and not is_date(day):
                return f'; and {self.place(row)} has "{day}", which is not a date'
        return ""

    def _parse(self, text_column: int | None) -> "pd.DataFrame":
        import pandas as pd

        point = self.grid.point
        is_plain = point == "always" or (point == "usual" and self.reading.decimal_mark != "comma")
        width = range(len(self.names))
        return pd.read_csv(
            io.StringIO("\n".join(self.grid.rows)),
            sep=self.grid.separator,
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
        return len(self.grid.rows)

    def place(self, row: int) -> str:
        return f"{self.grid.noun} {self.grid.places[row]}"

    def error(self, row: int, cause: str, column: int | str | None = None) -> InputError:
        name = (self.titles[column] or column + 1) if isinstance(column, int) else column
        return InputError(f"{self.path}: {self.place(row)}{f', column {name}' if name else ''}: {cause}")

    def doubt(self, at: int, cause: str) -> None:
        self.doubts[f"{self.path}: column {self.titles[at] or at + 1}: {cause}"] = None

    def text(self, at: int) -> NDArray[np.object_]:
        if at not in self._texts:
            cells = self._cells[at] if self._cells[at].dtype.kind not in "fiub" else self._parse(at)[at]
            self._texts[at] = cells.fillna("").astype(str).str.strip().to_numpy(object)
        return self._texts[at]

    def sample(self, at: int) -> list[str]:
        """The first of its cells that are not empty, which show what it holds."""
        return [str(cell).strip() for cell in self._cells[at].dropna().iloc[:50] if str(cell).strip()]

    def is_numeric(self, at: int) -> bool:
        if self._cells[at].dtype.kind in "fiu":
            return True
        kinds = Counter(is_number(cell) for cell in self.sample(at) if not _is_gap(cell))
        return kinds[True] >= kinds[False] and (kinds[True] > 0 or any(map(is_number, set(self.text(at)))))

    def is_filled(self, at: int) -> NDArray[np.bool_]:
        return self._cells[at].notna().to_numpy()

    def numbers(self, at: int, rows: Rows | None = None) -> Floats:
        """With NaN where one is empty, or is certainly a code for a missing value."""
        rows, cells = np.arange(len(self)) if rows is None else rows, self._cells[at]
        values = cells.to_numpy(float)[rows] if cells.dtype.kind in "fiu" else self._spelt_out(at, rows)
        if np.isinf(values).any():
            raise self.error(rows[np.isinf(values).argmax()], "the value is infinite", at)
        own = map(float, declared_codes(self.grid.remarks.get(at, ())))
        return without_codes(values, [*self._codes, *own])

    @cached_property
    def _codes(self) -> list[float]:
        chosen = (number_of(code) for code in self.reading.missing)
        return [*map(float, declared_codes(self.grid.notes)), *(code for code in chosen if code is not None)]

    def _spelt_out(self, at: int, rows: Rows) -> Floats:
        point, text = self._decimal_mark(at, self.text(at).tolist()), self.text(at)[rows].tolist()
        gaps = {code.lower() for code in self.reading.missing}
        values = {
            own: np.nan if own.lower() in gaps else number_of(own, point) for own in dict.fromkeys(text)
        }
        for cell in (cell for cell, value in values.items() if value is None):
            cause = f'"{cell[:60]}" is not a number; correct it'
            if self.allows_gaps and len(cell) < 20 and not any(map(str.isdigit, cell)):
                cause += f", or if it marks a gap, {setting('missing', cell)}"
            raise self.error(rows[text.index(cell)], cause, at)
        return np.array([values[cell] for cell in text], float)

    def _decimal_mark(self, at: int, text: list[str]) -> str:
        """As the column shows it, or else as it is set, or else as the other columns of numbers show it."""
        own = Counter(map(reading_of, text))
        if not own[EITHER]:
            return max(".,", key=own.__getitem__)
        chosen = {"point": ".", "comma": ",", None: None}[self.reading.decimal_mark]
        if mark := settled_mark(own) or chosen:
            return mark
        everywhere = self._readings + own
        has_point = self.grid.point != "unknown" or "." in "".join(declared_codes(self.grid.notes))
        if has_point and not everywhere[","]:
            return "."
        if mark := settled_mark(self._readings):
            return mark
        row = [reading_of(cell) for cell in text].index(EITHER)
        cause = "could have a decimal mark or a thousands separator; say which the decimal mark is"
        raise self.error(row, f'"{text[row]}" {cause} with {setting("decimal_mark", "point")} or comma', at)

    @cached_property
    def _readings(self) -> Counter[str]:
        found = Counter[str]()
        for _, cells in self._cells.items():
            own = Counter(map(reading_of, map(str, cells.dropna())))
            found += Counter() if own[TEXT] else own
        return found

    def whole_numbers(self, at: int, low: int, high: int) -> NDArray[np.int64]:
        values = self.numbers(at)
        wrong = ~((values >= low) & (values <= high) & (values % 1 == 0))
        if wrong.any():
            raise self.error(int(wrong.argmax()), f"give a whole number from {low} to {high}", at)
        return values.astype(np.int64)


def _is_gap(cell: str) -> bool:
    return (value := number_of(cell)) is not None and value != value
