"""Series, from a table as agencies publish it and as people and spreadsheets save it."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...hydrology.water_year import ONE_DAY, Dates, Floats
from ..given import TableSource
from ..schema.system import System
from ..units import unit_of, usual_spelling
from .cells import Cells, Rows, setting
from .checking import checked
from .clock import Clock
from .converting import factors
from .finding import Finder, Place
from .formats import read_grid, table_bytes
from .headings import TIME_NAMES, YEAR_AND_MONTH, plain
from .layouts import IsHeader, has_name
from .ordering import Order, in_order
from .sites import Roles
from .stated import StatedUnits, fits
from .steps import Kind, Periods, Step, by_day

_DATING = {*TIME_NAMES["date"], *TIME_NAMES["water_year"], *TIME_NAMES["year"], "month", *YEAR_AND_MONTH}


@dataclass(frozen=True)
class TimeSeries:
    """A value for each day, month or year that is listed, in order. That of a flow is its mean rate."""

    step: Step
    starts: Dates
    lengths: NDArray[np.int64]
    #: The day that each names, or the last of the month or year that it names.
    days: Dates
    values: Floats
    #: The unit that the table or a setting states for it, if any.
    stated: str
    is_subdaily: bool = False

    def daily(self) -> tuple[Dates, Floats]:
        """Each day of each period, with that period's value."""
        within = np.arange(self.lengths.sum()) - np.repeat(
            np.cumsum(self.lengths) - self.lengths, self.lengths
        )
        return np.repeat(self.starts, self.lengths) + within * ONE_DAY, np.repeat(self.values, self.lengths)


class Table:
    """Its header has dates or one of the `keys`, unless `is_header` tells it. Names match in any case."""

    def __init__(
        self,
        path: TableSource,
        system: System,
        keys: Collection[str] = (),
        is_header: IsHeader | None = None,
        data: bytes | None = None,
    ) -> None:
        """`data` is the file's contents, if they have already been read."""
        data = table_bytes(path) if data is None else data
        self.path, self._reading = path, system.reading
        named = is_header or has_name({*map(plain, keys), *_DATING})
        if (grid := read_grid(path, data, system, named, is_dated=not is_header)) is None:
            wanted = (
                " or ".join(keys) if is_header else " or ".join(["of dates", *(f"named {k}" for k in keys)])
            )
            place = "header line with a" if isinstance(path, Path) else "index or"
            raise InputError(f"{path}: found no {place} column {wanted}")
        self.cells, self.kind = Cells(path, grid, system.reading), grid.kind
        self.clock = Clock(self.cells, system.first_month)
        observed = (column for own in system.observations.values() for column in own.columns)
        names = [*system.series, *system.totals, *observed, *keys]
        self.roles = Roles(self.cells, self.clock, {*map(plain, (*names, *system.reading.columns.values()))})
        self._units = StatedUnits(self.cells, self.roles)
        self._usual = {name: series.unit_in(system.units) for name, series in system.series.items()}
        self._finder = Finder(self.cells, self.roles, names, self._suits)
        self._orders: dict[bytes, Order] = {}

    def __len__(self) -> int:
        return len(self.cells)

    def __contains__(self, name: str) -> bool:
        return self._finder.has(name)

    def error(self, row: int, cause: str, column: str | None = None) -> InputError:
        return self.cells.error(row, cause, column)

    @property
    def doubts(self) -> list[str]:
        """What was read one way so far, but could have been meant another."""
        return list(self.cells.doubts)

    def warn(self) -> None:
        for doubt in self.doubts:
            warnings.warn(doubt, stacklevel=2)

    def others(self, names: Iterable[str]) -> list[str]:
        """The headings of all columns but the dates, their units and some series."""
        used = {self.place(name).column for name in names if name in self}
        used |= {*self.clock.columns, *self.roles.units}
        return [title for at, title in enumerate(self.cells.titles) if title and at not in used]

    def place(self, name: str) -> Place:
        return self._finder.place(name)

    def text(self, name: str) -> NDArray[np.object_]:
        return self.cells.text(self.place(name).column)

    def whole_numbers(self, name: str, low: int, high: int) -> NDArray[np.int64]:
        return self.cells.whole_numbers(self.place(name).column, low, high)

    def units_beside(self, name: str) -> list[str]:
        return self._units.beside(self.place(name).column)

    def stated_unit(
        self, name: str, usual: str | None, kind: Kind = "flow", place: Place | None = None
    ) -> str:
        """Empty if the table states none. Where its notes state several, the `usual` one shows which fits."""
        at, rows = place or self.place(name)
        stated = self._units.of(name, at, rows, unit_of(usual or ""), kind == "flow")
        return " and ".join(map(usual_spelling, stated))

    def step(self, name: str) -> Step:
        at, rows = self.place(name)
        rows = self._months_among_days(name, Place(at, self._one_site(name, at, rows)), self._usual.get(name))
        return self._order(rows).periods.step

    def span(self) -> tuple[np.datetime64, np.datetime64]:
        """Its first day, and the day after its last."""
        periods = self._order(np.arange(len(self)), adds_up=True).periods
        return periods.starts[0], periods.starts[-1] + periods.lengths[-1] * ONE_DAY

    def numbers(self, name: str, unit: str | None = None, *, signed: bool = True) -> Floats:
        """A value for each row, whatever its date, with NaN where one is missing."""
        place = Place(self.place(name).column, np.arange(len(self)))
        written = self.cells.numbers(*place)
        values = written * self._factors(name, place, unit)[0]
        return checked(self.clock, self.cells, place, written, values, unit, signed)

    def series(
        self,
        name: str,
        unit: str | None,
        kind: Kind = "flow",
        *,
        rows: Rows | None = None,
        adds_up: bool = False,
        is_listed: bool = False,
        signed: bool = True,
        largest: float | None = None,
        place: Place | None = None,
    ) -> TimeSeries:
        """A series in `unit`, which is also that of a table that states none. A flow's amount is by the day.

        Only some `rows` may be read, and those of one date may be `added up`. Rows that are `listed` are
        single days, however they are spaced. Outliers are judged against the `largest` on record, if known.
        """
        at, own = place or self.place(name)
        own = own if rows is None else np.intersect1d(own, rows)
        if not own.size:
            none = np.zeros(0, "datetime64[D]")
            return TimeSeries("day", none, np.zeros(0, np.int64), none, np.zeros(0), "")
        if not adds_up:
            own = self._one_site(name, at, own)
            own = self._months_among_days(name, Place(at, own), unit) if kind == "flow" else own
        own, groups, periods = self._order(own, adds_up)
        if is_listed and periods.shares is None and self.clock.stamps.names == "day":
            periods = Periods("day", periods.days, np.ones_like(periods.lengths), periods.days)
        place, written = Place(at, own), self.cells.numbers(at, own)
        if not written.all():
            written[(written == 0) & self.roles.flagged_missing(at, own)] = np.nan
        scales, is_total = self._factors(
            name, place, unit, Order(own, groups, periods) if kind == "flow" else None
        )
        values = checked(self.clock, self.cells, place, written, written * scales, unit, signed, largest)
        if len(values) > len(periods.starts):
            is_known = np.bincount(groups, ~np.isnan(values)) > 0
            values = np.where(is_known, np.bincount(groups, np.nan_to_num(values)), np.nan)
        stated = self.stated_unit(name, unit, kind, place)
        if periods.shares is None:
            return TimeSeries(periods.step, periods.starts, periods.lengths, periods.days, values, stated)
        days, values = by_day(periods, values, kind, is_total)
        if np.isnan(values).all() and not np.isnan(written).all():
            raise self.cells.error(own[0], "its rows are readings within a day, but cover half of no day", at)
        return TimeSeries("day", days, np.ones(len(days), np.int64), days, values, stated, is_subdaily=True)

    def _suits(self, name: str, place: Place) -> bool | None:
        usual = unit_of(self._usual.get(name) or "")
        stated = next(iter(self._units.of(name, *place, usual, True)))
        return fits(stated, usual) if stated and usual else None

    def _months_among_days(self, name: str, place: Place, unit: str | None) -> Rows:
        """Beside daily columns, a month's volume is on one row of its month. Keep only those rows."""
        filled = place.rows[self.cells.is_filled(place.column)[place.rows]]
        if len(filled) < 2 or len(place.rows) < 14 * len(filled):
            return place.rows
        stated = [unit_of(own) for own in self._units.of(name, *place, unit_of(unit or ""), True)]
        is_amount = all(own and own.per != "day" for own in stated)
        return filled if is_amount and self._order(filled).periods.step == "month" else place.rows

    def _one_site(self, name: str, at: int, rows: Rows) -> Rows:
        """Refuse to run one site into another."""
        roles, cells = self.roles, self.cells
        if found := roles.misspelt(rows):
            label, kept = cells.text(found[0])[[found[1], rows[0]]]
            cause = f'"{label}" in {cells.place(found[1])} was not taken for "{kept}"'
            cells.doubt(found[0], f"{cause}; if they are the same, spell them alike")
        if roles.telling_apart(rows) and (is_filled := cells.is_filled(at)[rows]).any():
            rows = rows[is_filled]  # since each site may have a column of its own
        columns = roles.telling_apart(rows)
        if columns and (self._reading.repeated_dates == "refuse" or roles.is_site(columns[0])):
            raise self._several_sites(name, Place(at, rows), columns)
        for column in filter(roles.is_site, roles.labels):
            parts = roles.parts(rows[cells.is_filled(at)[rows]], [column])
            parts.pop("", None)
            if len(parts) > 1:
                if roles.overlap(parts.values()):
                    raise self._several_sites(name, Place(at, rows), [column])
                cause = f"is joined from the sites {', '.join([*parts][:10])} in {cells.titles[column]}"
                cells.doubt(at, f"{cause}; for one alone, {setting(f'sites.{name}', next(iter(parts)))}")
                break
        return rows

    def _several_sites(self, name: str, place: Place, columns: list[int]) -> InputError:
        parts = self.roles.parts(place.rows, columns)
        labels, told = list(parts), " and ".join(self.cells.titles[at] for at in columns)
        suiting = (own for own in labels[:100] if self._suits(name, Place(place.column, parts[own])))
        listed = ", ".join(labels[:10]) + ", ..." * (len(labels) > 10)
        return InputError(
            f"{self.path}: has rows for several sites in {told} ({listed}); "
            f"say which one is {name}, as in {setting(f'sites.{name}', next(suiting, labels[0]))}"
        )

    def _order(self, rows: Rows, adds_up: bool = False) -> Order:
        """Most columns have the same rows, so it is kept."""
        if (key := rows.tobytes() + bytes(adds_up)) not in self._orders:
            self._orders[key] = in_order(self.cells, self.clock, rows, adds_up)
        return self._orders[key]

    def _factors(
        self, name: str, place: Place, unit: str | None, flow: Order | None = None
    ) -> tuple[Floats, bool]:
        stated = self._units.of(name, *place, unit_of(unit or ""), flow is not None)
        return factors(self.cells, name, place.column, stated, unit, flow)
