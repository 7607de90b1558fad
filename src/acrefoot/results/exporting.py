"""A run as a table for spreadsheets: a row for each step, and a column for each variable of each part."""

import csv
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.variables import FLOW, STOCK, VARIABLES, Variable
from ..errors import InputError
from ..inputs.schema.base import conversion
from ..inputs.schema.exchange import Naming
from ..inputs.text import suggestion
from .figures import legible
from .opening import Results
from .output import as_text, replacing


class Step(StrEnum):
    DAY, MONTH, WATER_YEAR = "day", "month", "water-year"


class UnitSystem(StrEnum):
    US, SI = "us", "si"


_UNITS = {"us": ("TAF", "cfs"), "si": ("Mm3", "m3/s")}


@dataclass(frozen=True)
class _Columns:
    """Those of one variable."""

    variable: Variable
    positions: list[int]
    headings: list[str]
    scale: float


def export(
    results: Results,
    out: Path,
    step: Step = Step.DAY,
    units: UnitSystem | None = None,
    variables: Collection[str] = (),
    ids: Collection[str] = (),
    names: str | None = None,
) -> tuple[int, int]:
    """Write the table a year at a time, and return its numbers of rows and columns."""
    chosen = _choose(results, step, units, variables, ids, names)
    lead = {"day": ["date"], "month": ["month", "days"], "water-year": ["water_year", "days"]}[step]
    header, count = [*lead, *(legible(heading) for own in chosen for heading in own.headings)], 0
    # Excel needs the mark to read UTF-8.
    encoding = "utf-8" if "".join(header).isascii() else "utf-8-sig"
    with replacing(out) as temporary, temporary.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(map(as_text, header))
        for year, days in results.years.items():
            for row in _rows(results, chosen, step, year, days):
                file.write(f"{row}\n")
                count += 1
    return count, len(header)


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
    chosen = []
    for variable in (VARIABLES[name] for name in dict.fromkeys(variables or usual)):
        if variable.is_code and step != "day":
            raise InputError(f"--variable: {variable.name} has a value for each day alone; use --step day")
        if naming and variable.name not in naming.variables:
            raise InputError(f"--names: {names} has no name for {variable.name}")
        labels = results.labels[variable.dimension] if variable.dimension else [""]
        positions = [
            at
            for at, label in enumerate(labels)
            if not ids or {label, *label.split(":")} & set(ids) or (variables and not label)
        ]
        unit, scale = _unit(results, variable, step, units)
        headings = [_heading(variable, labels[at], unit, naming) for at in positions]
        chosen += [_Columns(variable, positions, headings, scale)] if positions else []
    dimensions = {VARIABLES[name].dimension for name in variables or usual}
    known = [label for dimension in dimensions if dimension for label in results.labels[dimension]]
    for label in set(ids) - {part for own in known for part in (own, *own.split(":"))}:
        raise InputError(f"{results.source}: has no id {label} in those variables{suggestion(label, known)}")
    if not chosen:
        raise InputError(f"{results.source}: has nothing to export; name a variable with --variable")
    return chosen


def _naming(results: Results, names: str) -> Naming:
    known = results.system.names
    if names.lower() not in known:
        raise InputError(f"--names: {results.system.name} has no names for {names}{suggestion(names, known)}")
    return known[names.lower()]


def _unit(results: Results, variable: Variable, step: Step, units: UnitSystem | None) -> tuple[str, float]:
    """Flows are rates by the day, and volumes over longer steps."""
    own = results.system.units.volume
    if variable.unit not in (STOCK, FLOW):
        unit = results.units.get(variable.name) or variable.units(results.system)
        return unit if step == "day" else unit.removesuffix("/day"), 1.0
    volume, flow = _UNITS[units] if units else (own, f"{own}/day")
    unit = flow if variable.unit == FLOW and step == "day" else volume
    return unit, conversion(own, unit)


def _heading(variable: Variable, label: str, unit: str, naming: Naming | None) -> str:
    if naming:
        first, *rest = label.split(":")
        part = naming.parts.get(variable.dimension or "", {}).get(first, first)
        return naming.variables[variable.name].replace("*", "_".join([part, *rest]))
    return " ".join(filter(None, (variable.name, label, "" if unit == "1" else f"({unit})")))


def _rows(results: Results, chosen: list[_Columns], step: Step, year: int, days: slice) -> Iterator[str]:
    dates = results.dates[days]
    steps = {"day": dates, "month": dates.astype("datetime64[M]"), "water-year": np.full(len(dates), year)}
    keys, starts, counts = np.unique(steps[step], return_index=True, return_counts=True)
    pieces: list[Any] = [keys.astype(str)[:, None], *([counts[:, None]] if step != "day" else [])]
    forms = ["%s"] * len(pieces)
    for own in chosen:
        name = own.variable.name
        daily = np.asarray(results.values[name][days]).reshape(len(dates), -1)[:, own.positions]
        if own.variable.is_code:
            pieces.append(_words(results, own.variable)[daily])
        elif own.variable.is_rate:
            pieces.append(np.add.reduceat(daily, starts) * own.scale)
        else:
            pieces.append(daily[starts + counts - 1] * own.scale)
        forms += ["%s" if own.variable.is_code else "%.9g"] * len(own.positions)
    form = ",".join(forms)
    return (form % tuple(row) for row in np.hstack([piece.astype(object) for piece in pieces]))


def _words(results: Results, variable: Variable) -> Any:
    """The cell for each number of a variable of codes. The last is for -1."""
    flags = results.flags.get(variable.name, {})
    names = [flags.get(code, "") for code in range(max(flags, default=0) + 1)]
    words = results.labels[variable.points_to] if variable.points_to else names
    return np.array(['"{}"'.format(as_text(word).replace('"', '""')) for word in [*words, ""]], object)
