"""Where a stepped run has got to, and how it goes on."""

import numpy as np

from ..engine.packing.climate import felt
from ..engine.packing.periods import Period
from ..engine.simulation import Simulation
from ..engine.stepper import OwnRules, Stepper
from ..hydrology.water_year import Floats
from .changes import Changes
from .course import Days, Year
from .recording import Recording

#: For each day, counted from 1970: the value of each variable and position that was set for it.
Given = dict[int, dict[tuple[str, int], float]]


class Cursor:
    """It stays in a water year until a day of the next is simulated."""

    def __init__(self, simulation: Simulation, changes: Changes, year: Year, today: np.datetime64) -> None:
        self.simulation, self.changes = simulation, changes
        self.stepper = Stepper(simulation.structure, simulation.periods[0].system, simulation.variables)
        self.recording = Recording(self.stepper.width)
        self.given: Given = {}
        # Days are plain numbers here, since NumPy's would take as long as the day itself.
        self.day, self.last_day = int(today.astype(int)), int(simulation.forcing.end.astype(int))
        #: Whether a day is under way, as it is while an agent in Python decides.
        self.is_deciding = False
        self._has_rules = False
        self._enter(year)

    @property
    def today(self) -> np.datetime64:
        return np.datetime64(self.day, "D")

    @property
    def seen(self) -> Days:
        """The water year of the last day simulated, as far as that day."""
        return self.year.dates[: self.day - self._first], self._values[: self.day - self._first]

    @property
    def period(self) -> Period:
        return self.changes.period_on(self.today, self.simulation.records)[0]

    def use(self, rules: OwnRules) -> None:
        self.stepper.use(rules)
        self._has_rules = any(rules.values())

    def take_over(self, other: "Cursor") -> None:
        """Take the state of one that is at the same day."""
        self.stepper.state.block[:] = other.stepper.state.block
        self.given = {day: dict(values) for day, values in other.given.items()}
        self._values[: self.day - self._first] = other.seen[1]

    def interrupt(self) -> None:
        """Have the tables looked up again before the next day."""
        self._until = self.day

    def advance(self, days: int) -> None:
        end = self.day + days
        while self.day < end:
            if self.day >= self._until:
                self._begin()
            if self._has_rules or self.day in self.given:
                self._one_day()
            else:
                self._run(min(end, self._until, *self.given))

    def _enter(self, year: Year) -> None:
        self.year, self._first, self._values = year, int(year.dates[0].astype(int)), year.values.copy()
        self._recorded_from = self._begun = self._until = self.day
        at = self.day - self._first
        self._results: Floats = self.recording.rows_for(year.dates[at:], self._values[at:])

    def _begin(self) -> None:
        if self.day >= self._first + len(self.year.dates):
            self._enter(self.year.following())
        period, until = self.changes.period_on(self.today, self.simulation.records)
        self._begun, self._until = self.day, min(int(until.astype(int)), self._first + len(self.year.dates))
        days = slice(self.day - self._first, self._until - self._first)
        results = self._results[self.day - self._recorded_from :]
        self._values[days] = felt(period.system, self.year.values[days])
        self.stepper.begin(
            period, self.simulation.records, self.year.dates[days], self._values[days], results
        )

    def _run(self, end: int) -> None:
        self.stepper.advance(self.day - self._begun, end - self._begun)
        self.day = end

    def _one_day(self) -> None:
        """If an agent fails, the day is undone."""
        block, day = self.stepper.state.block, self.day
        dawn, given = block.copy(), self.given.get(day, {})
        for (name, position), value in given.items():
            self.stepper.given.get(name, self._values[day - self._first])[position] = value
        self.is_deciding = True
        try:
            self._run(day + 1)
        except BaseException:
            block[:], self.day = dawn, day
            raise
        finally:
            self.is_deciding = False
            for values in self.stepper.given.values() if given else ():
                values[:] = np.nan
        self.given.pop(day, None)
