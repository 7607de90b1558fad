"""`acrefoot.Model`."""

import copy
import warnings
from collections.abc import Iterable, Mapping
from datetime import date as Date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..engine.simulation import Simulation
from ..errors import InputError
from ..hydrology.water_year import ONE_DAY, first_day, years_of
from ..inputs.forcing import Forcing
from ..inputs.given import ScenariosLike, SystemLike, TableLike, TablesLike
from ..inputs.guard import guarded, inputs_so_far, resolved
from ..inputs.loading import DEFAULT_SYSTEM, PRESENT, Source
from ..results.file import check_memory
from ..results.output import check_output
from ..studies.running import check_seed, choose_forcing, day_named, set_up
from .changes import Changes
from .checkpoint import Checkpoint, read_checkpoint, write_checkpoint
from .continuation import continuation
from .course import Year, year_so_far
from .cursor import Cursor
from .outlook import outlook
from .panel import Panel

if TYPE_CHECKING:
    import xarray


class Model:
    """A run that is stepped by its caller. The arguments are those of `acrefoot.run`."""

    @guarded()
    def __init__(
        self,
        system: SystemLike = DEFAULT_SYSTEM,
        scenario: ScenariosLike = PRESENT,
        *,
        settings: Mapping[str, Any] | None = None,
        forcing: "TableLike | None" = None,
        records: "TablesLike | None" = None,
        start: str | Date | None = None,
        end: str | Date | None = None,
        years: int | None = None,
        seed: int = 0,
        variables: str | Iterable[str] | None = None,
    ) -> None:
        simulation = set_up(system, scenario, settings, forcing, records, start, end, years, seed, variables)
        check_memory(simulation, "record fewer `variables`, or none with variables=[]")
        self._begin(simulation)
        self._inputs = inputs_so_far(system)

    def _begin(self, simulation: Simulation) -> None:
        coming = simulation.forcing.years()
        self._start(simulation, Changes(simulation), Year(next(coming), coming), simulation.forcing.start)

    def _start(self, simulation: Simulation, changes: Changes, year: Year, today: np.datetime64) -> None:
        self._cursor = Cursor(simulation, changes, year, today)
        self._panel = Panel(self._cursor)
        self._inputs = set()
        #: The checkpoint that it came from, which only another checkpoint may replace.
        self._origin: Path | None = None
        #: Agents that decide in Python, for the results to name.
        self._agents: list[str] = []

    @property
    def date(self) -> Date:
        """The next day to be simulated."""
        return self._cursor.today.astype(Date)

    @property
    def finished(self) -> bool:
        """Whether its last day has been simulated."""
        return self._cursor.day > self._cursor.last_day

    @property
    def labels(self) -> dict[str, list[str]]:
        """The ids along each dimension."""
        return {dimension: list(ids) for dimension, ids in self._panel.labels.items()}

    def step(self, days: int = 1) -> None:
        """Simulate the next day, or several."""
        cursor = self._between_days("step")
        left = cursor.last_day + 1 - cursor.day
        if not 0 <= days <= left or days != int(days):
            raise InputError(
                f"days: found {days}, but the run ends on {cursor.simulation.forcing.end}; give 0 to {left}"
            )
        cursor.advance(int(days))

    def run_to(self, date: str | Date | None = None) -> None:
        """Simulate up to and including a day, by default the last."""
        today, end = self._cursor.today, self._cursor.simulation.forcing.end
        last = end if (asked := day_named("date", date)) is None else asked
        if not today - ONE_DAY <= last <= end:
            raise InputError(f"date: found {last}, but the days still to simulate are {today} to {end}")
        self.step(int((last + ONE_DAY - today).astype(int)))

    def get(self, name: str, id: str | None = None) -> Any:
        """Any variable, as on the last day simulated: one value, or a pandas Series of all its parts."""
        return self._panel.get(name, id)

    def set(self, name: str, values: Mapping[str, Any]) -> None:
        """Set an input, by id, from the next day. A daily one may have a list, for successive days."""
        self._between_days("set")
        self._panel.set(name, values)

    def change(self, settings: Mapping[str, Any]) -> None:
        """Replace keys of the system from the next day on, as `settings` does from the first."""
        self._between_days("change")
        self._panel.change(settings)

    def results(self, out: Source | None = None) -> "xarray.Dataset":
        """The days since it was made, restored or forked, as `acrefoot.run` gives them."""
        cursor = self._cursor
        if out is not None:
            check_output(Path(out), [*self._inputs, self._origin])
        simulation = copy.copy(cursor.simulation)
        steering = {
            "changes": cursor.changes.made,
            "set": sorted(self._panel.was_set),
            "agents": self._agents,
        }
        if any(steering.values()):
            simulation.notes = {"steering": {key: own for key, own in steering.items() if own}}
        return cursor.recording.results(simulation, cursor.today, None if out is None else Path(out))

    def checkpoint(self, path: Source) -> None:
        """Write all that is needed to go on from here, on any machine."""
        cursor = self._between_days("checkpoint")
        check_output(Path(path), self._inputs)
        simulation = cursor.simulation
        given = [
            (str(np.datetime64(day, "D")), *key, value)
            for day, values in cursor.given.items()
            for key, value in values.items()
        ]
        inputs = simulation.timeline, simulation.forcing, simulation.records
        names, state = [variable.name for variable in simulation.variables], cursor.stepper.state.tables
        saved = Checkpoint(*inputs, names, cursor.today, cursor.seen, state, list(cursor.changes.made), given)
        write_checkpoint(Path(path), saved)

    @classmethod
    def restore(cls, path: Source) -> Self:
        """The model that `checkpoint` wrote to a file, ready to go on."""
        saved, model = read_checkpoint(Path(path)), cls.__new__(cls)
        simulation = saved.simulation()
        changes = Changes(simulation)
        changes.restore(saved.changes, saved.today)
        year = year_so_far(saved.seen, saved.forcing, saved.today, simulation.system.first_month)
        model._start(simulation, changes, year, saved.today)
        model._origin = resolved(path)
        model._cursor.stepper.state.take(saved.state)
        for day, name, position, value in saved.given:
            model._cursor.given.setdefault(int(np.datetime64(day, "D").astype(int)), {})[name, position] = (
                value
            )
            model._panel.was_set.add(name)
        return model

    def fork(
        self, *, seed: int | None = None, forcing: "TableLike | None" = None, end: str | Date | None = None
    ) -> "Model":
        """A copy that goes its own way: with the same hydrology, a synthetic continuation, or a file's."""
        cursor = self._between_days("fork")
        simulation, changes, year = copy.copy(cursor.simulation), cursor.changes.forked(), cursor.year
        if seed is not None and forcing is not None:
            raise InputError("seed: makes synthetic hydrology, so it cannot be given with `forcing`")
        if seed is None and forcing is None and end is not None:
            raise InputError("end: is for a fork with other hydrology; give `seed` or `forcing` too")
        if seed is not None or forcing is not None:
            simulation.forcing = self._other_forcing(seed, forcing, end)
            # What people went on to do was in other weather.
            simulation.records = simulation.records if seed is None else simulation.records.blind()
            changes.forget_periods(cursor.today)
            year = year_so_far(cursor.seen, simulation.forcing, cursor.today, simulation.system.first_month)
        other = Model.__new__(Model)
        other._start(simulation, changes, year, cursor.today)
        other._cursor.take_over(cursor)
        other._panel.was_set, other._inputs = set(self._panel.was_set), self._inputs | inputs_so_far(forcing)
        other._origin = self._origin
        return other

    def outlook(
        self, members: int = 100, *, seed: int = 0, end: str | Date | None = None
    ) -> "xarray.Dataset":
        """How each water year ends in many synthetic continuations: by default, just this one."""
        last = day_named("end", end)
        return outlook(self, members, seed, self._end_of_year() if last is None else last)

    def _end_of_year(self) -> np.datetime64:
        first_month = self._cursor.simulation.system.first_month
        year = int(years_of(np.array([self._cursor.today]), first_month)[0])
        return first_day(year + 1, first_month) - ONE_DAY

    def _other_forcing(self, seed: int | None, path: "TableLike | None", end: str | Date | None) -> Forcing:
        cursor = self._cursor
        simulation, today = cursor.simulation, cursor.today
        if seed is None:
            forcing = choose_forcing(simulation.timeline, path, str(today), end)
            for doubt in forcing.doubts:
                warnings.warn(doubt, stacklevel=3)
            return forcing
        check_seed(seed)
        last = max(simulation.forcing.end, self._end_of_year()) if end is None else day_named("end", end)
        if last is None or last < today:
            raise InputError(f"end: found {last}, but the next day to simulate is {today}")
        return continuation(simulation, cursor.stepper.state.tables, cursor.seen, today, last, int(seed))

    def _between_days(self, action: str) -> Cursor:
        if self._cursor.is_deciding:
            raise RuntimeError(f"`{action}` cannot be called from a decision; call it between steps")
        return self._cursor
