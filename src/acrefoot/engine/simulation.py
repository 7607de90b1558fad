"""One run of one system through one forcing."""

import copy
import hashlib
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

import numpy as np

from ..errors import BalanceError, InputError
from ..hydrology.water_year import Dates, Floats, days_of
from ..inputs.forcing import Forcing
from ..inputs.records import Records
from ..inputs.text import suggestion
from ..inputs.timeline import Timeline
from .books import Place
from .kernel import Kernel
from .packing.periods import Period, pack_periods
from .packing.plan import plan_of
from .packing.rows import Tables
from .state import State, working_space
from .variables import Variable, available, labels_of

#: Stands for the variables that are recorded unless others are asked for.
DEFAULT = "default"

Block = dict[str, Floats]


class _Loader:
    """Hands the kernel those tables that it does not already have."""

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._loaded: Tables = {}

    def __call__(self, tables: Tables) -> None:
        for name, rows in tables.items():
            if self._loaded.get(name) is not rows:
                setattr(self._kernel, name, rows)
                self._loaded[name] = rows


class Simulation:
    """Packs its tables when made, and steps them as `years` is read."""

    def __init__(
        self,
        timeline: Timeline,
        forcing: Forcing,
        records: Records | None = None,
        variables: Iterable[str] | None = None,
    ) -> None:
        self.timeline, self.forcing, self.records = timeline, forcing, records or Records()
        self.system = timeline.system
        self.days = int((forcing.end - forcing.start).astype(int)) + 1
        self._plan = plan_of(self.system)
        first, last = (
            min(day, np.datetime64(date.max) - 1).astype(date) for day in (forcing.start, forcing.end)
        )
        self._periods = pack_periods(timeline, self._plan, self.records, first, last)
        self.labels = labels_of(self._plan)
        self.variables = self.chosen([DEFAULT] if variables is None else variables)
        #: SHA-256 of the forcing as the kernel saw it, known once `years` has been read to its end.
        self.forcing_hash = ""
        #: Whether to work that out. It costs a few per cent, and a run that leaves no file has no use for it.
        self.hashes = True

    def through(self, forcing: Forcing) -> "Simulation":
        """The same tables with another forcing for the same days. The two can run at once."""
        assert (forcing.start, forcing.end) == (self.forcing.start, self.forcing.end)
        other = copy.copy(self)
        other.forcing, other.forcing_hash = forcing, ""
        return other

    def chosen(self, names: Iterable[str]) -> list[Variable]:
        known, chosen = available(self.system, self.labels), []
        for name in names:
            if name != DEFAULT and name not in known:
                raise InputError(f"variables: {self.system.name} has no {name}{suggestion(name, known)}")
            chosen += [known[name]] if name in known else [v for v in known.values() if v.by_default]
        return list(dict.fromkeys(chosen))

    def width(self, variable: Variable) -> int:
        return len(self.labels[variable.dimension]) if variable.dimension else 1

    def years(self) -> Iterator[tuple[Dates, Block]]:
        """Run from the start, giving each water year's dates and variables."""
        kernel, state = Kernel(), State(self._plan, self._periods[0].system)
        widths = list(map(self.width, self.variables))
        positions = [
            state.positions(v.table, v.field, n) for v, n in zip(self.variables, widths, strict=True)
        ]
        recorded = np.concatenate([np.zeros(0, np.int64), *positions])
        load = _Loader(kernel)
        load(state.tables | working_space(self._plan) | {"state": state.block, "recorded": recorded})
        starts, digest = np.array([period.start for period in self._periods]), hashlib.sha256()

        for dates, values in self.forcing.years():
            values = np.ascontiguousarray(values)
            if self.hashes:
                digest.update(values.data)
            results = np.empty((len(dates), len(recorded)))
            in_force = np.searchsorted(starts, dates, side="right") - 1
            for number in range(in_force[0], in_force[-1] + 1):
                period, days = self._periods[number], slice(*np.searchsorted(in_force, [number, number + 1]))
                load(period.tables)
                done = self._step(kernel, period, dates[days], values[days], results[days])
                if done < len(dates[days]):
                    raise self._imbalance(state, dates[days][done])
            columns = np.split(results, np.cumsum(widths)[:-1], axis=1)
            yield dates, {v.name: _typed(v, own) for v, own in zip(self.variables, columns, strict=False)}
        self.forcing_hash = digest.hexdigest() if self.hashes else ""

    def run(self) -> tuple[Dates, Block]:
        """The whole run, in memory."""
        dates, blocks = zip(*self.years(), strict=True)
        return np.concatenate(dates), {name: np.concatenate([b[name] for b in blocks]) for name in blocks[0]}

    def _step(self, kernel: Kernel, period: Period, dates: Dates, values: Floats, results: Floats) -> int:
        # One spare column each, so that the kernel has a row to point to even with no users or series.
        demands = np.full((len(dates), len(period.shares) + 1), np.nan)
        for district in self.records.demands:
            shares = period.shares[:, self._plan.layout.users[district]]
            users = np.flatnonzero(shares)
            demands[:, users] = np.outer(self.records.demand(district, dates), shares[users])
        forcing = values if values.shape[1] else np.zeros((len(dates), 1))
        days = days_of(dates, self.system.first_month)
        return kernel.run(days, forcing, demands, self.records.reverse_limit(dates), results)

    def _imbalance(self, state: State, day: np.datetime64) -> BalanceError:
        audit, labels = state.tables["audit_state"][0], self.labels
        names = {
            Place.GAUGE: [*labels["gauge"], "at the delta", "outside the system"],
            Place.DELTA: [""],
            Place.POINT: [f"at {kind} {name}" for kind, name in self._plan.network.points],
            Place.POOL: [f"of accounts on {name}" for name in labels["reservoir"]],
            Place.USER: labels["district"],
        }
        place = Place(audit["place"])
        kind = place.name.lower()
        name = (names[place] if place in names else labels[kind])[audit["row"]]
        unit = self.system.units.volume
        return BalanceError(
            f"on {day}, the {f'{kind} {name}'.strip()} is out of balance by {audit['gap']:.3g} {unit}"
        )


def _typed(variable: Variable, columns: Floats) -> Any:
    """The state is copied as it lies, so a code arrives as the bits of a whole number."""
    values = columns.view(np.int64).astype(variable.dtype) if variable.is_code else columns
    return values if variable.dimension else values[:, 0]
