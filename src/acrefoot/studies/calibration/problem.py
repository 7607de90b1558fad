"""The errors that calibration makes small."""

import hashlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.simulation import Block, Simulation
from ...errors import InputError
from ...hydrology.water_year import Floats, years_of
from ...inputs.forcing import RecordedForcing
from ...inputs.given import TablesLike, name_of
from ...inputs.replay import Records
from ...inputs.timeline import Timeline
from ...results.pairing import FEWEST, Observed, read_observed
from .parameters import Parameters
from .variants import Variants

#: A longer series' errors are averaged in runs of neighbours, to keep the linear algebra small.
_MOST_ERRORS = 540


class Run(NamedTuple):
    """One way to simulate the observed years, and the weight of its misfit."""

    forcing: RecordedForcing
    records: Records
    weight: float = 1.0
    name: str = ""


class Problem:
    """The sum of squares of `errors` is that of reluctance and of each run's weighted errors and biases."""

    def __init__(
        self,
        timeline: Timeline,
        forcing: RecordedForcing,
        records: Records,
        given: TablesLike,
        leave_out: Collection[int] = (),
        others: Sequence[Run] = (),
    ) -> None:
        """`others` are further runs of the same days."""
        self.timeline, self.runs = timeline, [Run(forcing, records), *others]
        self.parameters, self._variants = Parameters(timeline), Variants(timeline)
        system, labels = timeline.system, Simulation(timeline, forcing, records).labels
        self.observed = read_observed(given, system, forcing.dates, labels)
        is_left_out = np.isin(years_of(forcing.dates, system.first_month), list(leave_out))
        used = {name: _steps_used(observed, is_left_out) for name, observed in self.observed.items()}
        self._used = {name: rows for name, rows in used.items() if rows.any()}
        if not self._used:
            raise InputError(
                f"{name_of(given, 'observed')}: has no series to which {system.name} gives a `weight`"
            )

    def simulate(self, vector: Floats, variables: Collection[str], run: int = 0) -> Block:
        forcing, records = self.runs[run].forcing, self.runs[run].records
        timeline, tables = self._variants.packed(self.parameters.settings(vector), forcing, records)
        simulation = Simulation(timeline, forcing, records, variables, tables)
        simulation.hashes = False
        return simulation.run()[1]

    def errors(self, vector: Floats) -> Floats:
        misfits = [self.misfit(vector, run) for run in range(len(self.runs))]
        return self.joined(vector - self.parameters.start, misfits)

    def joined(self, moves: Floats, misfits: Sequence[Floats]) -> Floats:
        """The errors, from the parameters' moves and each run's misfit. It joins their slopes too."""
        weighted = (np.sqrt(run.weight) * own for run, own in zip(self.runs, misfits, strict=True))
        return np.concatenate([np.sqrt(self.timeline.system.reluctance) * moves, *weighted])

    def misfit(self, vector: Floats, run: int) -> Floats:
        """Of one run, without its weight. Every run's has the same rows."""
        variables = sorted({self.observed[name].entry.variable for name in self._used})
        results, errors = self.simulate(vector, variables, run), []
        for name, rows in self._used.items():
            observed, entry = self.observed[name], self.observed[name].entry
            seen = observed.values[rows]
            error = observed.simulated(results[entry.variable])[rows] - seen
            if entry.weight:
                runs = _runs(len(seen))
                sums = np.bincount(runs, error) / np.sqrt(np.bincount(runs))
                errors.append(sums * np.sqrt(entry.weight / len(seen)) / (entry.scale or seen.std()))
            if entry.bias_weight and seen.any():
                errors.append(np.sqrt([entry.bias_weight]) * error.mean() / np.abs(seen).mean())
        return np.concatenate(errors)

    def first_rows(self) -> list[int]:
        """Where each series begins in a misfit."""
        counts = []
        for name, rows in self._used.items():
            entry, seen = self.observed[name].entry, self.observed[name].values[rows]
            errors = _runs(len(seen))[-1] + 1 if entry.weight else 0
            counts.append(errors + bool(entry.bias_weight and seen.any()))
        return sorted({0, *np.cumsum(counts).tolist()})[:-1]

    def fingerprint(self, errors_at_start: Floats) -> str:
        """Tells whether a checkpoint is of this problem: any change to an input changes the errors."""
        return hashlib.sha256(repr(self.parameters.listed).encode() + errors_at_start.tobytes()).hexdigest()


def _runs(count: int) -> NDArray[np.int64]:
    """For each of a series' errors, the run of neighbours in which it is averaged."""
    return np.arange(count) // -(-count // _MOST_ERRORS)


def _steps_used(observed: Observed, is_left_out: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Those with no day that is left out, or none if they are too few or have no weight."""
    entry, rows = observed.entry, np.ones(len(observed.values), bool)
    rows[observed.steps[is_left_out[observed.days]]] = False
    count = rows.sum() if entry.scale and entry.weight else len(set(observed.values[rows]))
    return rows & bool((entry.weight or entry.bias_weight) and count >= FEWEST)
