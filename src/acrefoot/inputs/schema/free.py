"""What calibration may move."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Part


class FreeGroup(Part):
    """Parameters that are searched together, and the observations that judge them."""

    observations: Annotated[dict[str, Annotated[float, Field(gt=0)]], Field(min_length=1)]
    """Weight of each observation's error."""
    parameters: Annotated[dict[str, tuple[float, float]], Field(min_length=1)]
    """Lowest and highest value, by dotted key. The key of a schedule frees each of its numbers."""

    @model_validator(mode="after")
    def _bounds_rise(self) -> Self:
        for key, (low, high) in self.parameters.items():
            if not low < high:
                raise ValueError(f"the bounds of {key} are {low:g} and {high:g}; the first must be lower")
        return self
