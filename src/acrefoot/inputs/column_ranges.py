"""Checks that a column of the forcing stays within the range of each key that it gives, such as a share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InputError
from ..hydrology.water_year import Dates, Floats
from .schedule_keys import Scheduled
from .schema.system import System
from .stand_ins import Columns


def first_outside(
    system: System, column: dict[str, Any], own: Scheduled, values: Floats
) -> tuple[int, str] | None:
    """The place of the first of some values, in the kernel's units, that a key cannot take, and why."""
    values = values * column.get("times", 1) * system.series[column["series"]].into_keys(system.units)
    for place in np.flatnonzero((values < own.rule.low) | (values > own.rule.high))[:1]:
        return int(place), f"gives {'.'.join(own.keys)} the value {values[place]:g}"
    return None


def advice(own: Scheduled) -> str:
    return f"it must be {own.rule.in_words}, and `times` can scale the column"


def check_table(
    source: str,
    system: System,
    used: Iterable[tuple[dict[str, Any], Scheduled]],
    dates: Dates,
    columns: Columns,
) -> None:
    for column, own in used:
        if found := first_outside(system, column, own, columns[name := column["series"]]):
            raise InputError(f"{source}: column {name}: {found[1]} on {dates[found[0]]}; {advice(own)}")
