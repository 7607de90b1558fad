"""The days that a stepped run has simulated, as results."""

import copy
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..engine.simulation import Simulation
from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, Dates, Floats
from ..inputs.forcing import Forcing
from ..results.file import as_dataset, open_dataset, write_results

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True)
class _Part:
    """Describes some of a forcing's days."""

    whole: Forcing
    start: np.datetime64
    end: np.datetime64

    def __getattr__(self, name: str) -> Any:
        return getattr(self.whole, name)


class Recording:
    def __init__(self, width: int) -> None:
        self._width = width
        self._years: list[tuple[Dates, Floats]] = []
        self._digest, self._forcing = hashlib.sha256(), np.zeros((0, 0))

    def rows_for(self, dates: Dates, forcing: Floats) -> Floats:
        """Room for the rest of a water year. The forcing is hashed later, since it may yet be set."""
        self._digest.update(self._forcing.tobytes())
        self._forcing = forcing
        self._years.append((dates, np.empty((len(dates), self._width))))
        return self._years[-1][1]

    def results(self, simulation: Simulation, today: np.datetime64, out: Path | None) -> "xarray.Dataset":
        if not (years := list(self._before(today))):
            raise InputError("results: no day has been simulated yet; call `step` or `run_to` first")
        simulation = copy.copy(simulation)
        simulation.forcing = cast(Forcing, _Part(simulation.forcing, years[0][0][0], today - ONE_DAY))
        simulation.forcing_hash = self.forcing_hash(today)
        blocks = ((dates, simulation.block(rows)) for dates, rows in years)
        if out is None:
            return as_dataset(simulation, blocks)
        write_results(out, simulation, blocks)
        return open_dataset(out)

    @property
    def latest(self) -> tuple[Dates, Floats]:
        """The water year of the last day simulated."""
        return self._years[-1]

    def forget(self) -> None:
        """At once, where a model's agents would keep its days until Python next looks for cycles."""
        self._years = []

    def forcing_hash(self, today: np.datetime64) -> str:
        digest = self._digest.copy()
        digest.update(self._forcing[self._years[-1][0] < today].tobytes())
        return digest.hexdigest()

    def _before(self, today: np.datetime64) -> Iterator[tuple[Dates, Floats]]:
        for dates, rows in self._years:
            if done := int(np.searchsorted(dates, today)):
                yield dates[:done], rows[:done]
