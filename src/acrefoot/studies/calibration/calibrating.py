"""Fits a system's free parameters to all the years of a record."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...inputs.given import ScenariosLike, Source, SystemLike, TableLike, TablesLike
from ...inputs.guard import guarded
from ...inputs.loading import DEFAULT_SYSTEM, load_timeline
from .study import ROUNDS, Calibration, Study, check_outputs


@guarded()
def calibrate(
    system: SystemLike = DEFAULT_SYSTEM,
    scenario: ScenariosLike = (),
    *,
    forcing: TableLike,
    observed: TablesLike,
    settings: Mapping[str, Any] | None = None,
    records: "TablesLike | None" = None,
    blind: float = 0.0,
    natural: float = 0.0,
    rounds: int = ROUNDS,
    seed: int = 0,
    workers: int | None = None,
    out: Source | None = None,
    progress: bool = False,
) -> Calibration:
    """Fit a system's free parameters to observations, and return their `settings` and each round's cost.

    The arguments are the options of `acrefoot calibrate`, with `settings` for `--set`. `blind` and `natural`
    are the weights of further runs: one without the `records`, and one from the forcing's natural flow alone.
    With `out` it writes a scenario file, and a checkpoint from which the same call resumes or adds rounds.
    Raises `InputError` for bad input.
    """
    file = None if out is None else Path(out)
    if file:
        check_outputs(file, system)
    timeline = load_timeline(system, scenario, settings, calibrated=False)
    study = Study(
        timeline,
        forcing=forcing,
        observed=observed,
        records=records,
        blind=blind,
        natural=natural,
        rounds=rounds,
        seed=seed,
        workers=workers,
        progress=progress,
    )
    return study.solve(study.problem(timeline), file)
