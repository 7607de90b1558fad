"""Finds the header and the rows among a file's lines, by their names or else by their shape."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice, product, takewhile
from typing import NamedTuple

from .annotations import annotate, annotate_from_notes, is_annotation, is_of_units, is_of_widths
from .dates import is_date, is_time
from .grid import Grid, is_open, joined, split, width_of
from .headings import name_and_unit, plain
from .numbers import is_number
from .pathnames import name_by_pathname, part_of

SEPARATORS = ",;\t|"
#: Whether a line's cells are those of the header that is wanted.
IsHeader = Callable[[list[str]], bool]
_HEADER_WITHIN = 200  # lines, but for comments
_LONGEST_NOTE = 20  # lines of one quoted cell
_SAMPLE = 20  # rows that show a shape
_TOTALS = re.compile(r"(?:totals?|sum|mean|average|min(?:imum)?|max(?:imum)?|end)\b", re.IGNORECASE)
_DATE_WORDS = re.compile(r"date|time|day|month|year|^(?:wy|yr|yyyy.*|gmt|utc)$", re.IGNORECASE)


class Body(NamedTuple):
    """Where the dated rows begin."""

    line: int
    separator: str
    #: Of the dates, or of the year where that is followed by a month and a day.
    column: int
    has_parts: bool
    width: int


def early(lines: list[str]) -> list[int]:
    """The lines in which a table may begin."""
    last = next(islice((at for at, line in enumerate(lines) if line[:1] != "#"), _HEADER_WITHIN, None), None)
    return [at for at, line in enumerate(lines[: last or len(lines)][:5000]) if line.strip()]


def headed(lines: list[str], is_header: IsHeader, separators: str = SEPARATORS) -> Grid | None:
    """The table under the widest early line that is a header."""
    found = _named_header(lines, is_header, separators)
    return found and _under(lines, *found)


def dated(lines: list[str], is_header: IsHeader, separators: str = SEPARATORS) -> Grid | None:
    """The table whose rows have dates, under any heading or none."""
    named = _named_header(lines, is_header, separators)
    if not (body := _body(lines, named[1] if named else separators) or _body(lines, separators)):
        return None
    above = [at for at in early(lines) if at < body.line]
    shaped = _shaped_header(lines, above, body)
    if named and named[0] < body.line and named[1] == body.separator:
        # A line of a preamble, such as "period,day", is told from the header by what lies below it.
        header = split(lines[named[0]], body.separator)
        if shaped is None:
            is_preamble = not _dates(header, body) and (named[0] < above[-1] or len(header) > body.width)
        else:
            is_apart = any(not lines[at].strip() for at in range(named[0], shaped))
            is_rival = is_header(split(lines[shaped], body.separator))
            is_preamble = shaped > named[0] and (is_apart or is_rival or len(header) < body.width)
        between = (split(line, body.separator) for line in lines[named[0] + 1 : body.line])
        if not is_preamble or any(_is_row(cells, body) for cells in between):
            return _under(lines, *named)
    if shaped is None:
        return _headless(lines, body)
    grid = _under(lines, shaped, body.separator)
    if body.has_parts:
        grid.header[body.column : body.column + 3] = "year", "month", "day"
    return grid


def _named_header(lines: list[str], is_header: IsHeader, separators: str) -> tuple[int, str] | None:
    found = []
    for at, separator in product(early(lines), separators):
        cells = split(lines[at].removeprefix("#"), separator)
        if not any(map(is_date, cells[:1])) and is_header(cells) and not any(map(is_date, cells)):
            found.append(((lines[at][0] != "#", sum(map(bool, cells)), -at), separator))
    best = max(found, key=lambda entry: entry[0], default=None)
    return best and (-best[0][2], best[1])


def _body(lines: list[str], separators: str) -> Body | None:
    numbers = [at for at in early(lines) if lines[at][0] != "#"]
    for position, at in enumerate(numbers):
        for separator in (own for own in separators if own in lines[at]):
            cells = split(lines[at], separator)
            for column, has_parts in _dates_in(cells):
                rows = [split(lines[n], separator) for n in numbers[position : position + _SAMPLE]]
                own = [row for row in rows if (column, has_parts) in _dates_in(row)]
                is_run = 2 * len(own) > len(rows) or own == rows[: len(own)] != rows[:1]
                if is_run and _counts_days(own, column, has_parts) and _has_values(own):
                    return Body(at, separator, column, has_parts, max(map(width_of, own)))
    return None


def _dates_in(cells: list[str]) -> list[tuple[int, bool]]:
    cells = [cell.strip() for cell in cells[:40]]
    parts = r"(18|19|20|21)\d\d (0?[1-9]|1[012]) (0?[1-9]|[12]\d|3[01])"
    return [(at, False) for at, cell in enumerate(cells) if is_date(cell)] or [
        (at, True) for at in range(len(cells) - 3) if re.fullmatch(parts, " ".join(cells[at : at + 3]))
    ]


def _counts_days(rows: list[list[str]], column: int, has_parts: bool) -> bool:
    """Three whole numbers are a date if the month seldom changes, and not a year, a month and a value."""
    return not has_parts or len({row[column + 1] for row in rows}) <= 1 + len(rows) // 2


def _has_values(rows: list[list[str]]) -> bool:
    return any(is_number(cell) for row in rows for cell in row[:40]) or len(rows) > _SAMPLE // 2


def _shaped_header(lines: list[str], above: list[int], body: Body) -> int | None:
    """The nearest line above the rows that has a word over each of their columns, and is not of units."""
    rows = {at: split(lines[at].removeprefix("#"), body.separator) for at in above[-_SAMPLE:]}
    parts = {part_of(cells): at for at, cells in rows.items()}
    if {"A", "B", "C", "F"} <= set(parts):
        return parts["B"]
    for at, cells in reversed(rows.items()):
        if len(cells) < body.width or any(map(is_date, cells)):
            return None
        over = rows.get(at - 1, [])
        is_second = not cells[body.column].strip() and len(over) == len(cells) and _dates(over, body)
        if not (is_second or plain(cells[0]) == "type" or is_of_units(cells) or is_of_widths(cells)):
            is_full = width_of(cells) >= body.width and not is_number(cells[body.column])
            is_entry = len(cells) > body.width and cells[0] and over[:1] == cells[:1]  # of a group of keys
            return at if is_full and not is_entry else None
    return None


def _is_row(cells: list[str], body: Body) -> bool:
    return (body.column, body.has_parts) in _dates_in(cells) and any(map(is_number, cells))


def _dates(header: list[str], body: Body) -> bool:
    """Whether it has a word for dates over the rows' own."""
    return body.column < len(header) and bool(_DATE_WORDS.search(header[body.column]))


def _rows(lines: list[str], first: int, separator: str, grid: Grid) -> Grid:
    blank, number = f' \t\xa0"{separator}', first
    # A spreadsheet's #N/A or ##### is a cell.
    comment = re.compile(rf"#(?!N/A|[A-Z/0]+[!?]|###+ *[{separator}])")
    while number < len(lines):
        line, number = lines[number], number + 1
        if comment.match(line):
            grid.notes.append(line)
        elif line.strip(blank):
            grid.places.append(number)
            for more in lines[number : number + _LONGEST_NOTE] if is_open(line, separator) else ():
                line, number = f"{line} {more}", number + 1
                if not is_open(line, separator):
                    break
            grid.rows.append(line)
    while len(grid.rows) > 1 and _is_footer(grid.cells(grid.rows[-1]), grid.cells(grid.rows[0])):
        grid.places.pop()
        grid.notes.append(grid.rows.pop())
    return grid


def _is_footer(cells: list[str], first: list[str]) -> bool:
    """Words, such as END DATA, or a row of totals, under rows that begin with a date or a number."""
    words = [cell.strip() for cell in cells if cell.strip()] or [""]
    if len(words) == 1 and re.fullmatch(r"`{3,}|~{3,}", words[0]):  # which ends a block of Markdown
        return True
    lead = next((cell for cell in first if cell.strip()), "")
    has_figures = any(is_date(word) or is_number(word) for word in words)
    is_words = re.match(r"[*( ]*(?:[^\W\d]{3}|[^\W\d]+ )|</", words[0]) and (
        not has_figures or ":" in words[0]
    )
    if _TOTALS.fullmatch(words[0].rstrip(":")) and any(map(is_date, first[:40])):
        # The dates need not be in the first column.
        return not any(map(is_date, words[1:])) or is_date(lead)
    return bool((is_words or _TOTALS.match(words[0])) and (is_date(lead) or is_number(lead)))


def _empty(header: list[str], notes: list[str], separator: str) -> Grid:
    notes = list(filter(str.strip, notes))
    return Grid(header, [], [], "line", separator, "usual" if separator == "," else "unknown", notes=notes)


def _under(lines: list[str], at: int, separator: str) -> Grid:
    header = split(lines[at].removeprefix("#"), separator)
    grid = _rows(lines, at + 1, separator, _empty(header, lines[:at], separator))
    _join_blocks(grid, lines[at])
    below = []
    while grid.rows and is_annotation(cells := grid.cells(grid.rows[0]), header):
        if len(grid.rows) == 1 and not is_of_widths(cells):
            break  # so that it is told what is wrong with its only row
        below.append([cell.strip() for cell in cells])
        del grid.rows[0], grid.places[0]
    numbered = (line.startswith(f'"{n}"') for n, line in enumerate(grid.rows, 1))
    if grid.rows and all(numbered) and len(grid.cells(grid.rows[0])) == len(header) + 1:
        header.insert(0, "")  # R gives no heading to the numbers of the rows
    for cells in below:
        annotate(grid, cells)
    annotate_from_notes(grid)
    name_by_pathname(grid, below)
    return grid


def _join_blocks(grid: Grid, heading: str) -> None:
    """Files that were joined repeat their header, perhaps with other columns, as each site's does in RDB."""
    lead = heading.partition(grid.separator)[0]
    wanted = {plain(name) for name in grid.header} - {""}
    starts = [
        row
        for row, line in enumerate(grid.rows)
        if line == heading
        or (
            (line.startswith(lead) or not line[:1].isdigit())
            and any(name in line for name in grid.header[:3] if name)
            and wanted & set(map(plain, cells := grid.cells(line)))
            and not any(is_date(cell) or is_number(cell) for cell in cells)
        )
    ]
    if not starts:
        return
    below = list(takewhile(lambda line: is_annotation(grid.cells(line), grid.header), grid.rows[: starts[0]]))
    blocks = [(list(grid.header), range(starts[0]))]
    for start, end in zip(starts, [*starts[1:], len(grid.rows)], strict=True):
        own = [n for n in range(start + 1, min(start + 1 + len(below), end)) if _is_repeated(grid, n, below)]
        blocks.append((grid.cells(grid.rows[start]), range(start + 1 + len(own), end)))
    if any(header != grid.header for header, _ in blocks):
        grid.header[:] = dict.fromkeys(name for header, _ in blocks for name in header)
        for header, rows in blocks:
            for row in (row for row in rows if len(grid.cells(grid.rows[row])) == len(header)):
                cells_of = dict(zip(header, grid.cells(grid.rows[row]), strict=True))
                grid.rows[row] = joined([[cells_of.get(name, "") for name in grid.header]], grid.separator)[0]
    kept = [row for _, rows in blocks for row in rows]
    grid.rows, grid.places = [grid.rows[row] for row in kept], [grid.places[row] for row in kept]


def _is_repeated(grid: Grid, row: int, annotations: list[str]) -> bool:
    """A later block's other units are left as a row, which is then refused."""
    return grid.rows[row] in annotations or is_of_widths(grid.cells(grid.rows[row]))


def _headless(lines: list[str], body: Body) -> Grid:
    """Its columns are named for what they hold. A flag at the end of a row may be left out."""
    grid = _rows(lines, body.line, body.separator, _empty([], lines[: body.line], body.separator))
    rows = [[cell.strip() for cell in grid.cells(line)] for line in grid.rows]
    after = body.column + (3 if body.has_parts else 1)
    has_time = all(":" in row[after] and is_time(row[after]) for row in rows[:_SAMPLE] if len(row) > after)
    grid.header = [f"site_{n}" if n > 1 else "site" for n in range(1, body.column + 1)]
    grid.header += ["year", "month", "day"] if body.has_parts else ["date", *["time"] * has_time]
    usual, values = Counter(map(len, rows)).most_common(1)[0][0], []
    for at in range(len(grid.header), max(map(width_of, rows))):
        has_numbers = any(is_number(row[at]) for row in rows if at < len(row))
        if has_numbers and at >= usual:
            break  # so that the row is refused for its width
        values += [at] * has_numbers
        grid.header.append(f"value_{len(values)}" if has_numbers else f"flag_{at + 1}")
    if len(values) == 1:
        grid.header[values[0]], grid.unnamed = "value", values[0]
        if body.has_parts and any(re.fullmatch(r"\d{7,15} [AMP](:.+)?", f"{r[0]} {r[-1]}") for r in rows):
            grid.remarks[values[0]].append("in cfs")  # the Geological Survey's sites and flags, as in CAMELS
    least = values[-1] + 1 if values else len(grid.header)
    for row, cells in enumerate(rows):
        grid.rows[row] += body.separator * (len(grid.header) - len(cells)) * (len(cells) >= least)
    return grid


def has_name(names: set[str]) -> IsHeader:
    """A header of two or more columns, one of which has one of some plain names."""
    return lambda cells: sum(map(bool, cells)) > 1 and any(plain(name_and_unit(c)[0]) in names for c in cells)
