"""Finds a series in a table: by its heading, by the label of its rows, or as `reading` says."""

import re
from collections.abc import Iterable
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


class Finder:
    def __init__(self, cells: Cells, roles: Roles, known: Iterable[str]) -> None:
        """A column with no heading takes the one `known` name that the file's title has."""
        self._cells, self._roles = cells, roles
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
        if cells.grid.unnamed is not None:
            title = "\n".join(cells.grid.notes).lower()
            named = {n for n in map(plain, known) if n and re.search(rf"(?<!\w){re.escape(n)}(?!\w)", title)}
            named |= {n for n in map(plain, known) for note in cells.grid.notes if plain(note) == n}
            if len(named) == 1:
                self._exact.setdefault(named.pop(), [cells.grid.unnamed])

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
        elif site and not columns and self._headed(site):
            columns = self._headed(site)
        elif site and self._roles.labels:
            labels = list(dict.fromkeys(cells.text(self._roles.labels[0])))
            raise InputError(f"{cells.path}: has no rows for the site {site}{suggestion(site, labels)}")
        elif site and columns:
            cells.doubt(columns[0], f"was read whole, since the table has no sites for reading.sites.{name}")
        if not columns and len(rows) == len(cells) and not self.has(name):
            raise self._lack(name)
        if not rows.size:
            raise InputError(f"{cells.path}: has no rows for {name} with the column and site that are set")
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
        return [at for at in self._roles.values if plain(name) in plain(self._cells.headings[at])]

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
        titles = [cells.titles[at] for at in self._roles.values]
        hint = suggestion(name, titles or cells.titles)
        example = hint.removeprefix("; did you mean ")[:-1] if hint.endswith("?") else next(iter(titles), "")
        if example in titles:
            hint += f"{' If so,' if hint.endswith('?') else ', as in' if hint else '; name one, as in'} "
            hint += setting(f"columns.{name}", example)
        return InputError(f"{cells.path}: has no column {name}{hint}")
