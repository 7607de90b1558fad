"""Tables that have a column for each month or for each day of the month, unfolded to a row for each value."""

import re
from calendar import monthrange
from collections.abc import Callable
from dataclasses import replace

from ...errors import InputError
from ..given import TableSource
from .dates import is_date, month_named
from .grid import Grid, joined, split
from .headings import TIME_NAMES, name_and_unit, plain, suffixes
from .layouts import early, headed
from .numbers import is_number

_YEAR = re.compile(r"(?:WY ?)?(\d{4})(?:([-/])\d\d(?:\d\d)?)?", re.IGNORECASE)
_SUMMARY = re.compile(r"total|annual|sum|mean|average|med|min|max|year|days", re.IGNORECASE)


def unfolded(path: TableSource, lines: list[str], separators: str, first_month: int) -> Grid | None:
    grid = headed(lines, lambda cells: bool(_months(cells) or _days(cells)), separators)
    if grid := grid or _transposed(headed(lines, _is_of_years, separators)):
        grid = _with_year_of_title(grid)
        months = _months(grid.header)
        table = _Folded(path, grid, months or _days(grid.header))
        return table.unfold(_by_month if months else _by_day, first_month)
    for at in early(lines)[:20]:
        if any(sum(map(is_date, split(lines[at], own)[:8])) > 5 for own in separators):
            raise InputError(f"{path}: line {at + 1}: has a column for each date; transpose the table")
    return None


def _is_of_years(header: list[str]) -> bool:
    return len(header) > 1 and not is_number(header[0]) and all(map(_YEAR.fullmatch, header[1:]))


def _transposed(grid: Grid | None) -> Grid | None:
    """One with a row for each month and a column for each year, turned to have a row for each year."""
    if grid is None:
        return None
    rows = [grid.header, *map(grid.cells, grid.rows[:12])]
    header = ["year", *(row[0] for row in rows[1:])]
    if not _months(header) or len({*map(len, rows)}) > 1 or not all(map(_SUMMARY.match, grid.rows[12:])):
        return None
    turned = joined(list(zip(*rows, strict=True))[1:], grid.separator)
    places, notes = list(range(2, len(turned) + 2)), [*grid.notes, grid.header[0]]
    return replace(grid, header=header, rows=turned, places=places, noun="column", notes=notes)


def _with_year_of_title(grid: Grid) -> Grid:
    """A page of a yearbook has a row for each day and a column for each month, and its year in its title."""
    title = " ".join(grid.notes)
    years = sorted({int(year) for year in re.findall(r"\b(?:18|19|20)\d\d\b", title)})
    has_day_alone = plain(grid.header[0]) in TIME_NAMES["day"] and 1 in _months(grid.header)
    is_water_year = "water year" in title.lower()
    if not (has_day_alone and years and years[-1] - years[0] <= is_water_year):
        return grid
    kept = [row for row, line in enumerate(grid.rows) if not _SUMMARY.match(line.strip(' "'))]
    return replace(
        grid,
        header=["water_year" if is_water_year else "year", *grid.header],
        rows=[f"{years[-1]}{grid.separator}{grid.rows[row]}" for row in kept],
        places=[grid.places[row] for row in kept],
    )


def _stem(heading: str) -> str:
    name = plain(name_and_unit(heading)[0])
    return next((stem for stem, _ in suffixes(name) if month_named(stem)), name)


def _months(header: list[str]) -> dict[int, int]:
    """The month of each column, if there is one for every month."""
    if not 12 < len(header) < 40:
        return {}
    found = {at: month for at, name in enumerate(header) if (month := month_named(_stem(name)))}
    initials = "".join(name.strip().upper() or "-" for name in header[1:13])
    if not found and len(initials) == 12 and (first := (2 * "JFMAMJJASOND").find(initials)) >= 0:
        found = {at + 1: (first + at) % 12 + 1 for at in range(12)}
    if not found and plain(header[0]) in (*TIME_NAMES["year"], *TIME_NAMES["water_year"]):
        found = {at: int(name) for at, name in enumerate(header) if re.fullmatch(r"\d\d?", name.strip())}
    return found if sorted(found.values()) == list(range(1, 13)) else {}


def _days(header: list[str]) -> dict[int, int]:
    """The day of each column, such as 1 to 31 or FLOW1 to FLOW31, in a table with a row for each month."""
    if len(header) < 32 or not {plain(name) for name in header} & set(TIME_NAMES["month"]):
        return {}
    found = {at: m for at, name in enumerate(header) if (m := re.fullmatch(r"(\D*)(\d\d?)", name.strip()))}
    stem = next((match[1] for match in found.values()), "")
    days = {at: int(match[2]) for at, match in found.items() if match[1] == stem}
    return days if list(days.values()) == list(range(1, 32)) else {}


class _Folded:
    def __init__(self, path: TableSource, grid: Grid, numbers: dict[int, int]) -> None:
        self.path, self.grid, self.numbers = path, grid, numbers
        self.names = [plain(name_and_unit(name)[0]) for name in grid.header]
        self.rows = {
            place: [cell.strip() for cell in grid.cells(line)] + [""] * len(grid.header)
            for place, line in zip(grid.places, grid.rows, strict=True)
        }
        self.month, self.day = (self._named(part) for part in ("month", "day"))
        first = next(iter(self.rows.values()), [""] * len(grid.header))
        shaped = (at for at in range(min(numbers)) if _YEAR.fullmatch(first[at]))
        named = (at for part in ("water_year", "year") if (at := self._named(part)) is not None)
        if (year := next(named, next(shaped, None))) is None:
            raise InputError(f"{path}: has a column for each month, and none of years; add one named year")
        self.year = year

    def _named(self, part: str) -> int | None:
        return next((at for at, name in enumerate(self.names) if name in TIME_NAMES[part]), None)

    def unfold(self, dates_of: Callable[..., dict[int, str]], first_month: int) -> Grid:
        old = self.grid
        dating = (self.year, self.month, self.day)
        labels = [at for at in range(min(self.numbers)) if at not in dating and self.names[at]]
        labels = [at for at in labels if not _SUMMARY.search(self.names[at])]
        labels += [at for at, name in enumerate(self.names) if at > max(self.numbers) and "unit" in name]
        # The heading of the years or of their totals may give the unit of all.
        notes = [*old.notes, *(name for at, name in enumerate(old.header) if self._is_of_all(at))]
        rows, places = [], []
        for (place, cells), line in zip(self.rows.items(), old.rows, strict=True):
            if not _YEAR.fullmatch(cells[self.year]):
                if _SUMMARY.match(cells[self.year]):
                    continue
                raise InputError(f'{self.path}: line {place}: "{cells[self.year][:60]}" is not a year')
            width = len(old.cells(line))
            if any(cells[len(old.header) :]) or (width <= max(self.numbers) and line is not old.rows[-1]):
                cause = f"has {width} values, but the header names {len(old.header)} columns"
                raise InputError(f"{self.path}: line {place}: {cause}")
            for at, date in dates_of(self, cells, first_month).items():
                rows.append([*(cells[label] for label in labels), date, cells[at]])
                places.append(place)
        step = "month" if dates_of is _by_month and self.day is None else "date"
        header = [*(old.header[at] for at in labels), step, "value"]
        grid = Grid(header, joined(rows), places, old.noun, point=old.point, notes=notes, doubts=old.doubts)
        grid.unnamed = len(header) - 1
        if units := dict.fromkeys(filter(None, map(self._unit, self.numbers))):
            grid.units[grid.unnamed] = " or ".join(units)
        return grid

    def _is_of_all(self, at: int) -> bool:
        return at == self.year or bool(re.match("total|annual|sum", self.names[at]))

    def _unit(self, at: int) -> str:
        suffixed = (unit for stem, unit in suffixes(self.names[at]) if month_named(stem))
        return name_and_unit(self.grid.header[at])[1] or self.grid.units.get(at) or next(suffixed, "")


def _by_month(table: _Folded, cells: list[str], first_month: int) -> dict[int, str]:
    """A row that runs over New Year is named for the year in which it ends, unless it names both."""
    match = _YEAR.fullmatch(cells[table.year])
    assert match
    year, begins = int(match[1]), next(iter(table.numbers.values()))
    is_water_year = bool(match[2] or re.search("water|wy|hydro", table.names[table.year] + match[0].lower()))
    if begins > 1 and not is_water_year and not table.grid.doubts:
        table.grid.doubts.append(
            "each row was taken to be named for the year in which it ends; name its column water_year if "
            "that is right, or else write each year as 2011-12"
        )
    begins = first_month if begins == 1 and is_water_year else begins
    year += bool(match[2]) and begins > 1
    months = {at: (year - (1 < begins <= month), month) for at, month in table.numbers.items()}
    if table.day is None:
        return {at: f"{year}-{month:02}" for at, (year, month) in months.items()}
    return _real_days(cells, {at: (*month, cells[table.day]) for at, month in months.items()})


def _by_day(table: _Folded, cells: list[str], first_month: int) -> dict[int, str]:
    name = cells[table.month or 0]
    month = int(name) if name.isdigit() else month_named(name)
    is_water_year = table.names[table.year] in TIME_NAMES["water_year"]
    year = int(cells[table.year][-4:]) - (is_water_year and 1 < first_month <= month)
    return _real_days(cells, {at: (year, month, str(day)) for at, day in table.numbers.items()})


def _real_days(cells: list[str], dates: dict[int, tuple[int, int, str]]) -> dict[int, str]:
    """The cell for 30 February is left out, unless it has a value, for which it is then refused."""

    def is_padding(at: int, year: int, month: int, day: str) -> bool:
        is_beyond = day.isdigit() and year > 0 and 1 <= month <= 12 and int(day) > monthrange(year, month)[1]
        return is_beyond and (not is_number(cells[at]) or cells[at].startswith("-9"))

    return {at: "{}-{:02}-{:0>2}".format(*date) for at, date in dates.items() if not is_padding(at, *date)}
