"""Yearly figures that are not variables of the simulator: finances, and an ensemble's further metrics."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..engine.variables import VARIABLES
from ..errors import InputError
from ..hydrology.water_year import Floats
from ..results.cases import Case, EnsembleCase, RunCase
from ..results.pricing import finances_of
from ..results.units import display_units

if TYPE_CHECKING:
    import xarray

_OF_A_RUN = "sample", "member", "water_year"


@dataclass(frozen=True)
class Metric:
    case: Case
    values: "xarray.DataArray"
    #: The kind of part that it is of, if any.
    dimension: str | None

    @property
    def unit(self) -> str:
        return display_units(self.values) if "units" in self.values.attrs else ""

    def read(self, parts: slice) -> Floats:
        """[member, year, part], with NaN for a part that has no such figure."""
        values = (
            self.values.isel({self.dimension: parts}).values
            if self.dimension
            else self.values.values[..., None]
        )
        return values[self.case.kept] if isinstance(self.case, EnsembleCase) else values[np.newaxis]


def metrics_of(case: Case) -> dict[str, Metric]:
    """Those with a number for each water year, of the whole system or of each part of one kind."""
    given = dict(case.runs.items()) if isinstance(case, EnsembleCase) else {}
    if isinstance(case, RunCase) and "plan" not in case.results.attributes:
        with suppress(InputError):  # it may lack the variables, or a whole year
            given = dict(finances_of(case.results).items())
    found = {}
    for name, values in given.items():
        others = [str(own) for own in values.dims if own not in _OF_A_RUN]
        if name not in VARIABLES and "water_year" in values.dims and len(others) < 2:
            found[str(name)] = Metric(
                case, values.transpose(..., "water_year", *others), next(iter(others), None)
            )
    return found
