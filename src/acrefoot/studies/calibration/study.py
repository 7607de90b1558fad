"""What a calibration and each fold of a cross-validation have in common."""

import os
from collections.abc import Collection
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...hydrology.water_year import Floats
from ...inputs.forcing import Record, fill
from ...inputs.forcing_checks import check_synthetic
from ...inputs.forcing_table import read_record
from ...inputs.given import SystemLike, TableLike, TablesLike, table_source
from ...inputs.natural_run import natural_flow_in, natural_forcing
from ...inputs.replay import Records, read_records
from ...inputs.timeline import Timeline
from ...inputs.unused.telling import warn_of_unused
from ...results.figures import counted
from ...results.output import check_distinct, check_output, write_text
from ..progress import progress_bar
from ..running import check_climate, check_seed
from .problem import Problem, Run
from .scenario import scenario_text

ROUNDS = 5


@dataclass(frozen=True)
class Calibration:
    """What `calibrate` found."""

    #: The value of each free key, which `run` takes as its `settings`.
    settings: dict[str, Any]
    #: The cost at the start, and after each round.
    costs: list[float]
    #: Each free number, as a share of the way from its lower bound to its upper one.
    vector: Floats


class Study:
    """The inputs, read once, and the options of the search."""

    def __init__(
        self,
        timeline: Timeline,
        *,
        forcing: TableLike,
        observed: TablesLike,
        records: "TablesLike | None",
        blind: float,
        natural: float,
        rounds: int,
        seed: int,
        workers: int | None,
        progress: bool,
    ) -> None:
        if not 0 <= blind < np.inf or (blind and records is None):
            raise InputError(f"blind: found {blind}; give a weight from 0, together with records")
        if not 0 <= natural < np.inf:
            raise InputError(f"natural: found {natural}; give a weight from 0")
        for name, count, least in (("rounds", rounds, 0), ("workers", 1 if workers is None else workers, 1)):
            if not (least <= count < np.inf and count == int(count)):
                raise InputError(f"{name}: found {count}; give a whole number from {least}")
        check_seed(seed)
        warn_of_unused(timeline, "calibrate")
        self.forcing, self.observed = table_source(forcing, "forcing"), observed
        if natural:
            check_climate(timeline, self.forcing)
        self.record: Record = read_record(self.forcing, timeline.system, timeline.coefficients)
        self.records = Records() if records is None else read_records(records, timeline.system)
        self._blind, self._natural, self._rounds, self._seed = blind, natural, int(rounds), int(seed)
        self._workers, self._progress = int(workers or os.cpu_count() or 1), progress

    def problem(self, timeline: Timeline, leave_out: Collection[int] = ()) -> Problem:
        """With holes filled, and a natural run's other series drawn, by that timeline's coefficients."""
        filled, others = fill(self.record, timeline.system, timeline.coefficients), []
        if self._blind:
            others.append(Run(filled, Records(), self._blind, "blind"))
        if self._natural:
            check_synthetic(timeline, is_asked_for=True)
            flow = natural_flow_in(self.forcing, timeline)
            drawn = natural_forcing(flow, timeline, self._seed, filled.start, filled.end)
            others.append(Run(drawn, Records(), self._natural, "natural"))
        return Problem(timeline, filled, self.records, self.observed, leave_out, others)

    def solve(self, problem: Problem, out: Path | None) -> Calibration:
        """With `out`, it writes that scenario, and resumes from the checkpoint beside it."""
        from .search import Search, search

        label = out.stem if out else "Calibrating"
        with progress_bar(label, self._rounds) if self._progress else nullcontext() as show:

            def report(state: Search, done: float) -> None:
                if show:
                    show(f"{label}: round {int(done) + 1}, cost {state.costs[-1]:.4g}", done)

            checkpoint = out and _checkpoint_of(out)
            state = search(problem, self._rounds, self._seed, self._workers, checkpoint, report)
        vector = np.array(state.vector)
        found = Calibration(problem.parameters.settings(vector), state.costs, vector)
        if out:
            done = counted(len(state.costs) - 1, "round")
            costs = f"cost {state.costs[0]:.4g} to {state.costs[-1]:.4g}"
            description = f"Written by acrefoot calibrate: {done}, seed {self._seed}, {costs}"
            write_text(out, scenario_text(found.settings, description))
        return found


def check_outputs(out: Path, system: SystemLike) -> None:
    check_output(out, [system])
    check_output(_checkpoint_of(out))
    check_distinct(out, _checkpoint_of(out))


def _checkpoint_of(out: Path) -> Path:
    return out.with_suffix(".checkpoint")
