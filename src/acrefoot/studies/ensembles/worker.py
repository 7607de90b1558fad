"""One run of an ensemble, on a thread or on another machine."""

from collections import deque
from dataclasses import dataclass
from pathlib import Path

from ...engine.simulation import Block, Simulation
from ...engine.variables import available
from ...inputs.forcing import Forcing
from ...inputs.timeline import Timeline
from ...results.file import write_results
from ...version import VERSION
from .design import Hydrology
from .metrics import CLOSING, SUMMED, Yearly
from .pools import while_wanted


class Case:
    """A scenario with one sample. Its tables are packed once in a process, and shared by the members."""

    def __init__(self, timeline: Timeline, daily: list[str], tolerance: float) -> None:
        self.timeline, self.daily, self.tolerance = timeline, daily, tolerance
        self._packed: Simulation | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Case, (self.timeline, self.daily, self.tolerance)

    def simulation(self, forcing: Forcing) -> Simulation:
        if self._packed is None:
            packed = Simulation(self.timeline, forcing, variables=())
            yearly = [name for name in available(packed.system, packed.labels) if name in SUMMED + CLOSING]
            packed.variables = packed.chosen([*yearly, *self.daily])
            packed.hashes = bool(self.daily)
            self._packed = packed
        return self._packed.through(forcing)


@dataclass(frozen=True)
class Task:
    case: Case
    hydrology: Hydrology
    #: Where to write daily series, if any are wanted.
    file: Path
    version: str = VERSION

    def __call__(self) -> Block:
        if self.version != VERSION:
            raise RuntimeError(f"the worker has acrefoot {VERSION}, and not {self.version}")
        simulation = self.case.simulation(self.hydrology.forcing(self.case.timeline))
        yearly = Yearly(simulation)
        years = yearly.watch(while_wanted(simulation.raw_years()))
        if self.case.daily:
            blocks = ((year.dates, simulation.block(year.rows)) for year in years)
            write_results(self.file, simulation, blocks, simulation.chosen(self.case.daily))
        else:
            deque(years, maxlen=0)
        return yearly.metrics(self.case.tolerance)
