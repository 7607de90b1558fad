"""Long tables, in which a column of labels says which site or parameter each row is for."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .cells import Cells, Rows
from .clock import Clock
from .dates import is_date
from .headings import is_unit, plain

_SITE = re.compile(
    r"(?:\w*_)?(?:site|station|stn|sta|gauge|gage|location|well|indroea|parameter|para?m|statistic|"
    r"variable|sensor|member|realization|trace|scenario)_?(?:no|id|num|number|code|name|cd)?"
)
_ID = re.compile(r"(?:\w+_)?id")
_REMARK = re.compile(
    r"flag|qual|qcode|\bqc|_qc|approv|statu[st]|method|remark|note|comment|modified|grade|interpol|_cd$|"
    r"^(?:x|y|lat|latitude|lon|longitude|ordinate|days|index|count_nu|)$"
)
_ORIGIN = re.compile(r"source|agency|state|country|region|district|basin|flag|(?:^|_)by$")
#: A unit may begin with a power of ten, as 1000 AF does, but with no other number.
_AMOUNT = re.compile(r"(?![0.,]*1?[0.,]* )[\d.,]+ ")
_MISSING = ("m", "missing", "no data")
_UNIT = re.compile(r"(?:^|_)(?:units?|uom|unidad(?:es)?|einheit|unité|unità)(?:_|$|symbol|name|code)")


def key_of(label: str) -> str:
    """The same for an id with or without its agency, its leading zeros, or what TOML takes from a number."""
    name = plain(label)
    match = re.fullmatch(r"(?:[a-z]+[-:])?([\d_]*\d)", name)
    return match[1].replace("_", "").lstrip("0") if match else name


def _are_apart(first: str, second: str) -> bool:
    """Whether two ids of the same number have different prefixes, as the wells MW-1 and PW-1 do."""
    prefixes = {found[0] for own in (first, second) if (found := re.match(r"[a-z]+(?=[-:])", plain(own)))}
    return len(prefixes) > 1


def _bare(label: str) -> str:
    """Its letters and digits, without any tags or colour codes that came with it."""
    return re.sub(r"<[^<>]*>|\x1b\[[\d;]*m|[\W_]", "", plain(label))


class Roles:
    """What each column that does not date the rows is for. The `wanted` names are of values."""

    def __init__(self, cells: Cells, clock: Clock, wanted: Collection[str]) -> None:
        self._cells, self._clock, self._wanted = cells, clock, wanted
        self._others = [at for at in range(len(cells.names)) if at not in clock.columns]

    def is_site(self, at: int) -> bool:
        name = self._cells.names[at]
        return bool(_SITE.fullmatch(name) or _ID.fullmatch(name)) and name not in self._wanted

    def _is_of_row_ids(self, at: int) -> bool:
        cells, name = self._cells, self._cells.names[at]
        return (
            bool(_ID.fullmatch(name)) and not _SITE.fullmatch(name) and len({*cells.text(at)}) == len(cells)
        )

    def flagged_missing(self, at: int, rows: Rows) -> NDArray[np.bool_]:
        """Which rows the flag beside a column says have no value."""
        names = self._cells.names
        if at + 1 == len(names) or not _REMARK.search(names[at + 1]) or at + 1 not in self._others:
            return np.zeros(len(rows), bool)
        return np.array([flag.lower() in _MISSING for flag in self._cells.text(at + 1)[rows]], bool)

    @cached_property
    def units(self) -> list[int]:
        """Those that are named for units, or hold nothing but units of more than a letter or two."""
        cells = self._cells
        return [
            at
            for at in self._others
            if (sample := set(cells.sample(at)))
            and not (cells.is_numeric(at) and not all(map(is_unit, sample)))
            and (_UNIT.search(cells.names[at]) or self._holds_units(at, sample))
        ]

    def _holds_units(self, at: int, sample: set[str]) -> bool:
        """The code of a place or a source, such as ML, is not one, nor is an amount such as 2.5 mm."""
        if any(map(_AMOUNT.match, sample)):
            return False
        is_of_codes = self.is_site(at) or _ORIGIN.search(self._cells.names[at])
        return all(map(is_unit, sample)) and max(map(len, sample)) > 1 and not is_of_codes

    @cached_property
    def labels(self) -> list[int]:
        """With those that are named for sites first."""
        found = [at for at in self._others if at not in self.units and self._is_label(at)]
        return sorted(found, key=lambda at: (not self.is_site(at), "series" in self._cells.names[at]))

    def _is_label(self, at: int) -> bool:
        cells, name = self._cells, self._cells.names[at]
        if name in self._wanted or self._is_of_row_ids(at) or (_REMARK.search(name) and not self.is_site(at)):
            return False
        if not cells.is_numeric(at):
            return bool(sample := cells.sample(at)) and not is_date(sample[0])
        may_be_id = self.is_site(at) or (bool(self._clock.parts) and at < min(self._clock.parts.values()))
        may_be_id |= name in ("code", "codigo", "código", "number")
        ids = set(cells.text(at)) if may_be_id else set()
        return may_be_id and all(own.isdigit() for own in ids) and len(ids) <= (len(cells) + 1) // 2

    @cached_property
    def values(self) -> list[int]:
        cells, others = self._cells, {*self.units, *self.labels}
        return [
            at
            for at in self._others
            if at not in others and not _REMARK.search(cells.names[at]) and cells.is_numeric(at)
        ]

    @cached_property
    def _index(self) -> dict[str, list[tuple[int, str]]]:
        found: dict[str, list[tuple[int, str]]] = {}
        for at in self.labels:
            for label in filter(None, dict.fromkeys(self._cells.text(at))):
                found.setdefault(key_of(label), []).append((at, label))
        return found

    def rows_of(self, label: str) -> Rows | None:
        """Those that have a label, or each of several that are joined by +. None if there are none."""
        kept = np.ones(len(self._cells), bool)
        for own in [label] if key_of(label) in self._index else label.split("+"):
            places = [found for found in self._index.get(key_of(own), ()) if not _are_apart(own, found[1])]
            kept &= np.any([self._cells.text(at) == text for at, text in places], axis=0) if places else False
        return np.flatnonzero(kept) if kept.any() else None

    def misspelt(self, rows: Rows) -> tuple[int, int] | None:
        """The column and row of a label that differs from some rows' only in marks, on a date they lack."""
        for at in self.labels if self._clock.parts and len(rows) < len(self._cells) else ():
            text, instants = self._cells.text(at), self._clock.stamps.instants
            own = set(text[rows])
            if len(bare := set(map(_bare, own))) > 1 or not any(map(str.isalpha, name := bare.pop())):
                continue
            for label in sorted(label for label in set(text) - own if _bare(label) == name):
                others = np.flatnonzero(text == label)
                if not np.isin(instants[others], instants[rows]).any():
                    return at, int(others[0])
        return None

    def telling_apart(self, rows: Rows) -> list[int]:
        """The fewest columns of labels that account for most of the dates which are repeated."""
        if not self.labels:
            return []
        groups = np.unique(self._clock.stamps[rows].instants, return_inverse=True)[1]
        repeats, chosen = len(rows) - groups.max() - 1, list[int]()
        for at in self.labels if repeats else ():
            labels = np.unique(self._cells.text(at)[rows].astype(str), return_inverse=True)[1]
            finer = np.unique(groups * (labels.max() + 1) + labels, return_inverse=True)[1]
            is_first = at < self._clock.column
            is_common = (is_first or 4 * repeats >= len(rows)) and 2 * labels.max() < len(rows)
            if finer.max() > groups.max() and (self.is_site(at) or is_common):
                groups, chosen = finer, [*chosen, at]
        return chosen if 2 * (len(rows) - groups.max() - 1) <= repeats else []

    def overlap(self, parts: Iterable[Rows]) -> bool:
        """Whether one of some sets of rows begins before another has ended."""
        spans = sorted(
            (own.min(), own.max()) for own in (self._clock.stamps[rows].instants for rows in parts)
        )
        return any(later[0] < earlier[1] for earlier, later in pairwise(spans))

    def parts(self, rows: Rows, columns: list[int]) -> dict[str, Rows]:
        """The rows for each label in some columns, joined by +. Its first spelling stands for all."""
        if not columns:
            return {"": rows}
        labels = list(map("+".join, zip(*(self._cells.text(at)[rows] for at in columns), strict=True)))
        firsts: dict[str, str] = {}
        spellings = {own: firsts.setdefault(plain(own), own) for own in dict.fromkeys(labels)}
        found: dict[str, list[int]] = {}
        for row, own in zip(rows.tolist(), labels, strict=True):
            found.setdefault(spellings[own], []).append(row)
        return {label: np.array(own) for label, own in found.items()}
