"""The numbers that a system marks as free, as one vector scaled from 0 to 1."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from pydantic import BaseModel

from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.patching import PatchError, merged, value_at
from ...inputs.schema.base import PRACTICE
from ...inputs.timeline import Timeline


@dataclass(frozen=True)
class Parameter:
    """One number, which several parts may share."""

    fields: tuple[str, ...]  # dotted keys
    within: str  # its place in a field that is a schedule
    low: float
    high: float
    start: float


class Parameters:
    def __init__(self, timeline: Timeline) -> None:
        system = timeline.undated
        if not system.free:
            raise InputError(f"{system.name}: marks nothing as `free`, so there is nothing to calibrate")
        self.listed: list[Parameter] = []
        self._fields: dict[str, Any] = {}
        for key, low, high in system.free:
            try:
                self._free(system, key, low, high)
            except PatchError as error:
                raise timeline.error(("free",), f"{key}: {'.'.join(error.keys)} {error}") from None
        self._low, self._high = np.array([(p.low, p.high) for p in self.listed]).T
        self.start: Floats = (np.array([p.start for p in self.listed]) - self._low) / (self._high - self._low)

    def _free(self, system: BaseModel, key: str, low: float, high: float) -> None:
        """Ids joined by commas share one value."""
        if not low < high:
            raise PatchError(("its bounds",), "must rise")
        keys = [".".join(path) for path in product(*(step.split(",") for step in key.split(".")))]
        fields, within = zip(*(_practice_field(system, key) for key in keys), strict=True)
        for field in fields:
            self._fields[field] = value_at(system, field)
        for place, start in _numbers(value_at(system, keys[0]), within[0]):
            if not low <= start <= high:
                raise PatchError(("its value",), f"{start:g} is outside its bounds")
            if any(p.within == place and set(p.fields) & set(fields) for p in self.listed):
                raise PatchError(("it",), "is listed twice")
            self.listed.append(Parameter(fields, place, low, high, start))

    def settings(self, vector: Floats) -> dict[str, Any]:
        """The whole value of each field, with numbers rounded as they will be written."""
        fields = dict(self._fields)
        for parameter, value in zip(self.listed, self._low + vector * (self._high - self._low), strict=True):
            patch = {
                f"value{parameter.within}": min(max(float(f"{value:.4g}"), parameter.low), parameter.high)
            }
            for field in parameter.fields:
                fields[field] = merged({"value": fields[field]}, patch)["value"]
        return fields


def _practice_field(system: BaseModel, key: str) -> tuple[str, str]:
    """Split a key into the field that it names and the place within that."""
    steps = key.split(".")
    value_at(system, key)
    for depth in range(len(steps) - 1, 0, -1):
        part = value_at(system, ".".join(steps[:depth]))
        if isinstance(part, BaseModel):
            if PRACTICE in type(part).model_fields[steps[depth]].metadata:
                return ".".join(steps[: depth + 1]), "".join(f".{step}" for step in steps[depth + 1 :])
            break
    raise PatchError(
        ("it",), "is not a habit of operators; legal limits and physical capacities are never free"
    )


def _numbers(value: Any, place: str) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict | list):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value, 1):
            if key not in ("by", "at"):
                yield from _numbers(entry, f"{place}.{key}")
    elif isinstance(value, int | float):
        yield place, value
    else:
        raise PatchError(("it",), "needs a value to start from")
