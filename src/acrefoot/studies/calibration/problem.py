"""The errors that calibration makes small."""

import hashlib
from collections.abc import Collection
from pathlib import Path

import numpy as np

from ...engine.simulation import Block, Simulation
from ...errors import InputError
from ...hydrology.water_year import Floats, years_of
from ...inputs.forcing import RecordedForcing
from ...inputs.replay import Records
from ...inputs.timeline import Timeline
from ...results.pairing import FEWEST, read_observed
from .parameters import Parameters
from .variants import Variants

#: A longer series' errors are averaged in runs of neighbours, to keep the linear algebra small.
_MOST_ERRORS = 540


class Problem:
    """The sum of squares of `errors` is the weighted sum of 1 - NSE, of squared biases, and of reluctance."""

    def __init__(
        self,
        timeline: Timeline,
        forcing: RecordedForcing,
        records: Records,
        folder: Path,
        leave_out: Collection[int] = (),
        blind: float = 0.0,
    ) -> None:
        """`blind` is the weight of a second run, without the records."""
        if not 0 <= blind < np.inf or (blind and not records.source):
            raise InputError(f"blind: found {blind}; give a weight from 0, together with records")
        self.timeline, self.forcing, self.records, self._blind = timeline, forcing, records, blind
        self.parameters, self._variants = Parameters(timeline), Variants(timeline)
        system, labels = timeline.system, Simulation(timeline, forcing, records).labels
        self.observed = read_observed(folder, system, forcing.dates, labels)
        used = {
            name: ~np.isin(years_of(observed.dates, system.first_month), list(leave_out))
            for name, observed in self.observed.items()
            if observed.entry.weight or observed.entry.bias_weight
        }
        self._used = {
            name: rows for name, rows in used.items() if len(set(self.observed[name].values[rows])) >= FEWEST
        }
        if not self._used:
            raise InputError(f"{folder}: has no series to which {system.name} gives a `weight`")

    def simulate(self, vector: Floats, variables: Collection[str], records: Records | None = None) -> Block:
        records = records or self.records
        timeline, tables = self._variants.packed(self.parameters.settings(vector), self.forcing, records)
        simulation = Simulation(timeline, self.forcing, records, variables, tables)
        simulation.hashes = False
        return simulation.run()[1]

    def errors(self, vector: Floats) -> Floats:
        moved = np.sqrt(self.timeline.system.reluctance) * (vector - self.parameters.start)
        errors = [moved, self._misfit(vector, self.records)]
        if self._blind:
            errors.append(np.sqrt(self._blind) * self._misfit(vector, Records()))
        return np.concatenate(errors)

    def _misfit(self, vector: Floats, records: Records) -> Floats:
        variables = sorted({self.observed[name].entry.variable for name in self._used})
        results, errors = self.simulate(vector, variables, records), []
        for name, rows in self._used.items():
            observed, entry = self.observed[name], self.observed[name].entry
            seen = observed.values[rows]
            error = observed.simulated(results[entry.variable])[rows] - seen
            if entry.weight:
                runs = np.arange(len(seen)) // -(-len(seen) // _MOST_ERRORS)
                sums = np.bincount(runs, error) / np.sqrt(np.bincount(runs))
                errors.append(sums * np.sqrt(entry.weight / len(seen)) / seen.std())
            if entry.bias_weight:
                errors.append(np.sqrt([entry.bias_weight]) * error.mean() / np.abs(seen).mean())
        return np.concatenate(errors)

    def fingerprint(self) -> str:
        """Tells whether a checkpoint is of this problem: any change to an input changes the errors."""
        described = repr(self.parameters.listed).encode()
        return hashlib.sha256(described + self.errors(self.parameters.start).tobytes()).hexdigest()
