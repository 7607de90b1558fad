"""A run as a table for spreadsheets: a row for each step, and a column for each variable of each part."""

import csv
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..engine.variables import FLOW, STOCK, VARIABLES, Variable
from ..errors import InputError
from ..inputs.schema.base import conversion
from ..inputs.schema.exchange import Naming
from ..inputs.schema.system import System
from ..inputs.text import suggestion
from .figures import legible
from .naming import matching, parts_named
from .opening import Results
from .output import as_text, replacing

if TYPE_CHECKING:
    import pandas

#: Some columns of some rows, all of one type.
Piece = NDArray[Any]


class Step(StrEnum):
    DAY, MONTH, WATER_YEAR = "day", "month", "water-year"


class UnitSystem(StrEnum):
    US, SI = "us", "si"


UNITS = {"us": ("TAF", "cfs"), "si": ("Mm3", "m3/s")}


@dataclass(frozen=True)
class _Columns:
    """Those of one variable."""

    variable: Variable
    positions: list[int]
    headings: list[str]
    scale: float


@dataclass(frozen=True)
class Exported:
    """A table that comes a few rows at a time."""

    header: list[str]
    pieces: Iterable[list[Piece]]

    def held(self) -> "Exported":
        """One that can be read twice."""
        return Exported(self.header, list(self.pieces))

    def write(self, out: Path) -> int:
        """As CSV. Return the number of rows."""
        header, count = list(map(legible, self.header)), 0
        # Excel needs the mark to read UTF-8.
        is_ascii = "".join(header).isascii() and "name" not in header
        with (
            replacing(out) as temporary,
            temporary.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", newline="") as file,
        ):
            csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(map(as_text, header))
            for pieces in self.pieces:
                form = ",".join("%.9g" if own.dtype.kind == "f" else "%s" for own in pieces for _ in own.T)
                rows = np.hstack(list(map(_cells, pieces))).tolist()
                file.writelines(f"{form % tuple(row)}\n" for row in rows)
                count += len(rows)
        return count

    def frame(self) -> "pandas.DataFrame":
        import pandas as pd

        columns: list[list[Any]] = [[] for _ in self.header]
        for pieces in self.pieces:
            for parts, values in zip(columns, (column for own in pieces for column in own.T), strict=True):
                parts.append(values)
        frame = pd.DataFrame({at: np.concatenate(parts) if parts else [] for at, parts in enumerate(columns)})
        frame.columns = pd.Index(self.header)
        return frame.astype(
            {key: "Int64" for key in ("sample", "member", "water_year") if "value" in frame and key in frame}
        )


def _cells(piece: Piece) -> Piece:
    """Text is quoted, and is never taken for a formula."""
    if piece.dtype.kind not in "OU":
        return (piece.astype(str) if piece.dtype.kind == "M" else piece).astype(object)
    words = piece.ravel().tolist()
    cells = {word: '"{}"'.format(as_text(word).replace('"', '""')) for word in set(words) - {None}}
    return np.array([cells.get(word, "") for word in words], object).reshape(piece.shape)


def run_table(
    results: Results,
    step: Step = Step.DAY,
    units: UnitSystem | None = None,
    variables: Collection[str] = (),
    ids: Collection[str] = (),
    names: str | None = None,
) -> Exported:
    """A year at a time."""
    chosen = _choose(results, step, units, variables, ids, names)
    lead = {"day": ["date"], "month": ["month", "days"], "water-year": ["water_year", "days"]}[step]
    header = [*lead, *(heading for own in chosen for heading in own.headings)]
    return Exported(header, (_pieces(results, chosen, step, *year) for year in results.years.items()))


def ids_named(system: System, labels: Mapping[str, list[str]], ids: Collection[str], source: str) -> set[str]:
    """Each is an id, either side of the colon in one, or else a name or a piece of one."""
    known, found = [label for own in labels.values() for label in own], set()
    for text in map(str, ids):
        if any(is_among(label, {text}) for label in known):
            found.add(text)
        elif matching(system, labels, text, list(labels)):
            found.add(parts_named(system, labels, text, list(labels), source)[0].id)
        else:
            raise InputError(f"{source}: has no id {text} in those variables{suggestion(text, known)}")
    return found


def is_among(label: str, ids: set[str]) -> bool:
    return not ids.isdisjoint((label, *label.split(":")))


def _choose(
    results: Results,
    step: Step,
    units: UnitSystem | None,
    variables: Collection[str],
    ids: Collection[str],
    names: str | None,
) -> list[_Columns]:
    results.need(*variables)
    naming = _naming(results, names) if names else None
    usual = [n for n in results.values if not VARIABLES[n].is_code and (not naming or n in naming.variables)]
    dimensions = dict.fromkeys(filter(None, (VARIABLES[name].dimension for name in variables or usual)))
    wanted = ids_named(results.system, {own: results.labels[own] for own in dimensions}, ids, results.source)
    chosen = []
    for variable in (VARIABLES[name] for name in dict.fromkeys(variables or usual)):
        if variable.is_code and step != "day":
            raise InputError(f'variables: {variable.name} has a value for each day alone; use step="day"')
        if naming and variable.name not in naming.variables:
            raise InputError(f"names: {names} has no name for {variable.name}")
        labels = results.labels[variable.dimension] if variable.dimension else [""]
        positions = [
            at
            for at, label in enumerate(labels)
            if not ids or is_among(label, wanted) or (variables and not label)
        ]
        unit, scale = _unit(results, variable, step, units)
        headings = [_heading(variable, labels[at], unit, naming) for at in positions]
        chosen += [_Columns(variable, positions, headings, scale)] if positions else []
    if not chosen:
        raise InputError(f"{results.source}: has nothing to export; name a variable with `variables=`")
    return chosen


def _naming(results: Results, names: str) -> Naming:
    known = results.system.names
    if names.lower() not in known:
        raise InputError(f"names: {results.system.name} has no names for {names}{suggestion(names, known)}")
    return known[names.lower()]


def _unit(results: Results, variable: Variable, step: Step, units: UnitSystem | None) -> tuple[str, float]:
    """Flows are rates by the day, and volumes over longer steps."""
    own = results.system.units.volume
    if variable.unit not in (STOCK, FLOW):
        unit = results.units.get(variable.name) or variable.units(results.system)
        return unit if step == "day" else unit.removesuffix("/day"), 1.0
    volume, flow = UNITS[units] if units else (own, f"{own}/day")
    unit = flow if variable.unit == FLOW and step == "day" else volume
    return unit, conversion(own, unit)


def _heading(variable: Variable, label: str, unit: str, naming: Naming | None) -> str:
    if naming:
        first, *rest = label.split(":")
        part = naming.parts.get(variable.dimension or "", {}).get(first, first)
        return naming.variables[variable.name].replace("*", "_".join([part, *rest]))
    return " ".join(filter(None, (variable.name, label, "" if unit == "1" else f"({unit})")))


def _pieces(results: Results, chosen: list[_Columns], step: Step, year: int, days: slice) -> list[Piece]:
    dates = results.dates[days]
    steps = {"day": dates, "month": dates.astype("datetime64[M]"), "water-year": np.full(len(dates), year)}
    keys, starts, counts = np.unique(steps[step], return_index=True, return_counts=True)
    pieces: list[Any] = [keys[:, None], *([counts[:, None]] if step != "day" else [])]
    for own in chosen:
        name = own.variable.name
        daily = np.asarray(results.values[name][days]).reshape(len(dates), -1)[:, own.positions]
        if own.variable.is_code:
            labels = results.labels.get(own.variable.points_to or "")
            words = words_of(results.flags.get(name, {})) if labels is None else [*labels, ""]
            pieces.append(np.array(words, object)[daily])
        elif own.variable.is_rate:
            pieces.append(np.add.reduceat(daily, starts) * own.scale)
        else:
            pieces.append(daily[starts + counts - 1] * own.scale)
    return pieces


def words_of(flags: Mapping[int, str]) -> list[str]:
    """The word for each code. The last is for -1."""
    return [*(flags.get(code, "") for code in range(max(flags, default=0) + 1)), ""]
