"""Finds a series in a table: by its heading, by the label of its rows, or as `reading` says."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..text import suggestion
from .cells import Cells, Rows, setting
from .headings import plain, suffixes
from .sites import Roles, key_of

_VALUES = ("value", "values", "result", "mean_va", "mean")


class Place(NamedTuple):
    column: int
    rows: Rows


#: Whether a place's unit suits the series of some name, or None if it states no unit.
Suits = Callable[[str, Place], bool | None]


def _named_in(notes: list[str], names: Iterable[str]) -> set[str]:
    """The one name that is a whole entry of the notes, or else the one that is among their words."""
    known, text = set(map(plain, names)) - {""}, "\n".join(notes).lower()
    named = known & {plain(entry.strip('#" ')) for entry in re.split(r"[\n,;:\t]", text)}
    named = named or {name for name in known if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text)}
    return named if len(named) == 1 else set()


class Finder:
    def __init__(self, cells: Cells, roles: Roles, known: list[str], suits: Suits) -> None:
        """A column with no heading takes the one `known` name that the file's title has."""
        self._cells, self._roles, self._suits = cells, roles, suits
        self._known = set(map(plain, known))
        self._columns, self._sites = (
            {plain(name): own for name, own in chosen.items()}
            for chosen in (cells.reading.columns, cells.reading.sites)
        )
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for at, name in enumerate(cells.names):
            for own in {name, plain(cells.headings[at])} - {""}:
                self._exact.setdefault(own, []).append(at)
            aliases = map(key_of, [name, *cells.grid.aliases.get(at, ())])
            for own in {*aliases, *(stem for stem, _ in suffixes(name))} - {""}:
                self._loose.setdefault(own, []).append(at)
        if (unnamed := self._unnamed()) is not None:
            chosen = [*self._columns.values(), *self._sites.values()]
            for name in _named_in(cells.grid.notes, chosen) or _named_in(cells.grid.notes, known):
                if not self._headed(name) and not self._labelled(name):
                    self._exact[name] = [unnamed]

    def _unnamed(self) -> int | None:
        """The only column of values, if its heading does not say what they are."""
        cells = self._cells
        if cells.grid.unnamed is not None or not cells.grid.notes:
            return cells.grid.unnamed
        found = [at for at, name in enumerate(cells.names) if name in _VALUES]
        return found[0] if found and found == self._roles.values else None

    def has(self, name: str) -> bool:
        site = self._sites.get(plain(name))
        names = filter(None, (name, self._columns.get(plain(name)), site))
        return any(self._headed(own, own != name) or self._labelled(own) for own in names)

    def place(self, name: str) -> Place:
        cells, chosen, site = self._cells, self._columns.get(plain(name)), self._sites.get(plain(name))
        if chosen and not (self._headed(chosen, True) or self._labelled(chosen)):
            if not (own := self._headed(name)):
                raise InputError(f"{cells.path}: has no column {chosen}{suggestion(chosen, cells.titles)}")
            cells.doubt(
                own[0], f"was read, since the table has no column {chosen} for reading.columns.{name}"
            )
            chosen = None
        columns, rows = self._headed(chosen or name, bool(chosen)), np.arange(len(cells))
        # A series that is named for a site has that site's rows, whichever column it is in.
        for label in filter(None, (None if columns else chosen, name if chosen or not columns else None)):
            if found := self._labelled(label):
                columns, rows = columns or found[0], np.intersect1d(rows, found[1])
        if site and (labelled := self._roles.rows_of(site)) is not None:
            rows = np.intersect1d(rows, labelled)
        elif site and (own := [at for at in self._headed(site) if at in columns or not columns]):
            columns = own
        elif site and self._roles.labels:
            labels = list(dict.fromkeys(cells.text(self._roles.labels[0])))
            raise InputError(f"{cells.path}: has no rows for the site {site}{suggestion(site, labels)}")
        elif site and columns:
            cells.doubt(columns[0], f"was read whole, since the table has no sites for reading.sites.{name}")
        if not columns and len(rows) == len(cells) and not self.has(name):
            raise self._lack(name)
        if not rows.size:
            raise InputError(f"{cells.path}: has no rows for {name} with the column and site that are set")
        if len(columns) > 1 and len(rows) < len(cells):  # each site may have columns of its own
            columns = [at for at in columns if cells.is_filled(at)[rows].any()] or columns
        if len(columns) > 1:
            titles = [cells.headings[at] for at in columns]
            advice = "keep one"
            if len(set(map(plain, titles))) == len(titles):
                advice = f"say which of {', '.join(titles)}, as in {setting(f'columns.{name}', titles[0])}"
            raise InputError(f"{cells.path}: has {len(columns)} columns named {chosen or name}; {advice}")
        return Place(columns[0] if columns else self._values_in(name, rows), rows)

    def _headed(self, name: str, is_chosen: bool = False) -> list[int]:
        """By its name, or that with a unit after it, as in flow_cfs. Part of a name will do if it is set."""
        found = self._exact.get(plain(name)) or self._loose.get(key_of(name), [])
        if found or not is_chosen or self._labelled(name):
            return found
        headings, remarks = self._cells.headings, self._cells.grid.remarks
        return [at for at in self._roles.values if plain(name) in plain(headings[at])] or [
            at for at in self._roles.values if plain(name) in plain(" ".join(remarks.get(at, ())))
        ]

    def _labelled(self, name: str) -> tuple[list[int], Rows] | None:
        """The rows with a label such as SHA, and the column too for a name such as SHA_inf."""
        if not self._roles.labels:
            return None
        if (rows := self._roles.rows_of(name)) is not None:
            return [], rows
        for cut in re.finditer("_", name):
            first, second = name[: cut.start()], name[cut.end() :]
            for label, column in ((first, second), (second, first)):
                if (columns := self._headed(column)) and (rows := self._roles.rows_of(label)) is not None:
                    return columns, rows
            if (rows := self._roles.rows_of(f"{first}+{second}")) is not None:
                return [], rows
        return None

    def _values_in(self, name: str, rows: Rows) -> int:
        cells = self._cells
        found = [at for at in self._roles.values if cells.is_filled(at)[rows].any()] or self._roles.values
        found = [at for at in found if cells.names[at] in _VALUES] or found
        if len(found) > 1:
            suits = {at: self._suits(name, Place(at, rows)) for at in found}
            possible = [at for at in found if suits[at] is not False]
            if any(suits.values()):
                found = sorted(possible, key=lambda at: not suits[at])
        if len(found) == 1:
            return found[0]
        if not found:
            raise InputError(f"{cells.path}: has no column of numbers for {name}")
        titles = ", ".join(cells.titles[at] for at in found[:10])
        raise InputError(
            f"{cells.path}: has several columns for {name} ({titles}); "
            f"say which, as in {setting(f'columns.{name}', cells.titles[found[0]])}"
        )

    def _lack(self, name: str) -> InputError:
        cells = self._cells
        for at in filter(self._roles.is_site, self._roles.labels if len(self._roles.values) == 1 else ()):
            sites = [own for own in dict.fromkeys(cells.text(at)) if own and plain(own) not in self._known]
            if sites and len(set(cells.text(at))) > 1:
                return InputError(
                    f"{cells.path}: has no column or site {name}; choose from {', '.join(sites[:10])}, "
                    f"as in {setting(f'sites.{name}', sites[0])}"
                )
        # A column that is another series' own is no answer.
        titles = [cells.titles[at] for at in self._roles.values if cells.names[at] not in self._known]
        hint = suggestion(name, titles or cells.titles) if titles or not self._roles.values else ""
        example = hint.removeprefix("; did you mean ")[:-1] if hint.endswith("?") else next(iter(titles), "")
        if example in titles:
            hint += f"{' If so,' if hint.endswith('?') else ', as in' if hint else '; name one, as in'} "
            hint += setting(f"columns.{name}", example)
        return InputError(f"{cells.path}: has no column {name}{hint}")
