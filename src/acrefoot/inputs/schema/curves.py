"""The shape of a lake."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from .base import Area, Part, Units, Volume
from .key_units import Unit

#: The most points on a level-area-volume curve.
MOST_POINTS = 32
_POINTS = Field(min_length=2, max_length=MOST_POINTS)


class LakeCurve(Part):
    """A level-area-volume curve of 2 to 32 points, joined by straight lines. Below the first it is flat."""

    storage: Annotated[list[Volume], _POINTS]
    """Storage at each point, in rising order. The last must be at least the reservoir's capacity."""
    elevation: Annotated[list[float], _POINTS, Unit.LENGTH]
    """Elevation of the water surface at each `storage`, above any one datum."""
    area: Annotated[list[Area], _POINTS] | None = None
    """Area of the lake at each `storage`. By default it is derived from the storages and elevations."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        for key, values in (("storage", self.storage), ("elevation", self.elevation), ("area", self.area)):
            if values and len(values) != len(self.storage):
                raise ValueError(f"`{key}` has {len(values)} values; give one for each `storage`")
            for low, high in pairwise(values or ()):
                if high < low or (high == low and key != "area"):
                    raise ValueError(f"`{key}` goes from {low:g} to {high:g}; it must rise")
        return self

    def areas(self, units: Units) -> list[float]:
        return self.area or list(np.gradient(self.storage, self.elevation) / units.per_length_area)

    def elevation_at(self, storage: float) -> float:
        return float(np.interp(storage, self.storage, self.elevation))
