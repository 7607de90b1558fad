"""What is in a table, when nothing is known of what it is for."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import Floats
from ..given import TableSource
from ..schema.system import System
from .finding import Place
from .notes import DEPTH_WORDS
from .numbers import is_number
from .table import Table, TimeSeries


class Found(NamedTuple):
    """A column of numbers, or one site's rows of it, in the table's own unit."""

    column: str
    site: str
    unit: str
    values: Floats
    #: None if the table has no dates.
    series: TimeSeries | None


def any_table(path: TableSource, system: System) -> Table:
    """One with dates, or else one with any line of words over its numbers."""
    try:
        return Table(path, system)
    except InputError as error:
        try:
            is_undated = re.search("no header line|none of years", str(error))
            table = Table(path, system, is_header=_is_of_words) if is_undated else None
        except InputError:
            table = None
        if table is None or not table.roles.values:
            raise error from None
        return table


def _is_of_words(cells: list[str]) -> bool:
    return sum(map(bool, cells)) > 1 and not any(map(is_number, cells))


def survey(table: Table, names: list[str] | None = None) -> Iterator[Found | InputError]:
    """Each series, or why it cannot be read. By default they are all that the table has."""
    cells, rows = table.cells, np.arange(len(table))
    places = {name: table.place(name) for name in names or ()}
    sites = {"": rows}
    if table.clock.parts and names is None:
        named = [at for at in table.roles.labels if table.roles.is_site(at)]
        varying = [at for at in named if 1 < len(set(cells.text(at))) <= len(rows) / 2][:1]
        sites = table.roles.parts(rows, table.roles.telling_apart(rows) or varying)
    for site, own in sites.items():
        columns = [at for at in table.roles.values if not site or cells.is_filled(at)[own].any()]
        for name, place in (places or {cells.titles[at]: Place(at, own) for at in columns}).items():
            is_depth = re.search(DEPTH_WORDS, name.replace("_", " "), re.IGNORECASE)
            try:
                unit = table.stated_unit(name, None, place=place)
                unit = unit or table.stated_unit(name, "mm" if is_depth else "cfs", place=place)
                series = table.series(name, None, "reading", place=place) if table.clock.parts else None
                yield Found(name, site, unit, series.values if series else cells.numbers(*place), series)
            except InputError as error:
                yield error
