"""The unit that a table states for a column, wherever it states it, and what converts it."""

import re
from collections.abc import Mapping
from fnmatch import fnmatchcase
from functools import cached_property

import numpy as np

from ..units import VOLUME, Unit, unit_of
from .cells import Cells, Rows
from .headings import name_and_unit, plain, rate_within, suffixes
from .notes import Mention, mentions_in, units_for
from .sites import Roles

#: The units of the parameters of the Geological Survey and Hub'Eau, whose codes stand in headings and rows.
_PARAMETERS = {
    **dict.fromkeys(("00060", "00061", "72137"), "cfs"),
    **dict.fromkeys(("00062", "00065"), "ft"),
    **{"30208": "m3/s", "00054": "AF", "00045": "inch", "00010": "degC", "00095": "uS/cm", "00400": "pH"},
    **dict.fromkeys(("00300", "80154"), "milligram/l"),
    **dict.fromkeys(("QmJ", "QmnJ", "QmM"), "l/s"),
}
_NO_UNIT = ("", "-", "none", "n/a", "dimensionless", "unitless")
#: What else is often in a heading's brackets: the number of a site, or how the values were found.
_QUALIFIER = re.compile(
    r"(?:\b(?:(?!10+\b)\d{3,}|obs|sim|observed|simulated|modell?ed|measured|estimated|provisional|natural|"
    r"unimpaired|daily|monthly|mean|average|avg)\b\W*)+",
    re.IGNORECASE,
)


class StatedUnits:
    def __init__(self, cells: Cells, roles: Roles) -> None:
        self._cells, self._roles = cells, roles

    def of(self, name: str, at: int, rows: Rows, usual: Unit | None, is_flow: bool) -> dict[str, Rows]:
        """The positions among the `rows` that are in each. The nearest statement wins, and "" is none."""
        everywhere = np.arange(len(rows))
        if chosen := _chosen(self._cells.reading.units, [name, self._cells.titles[at]], usual):
            return {chosen: everywhere}
        headed = self._in_heading(at)
        if by_row := self._in_column(at, rows, usual, bool(headed)):
            return {_agreed(headed, own): positions for own, positions in by_row.items()}
        return {headed or self._elsewhere(name, at, rows, usual, is_flow): everywhere}

    def beside(self, at: int) -> list[str]:
        """That of a column's heading, or else all that the notes have."""
        return [unit] if (unit := self._in_heading(at)) else [own.spelling for own in self._mentions]

    def _in_heading(self, at: int) -> str:
        own = (name_and_unit(self._cells.headings[at])[1], self._cells.grid.units.get(at, ""))
        return _agreed(*(_unit_within(unit) for unit in own))

    def _in_column(self, at: int, rows: Rows, usual: Unit | None, is_headed: bool) -> dict[str, Rows]:
        """From a column of units that is named for it or stands beside it, or else the one for all."""
        cells, names, values = self._cells, self._cells.names, self._roles.values

        def owner(column: int) -> int | None:
            named = [own for own in values if re.search(rf"(^|_){re.escape(names[own])}(_|$)", names[column])]
            before = [own for own in values if own < column]
            return max(named, key=lambda own: len(names[own])) if named else max(before, default=values[0])

        columns = self._roles.units if values else []
        own = [column for column in columns if owner(column) == at]
        is_shared = len(columns) == 1 and not own and not is_headed
        if not (own or (is_shared and names[owner(columns[0]) or 0] not in names[columns[0]])):
            return {}
        text = cells.text((own or columns)[0])[rows]
        spellings = [unit for unit in dict.fromkeys(text) if unit.lower() not in _NO_UNIT]
        if not spellings or (is_shared and not all(fits(unit, usual) for unit in spellings)):
            return {}
        if len(spellings) == 1:
            return {spellings[0]: np.arange(len(rows))}
        for row in np.flatnonzero(~np.isin(text, spellings) & ~np.isnan(cells.numbers(at, rows)))[:1]:
            cause = f"gives no unit, where other rows give {' and '.join(spellings[:3])}"
            raise cells.error(rows[row], cause, (own or columns)[0])
        text = np.where(np.isin(text, spellings), text, spellings[0])
        return {unit: np.flatnonzero(text == unit) for unit in spellings}

    def _elsewhere(self, name: str, at: int, rows: Rows, usual: Unit | None, is_flow: bool) -> str:
        cells, own = self._cells, self._cells.names[at]
        for stem, unit in suffixes(own):
            # At the end of a series' own name, a word such as `in` need not be a unit.
            if stem == plain(name) or fits(unit, usual) or unit.startswith("mm"):
                return unit
        if fits(unit := rate_within(cells.titles[at]), usual) and is_flow:
            return unit
        labels = [cells.text(column)[rows[0]] for column in self._roles.labels]
        if usual and (remarks := mentions_in(cells.grid.remarks.get(at, ()))):
            return ([o.spelling for o in remarks if fits(o.spelling, usual)] or [remarks[0].spelling])[0]
        for code in (code for code in (*re.split(r"\D+", own), *labels) if code in _PARAMETERS):
            return _PARAMETERS[code]
        for label in labels:
            if fits(unit := name_and_unit(label)[1], usual):
                return unit
            if is_flow and (unit := rate_within(label)) != label and fits(unit, usual):
                return unit
        if not self._mentions:
            return ""
        names = [cells.titles[own] for own in self._roles.values if cells.is_filled(own).any()]
        title = f"{name} {cells.titles[at]}" if at == cells.grid.unnamed else cells.titles[at]
        return " or ".join(units_for(self._mentions, title, names, usual, is_flow)) if usual else ""

    @cached_property
    def _mentions(self) -> list[Mention]:
        """A note may also stand beside the header, or in a column of remarks."""
        cells, notes, remarks = self._cells, list(self._cells.grid.notes), list[str]()
        for at, name in enumerate(cells.names):
            if re.fullmatch(r"(?:note|comment|remark|description)s?", name):
                remarks += dict.fromkeys(cells.sample(at))
            elif len(cells.headings[at].split()) > 2 and not cells.is_filled(at).any():
                notes.append(cells.headings[at])
        of_water = [own for own in mentions_in(remarks) if own.unit and own.unit.dimensions == VOLUME]
        return mentions_in(notes) + of_water


def _chosen(units: Mapping[str, str], names: list[str], usual: Unit | None) -> str:
    """By its own name, or else by the last pattern that suits."""
    settings, keys = {plain(pattern): unit for pattern, unit in units.items()}, list(map(plain, names))
    fitting = [u for p, u in settings.items() if any(fnmatchcase(k, p) for k in keys) and fits(u, usual)]
    return next((settings[key] for key in keys if key in settings), fitting[-1] if fitting else "")


def fits(spelling: str, usual: Unit | None) -> bool:
    unit = unit_of(spelling) if spelling else None
    return bool(unit and (usual is None or unit.dimensions == usual.dimensions))


def _unit_within(text: str) -> str:
    """Such as the cfs in (daily mean, cfs)."""
    if text.lower() in _NO_UNIT or _QUALIFIER.fullmatch(text):
        return ""
    found = [] if unit_of(text) else mentions_in([f"({text})"])
    return found[0].spelling if len(found) == 1 else text


def _agreed(first: str, second: str) -> str:
    is_same = first == second or (unit_of(first) and unit_of(first) == unit_of(second))
    return f"{first} or {second}" if first and second and not is_same else first or second
