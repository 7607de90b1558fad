"""`acrefoot.validate` and `acrefoot.cross_validate`, which add a picture to the studies of those names."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..inputs.given import ScenariosLike, Source, SystemLike, TableLike, TablesLike
from ..inputs.guard import guarded
from ..inputs.loading import DEFAULT_SYSTEM
from ..results.opening import opened
from ..results.output import check_output, make_folder
from ..studies.calibration import cross_validation
from ..studies.calibration.cross_validation import CrossValidation
from ..studies.calibration.study import ROUNDS
from ..studies.validation import pair, score_table
from .plots.pairs import plot_pairs

if TYPE_CHECKING:
    import pandas
    import xarray


@guarded()
def validate(
    run: "Source | xarray.Dataset",
    observed: TablesLike,
    *,
    settings: Mapping[str, Any] | None = None,
    plot: Source | None = None,
) -> "pandas.DataFrame":
    """Score a run, or its file, against observations, with one row for each series.

    `observed` is a folder, a dict of tables by the names of their files, or one table with all of the
    columns. `settings` are keys of `reading`. Every series is drawn against its observation in the file
    `plot`, if that is given. Raises `InputError` for bad input.
    """
    if plot is not None:
        check_output(Path(plot), [run])
    with opened(run) as results:
        pairs = pair(results.reading_with(settings), observed)
    if plot is not None:
        plot_pairs(Path(plot), results.system, pairs)
    return score_table(pairs)


@guarded()
def cross_validate(
    system: SystemLike = DEFAULT_SYSTEM,
    scenario: ScenariosLike = (),
    *,
    forcing: TableLike,
    observed: TablesLike,
    settings: Mapping[str, Any] | None = None,
    records: "TablesLike | None" = None,
    history: "TableLike | Iterable[TableLike]" = (),
    unit: str | None = None,
    blind: float = 0.0,
    natural: float = 0.0,
    folds: int = 4,
    rounds: int = ROUNDS,
    seed: int = 0,
    workers: int | None = None,
    out: Source | None = None,
    plot: Source | None = None,
    progress: bool = False,
) -> CrossValidation:
    """Score each block of water years after fitting and calibrating to the others.

    The arguments are the options of `acrefoot cross-validate`, and mean what they do for `calibrate`. A
    fold's coefficients are those that `fit` gives for the `forcing` and any further tables of `history`, with
    that `unit`, but without the fold's years. With `out`, that folder keeps each fold's scenario file and
    checkpoint. The held-out series are drawn in the file `plot`. Raises `InputError` for bad input.
    """
    if plot is not None:
        if out is not None:
            make_folder(Path(out))  # in which it may lie
        check_output(Path(plot))
    held = cross_validation.cross_validate(
        system,
        scenario,
        forcing=forcing,
        observed=observed,
        settings=settings,
        records=records,
        history=history,
        unit=unit,
        blind=blind,
        natural=natural,
        folds=folds,
        rounds=rounds,
        seed=seed,
        workers=workers,
        out=out,
        progress=progress,
    )
    if plot is not None:
        plot_pairs(Path(plot), held.system, held.pairs)
    return held
