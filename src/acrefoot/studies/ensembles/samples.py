"""Samples of parameters, each of which is a set of settings."""

import os
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...inputs.patching import plain
from ...inputs.schema.system import System
from ...inputs.tables import Table
from ...inputs.tables.headings import name_and_unit
from ...inputs.units import AREA, LENGTH, VOLUME, unit_of
from .sampling import laid_out


def read_samples(samples: Any, system: System, seed: int = 0) -> dict[int, dict[str, Any]]:
    """By number: from a table with a column for each dotted key, a DataFrame, a list, or a layout."""
    source = source_of(samples)
    if isinstance(samples, Mapping) or _is_layout(samples):
        samples = laid_out(samples if isinstance(samples, Mapping) else os.fspath(samples), system, seed)
    elif isinstance(samples, str | os.PathLike):
        samples = _from_table(Path(samples), system)
    elif hasattr(samples, "to_dict"):
        samples = (samples.reset_index() if samples.index.name == "sample" else samples).to_dict("records")
    rows = plain(list(samples))
    if not rows or not all(isinstance(row, dict) for row in rows):
        raise InputError(f"{source}: give a list of settings, or a table with a column for each key")
    numbered: dict[int, dict[str, Any]] = {}
    for position, row in enumerate(rows):
        number = row.pop("sample", position)
        if (
            not (isinstance(number, int | float) and 0 <= number < 2**31 and number % 1 == 0)
            or number in numbered
        ):
            raise InputError(f"{source}: sample: found {number}; give each a different whole number from 0")
        numbered[int(number)] = row
    return numbered


def source_of(samples: Any) -> str:
    """What messages call them."""
    is_file = isinstance(samples, str | os.PathLike) and not _is_layout(samples)
    return os.fspath(samples) if is_file else "samples"


def _is_layout(samples: Any) -> bool:
    """Text that names no file, and gives values."""
    text = os.fspath(samples) if isinstance(samples, str | os.PathLike) else ""
    return "=" in text and not os.path.exists(text)  # noqa: PTH110 (a Path raises if the text is long)


def _is_dotted(heading: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z_]+(\.[\w-]+( [\w-]+)*)+", name_and_unit(heading)[0]))


def _from_table(path: Path, system: System) -> list[dict[str, Any]]:
    table = Table(path, system, ["for a dotted key"], lambda cells: any(map(_is_dotted, cells)))
    table.cells.allows_gaps, columns = False, {}
    for title in filter(None, table.cells.titles):
        if "." not in title and title.lower() not in ("sample", *System.model_fields):
            warnings.warn(f"{path}: column {title}: is not a dotted key, and is not used", stacklevel=2)
            continue
        _check_units(table, title, system)
        values = columns[_as_in(system, title)] = table.numbers(title)
        if np.isnan(values).any():
            row = int(np.isnan(values).argmax())
            found = table.text(title)[row]
            raise table.error(row, f"has no value{f', but the code {found}' * bool(found)}", title)
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _check_units(table: Table, key: str, system: System) -> None:
    """A setting is always in the system's units, so another one cannot be applied."""
    units = system.units
    names = units.volume, f"{units.volume}/year", units.flow, units.area, units.depth, units.length
    for spelling in table.units_beside(key):
        unit = unit_of(spelling)
        is_measure = unit and (
            unit.dimensions in (VOLUME, AREA, LENGTH) or (unit.dimensions, unit.size) == ((), 0.01)
        )
        if is_measure and unit not in map(unit_of, names):
            raise InputError(
                f"{table.path}: column {key}: is stated to be in {spelling}, but samples are in the system's "
                f"own units ({units.volume}, {units.flow}, fractions); convert it"
            )


def _as_in(system: System, dotted: str) -> str:
    """With each part of the key in the case that the system gives it."""
    tree: Any = system
    keys: list[str] = []
    for key in dotted.split("."):
        entries = tree if isinstance(tree, dict) else getattr(tree, "__dict__", {})
        known = {str(name).lower(): name for name in entries}
        keys.append(
            key if key in entries else known.get("_".join(key.lower().split()), key if keys else key.lower())
        )
        tree = entries.get(keys[-1])
    return ".".join(keys)
