"""A kernel with its state, which is stepped through stretches of days."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ..agents.own_rules import Decision
from ..errors import BalanceError
from ..hydrology.aquifers import Aquifers
from ..hydrology.water_year import Dates, Floats, described
from ..inputs.replay import Records
from ..inputs.schema.system import System
from ..wetlands.community import Communities
from .arrivals import admit_arrivals
from .audit_tables import Place
from .kernel import Kernel
from .packing.capacities import with_own_copies
from .packing.ground import GROUND
from .packing.periods import Period
from .packing.rows import Tables
from .packing.structure import Structure
from .packing.wetlands import VALLEYS
from .state import State, working_space
from .variables import Variable

#: For each decision that is taken over, the row of each agent and what answers the built-in proposal.
OwnRules = Mapping[Decision, Sequence[tuple[int, Callable[[float], float]]]]


class Stepper:
    def __init__(self, structure: Structure, system: System, variables: list[Variable]) -> None:
        """`system` gives the initial storages, and `variables` are what is written out each day."""
        self.state, self._kernel = State(structure, system), Kernel()
        self._kernel.ground = self._ground = Aquifers()
        self._kernel.valleys = self._valleys = Communities()
        self._structure, self._system, self._labels = structure, system, structure.labels
        self._loaded: Tables = {}
        self._period: Period | None = None
        recorded = np.concatenate([np.zeros(0, np.int64), *map(self.positions, variables)])
        self.width = len(recorded)
        self._load(
            self.state.tables | working_space(structure) | {"state": self.state.block, "recorded": recorded}
        )
        #: What another model has set, which holds for as long as it is not NaN.
        self.given = {
            "district_demand": self._loaded["given_demands"],
            "pump_export": self._loaded["given_exports"],
        }

    def positions(self, variable: Variable) -> NDArray[np.int64]:
        count = len(self._labels[variable.dimension]) if variable.dimension else 1
        return self.state.positions(variable.table, variable.field, count)

    def use(self, rules: OwnRules) -> None:
        self._kernel.own_rules = [list(rules.get(decision, ())) for decision in Decision]
        self._kernel.overruled = sum(1 << decision for decision in rules if rules[decision])

    def begin(self, period: Period, records: Records, dates: Dates, forcing: Floats, results: Floats) -> None:
        """Take up a stretch of one period. The arrays have a row for each date, and are not copied."""
        if period is not self._period:
            self._load(with_own_copies(period.tables))
            admit_arrivals(self.state.tables, self._structure.layout, period)
            self._period = period
        # One spare column each, so that the kernel has a row to point to even with no users or series.
        demands = np.full((len(dates), len(period.shares) + 1), np.nan)
        for district in records.demands:
            shares = period.shares[:, self._structure.layout.users[district]]
            users = np.flatnonzero(shares)
            demands[:, users] = np.outer(records.demand(district, dates), shares[users])
        kernel, self._dates, self._timeline = self._kernel, dates, period.timeline
        kernel.days, kernel.leap_shares, kernel.month_ends = described(dates, self._system.first_month)
        kernel.results = results
        kernel.forcing = forcing if forcing.shape[1] else np.zeros((len(dates), 1))
        kernel.demands, kernel.reverse_limits = demands, records.reverse_limit(dates)

    def advance(self, first: int, end: int) -> None:
        """Simulate those days of the stretch."""
        if (day := self._kernel.run(first, end)) < end:
            with self._timeline.computing():
                raise self._imbalance(self._dates[day])

    def _load(self, tables: Tables) -> None:
        for name, rows in tables.items():
            if self._loaded.get(name) is not rows:
                holder = (
                    self._ground if name in GROUND else self._valleys if name in VALLEYS else self._kernel
                )
                setattr(holder, name, rows)
                self._loaded[name] = rows

    def _imbalance(self, day: np.datetime64) -> BalanceError:
        audit, labels = self.state.tables["audit_state"][0], self._labels
        names = {
            Place.GAUGE: [*labels["gauge"], "at the delta", "outside the system"],
            Place.DELTA: [""],
            Place.SYSTEM: ["as a whole"],
            Place.EXCHANGE: [f"with {kind} {name}" for kind, name in self._structure.layout.nodes],
            Place.POINT: [f"at {kind} {name}" for kind, name in self._structure.canals.points],
            Place.POOL: [f"of accounts on {name}" for name in labels["reservoir"]],
            Place.USER: labels["district"],
            Place.LAND: [f"of {name}" for name in labels["district"]],
            Place.WETLAND_RIVER: [f"at {name}" for name in labels["wetland"]],
            Place.WETLAND_AREA: [f"of {name}" for name in labels["wetland"]],
            Place.FOOD: [f"of {name}" for name in labels["community"]],
            Place.CASH: [f"of {name}" for name in labels["community"]],
        }
        place = Place(audit["place"])
        kind = place.name.lower().replace("_", " ")
        name = (names[place] if place in names else labels[kind])[audit["row"]]
        units = self._system.units
        unit = {Place.WETLAND_AREA: units.area, Place.FOOD: "t", Place.CASH: units.currency}.get(
            place, units.volume
        )
        return BalanceError(
            f"on {day}, the {f'{kind} {name}'.strip()} is out of balance by {audit['gap']:.3g} {unit}"
        )
