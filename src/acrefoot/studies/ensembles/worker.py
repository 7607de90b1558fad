"""One run of an ensemble, on a thread, in another process or on another machine."""

import pickle
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.simulation import DEFAULT, Block, Simulation, Year
from ...engine.variables import available
from ...errors import InputError
from ...hydrology.water_year import Floats, years_of
from ...inputs.forcing import Forcing
from ...inputs.timeline import Timeline
from ...results.file import check_memory, write_results
from ...results.finances import Books
from ...version import VERSION
from .design import Design, Hydrology, Span
from .metrics import RECORDED, Yearly
from .own_metrics import Measurer, Metric
from .pools import while_wanted


@dataclass(repr=False, eq=False)
class Case:
    """A scenario with one sample. Its tables are packed once in a process, and shared by the members."""

    timeline: Timeline
    span: Span
    #: Recorded for the metrics, and written to a file if the ensemble has a folder.
    variables: list[str]
    is_written: bool
    tolerance: float
    metrics: Mapping[str, Metric]
    #: Subclasses of those in `acrefoot.mesa`, by id.
    agents: Mapping[str, Any]

    def __post_init__(self) -> None:
        self._packed: Simulation | None = None

    @classmethod
    def of(cls, design: Design, scenario: int, sample: int) -> "Case":
        own = design.variables, bool(design.daily), design.tolerance, design.metrics, design.agents
        return cls(design.timeline(scenario, sample), design.span, *own)

    def __reduce__(self) -> tuple[Any, tuple[bytes]]:
        return _revived, (self.pickled,)

    @cached_property
    def pickled(self) -> bytes:
        """By cloudpickle, which can send what was defined in a script or a notebook."""
        import cloudpickle

        try:
            return cloudpickle.dumps([getattr(self, name) for name in self.__dataclass_fields__])
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            given = " and ".join(name for name in ("metrics", "agents") if getattr(self, name))
            raise InputError(
                f"{given}: cannot be sent to other processes ({error}); leave out what cannot be pickled, "
                "or give workers=1"
            ) from None

    def simulation(self, forcing: Forcing) -> Simulation:
        if self._packed is None:
            packed = Simulation(self.timeline, forcing, variables=())
            yearly = [name for name in available(packed.system, packed.labels) if name in RECORDED]
            first, last = years_of(np.array(self.span), packed.system.first_month).tolist()
            self.books = Books(self.timeline, packed.labels, range(first, last + 1))
            yearly += self.books.needs
            packed.variables = packed.chosen([DEFAULT] * bool(self.metrics) + yearly + self.variables)
            packed.hashes = self.is_written
            if self.metrics or self.agents:
                check_memory(packed, "run fewer years, since `metrics` and `agents` hold a whole run")
            self.measurer, self._packed = Measurer(self.metrics, packed.variables), packed
        return self._packed.through(forcing)


@lru_cache(2)
def _revived(pickled: bytes) -> Case:
    """The same object for each of its tasks that reaches a process."""
    return Case(*pickle.loads(pickled))


@dataclass(frozen=True)
class Task:
    case: Case
    hydrology: Hydrology
    #: Where to write daily series, if any are wanted.
    file: Path
    #: Of the agents' own random numbers.
    seed: int = 0
    version: str = VERSION

    def __call__(self) -> Block:
        if self.version != VERSION:
            raise RuntimeError(f"the worker has acrefoot {VERSION}, and not {self.version}")
        case = self.case
        simulation = case.simulation(self.hydrology.spanning(case.timeline, case.span))
        rows = case.measurer.rows_for(simulation) if case.metrics else None
        yearly = Yearly(simulation)
        years = yearly.watch(while_wanted(self._years(simulation, rows)))
        if case.is_written:
            blocks = ((year.dates, simulation.block(year.rows)) for year in years)
            write_results(self.file, simulation, blocks, simulation.chosen(case.variables))
        else:
            deque(years, maxlen=0)
        return yearly.metrics(case.tolerance, case.books) | (
            {} if rows is None else case.measurer.measure(simulation, rows)
        )

    def _years(self, simulation: Simulation, rows: Floats | None) -> Iterator[Year]:
        """An agent's class knows how to run it, so that this layer need not know of Mesa."""
        agents = {id: own for id, own in self.case.agents.items() if id in simulation.labels[own._dimension]}
        if not agents:
            return simulation.raw_years(rows)
        years = next(iter(agents.values()))._run(simulation, agents, self.seed)
        return years if rows is None else _copied(years, rows)


def _copied(years: Iterable[Year], rows: Floats) -> Iterator[Year]:
    for year in years:
        rows[: len(year.dates)] = year.rows
        rows = rows[len(year.dates) :]
        yield year
