"""Rows of the kernel's tables."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...inputs.schema.schedule import largest
from ..audit_tables import ROWS

NONE = -1
Table = NDArray[Any]
Tables = dict[str, Table]
Result = TypeVar("Result")


def table(name: str, rows: Iterable[Mapping[str, Any]]) -> Table:
    """Fields that a row leaves out are zero, and lists are padded with zeros."""
    rows = list(rows)
    packed = np.zeros(len(rows), ROWS[name])
    for field in set[str]().union(*rows):
        column = packed[field]
        if column.ndim == 1:
            column[:] = [row.get(field, 0) for row in rows]
            continue
        for values, row in zip(column, rows, strict=True):
            if field in row:
                values[: len(row[field])] = row[field]
    return packed


def numbered(keys: Iterable[Result]) -> dict[Result, int]:
    return {key: row for row, key in enumerate(keys)}


def unlimited(limit: Any, scale: float = 1.0) -> float:
    """One that follows a schedule is packed at its largest, and the kernel sets it each day."""
    return largest(limit) * scale
