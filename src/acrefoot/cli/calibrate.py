"""`acrefoot calibrate` and `acrefoot cross-validate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..inputs.loading import DEFAULT_SYSTEM
from ..reporting import scoring
from ..results.figures import counted
from ..studies.calibration import calibrating
from ..studies.calibration.study import ROUNDS
from .options import (
    AsJson,
    ObservedOption,
    Plot,
    RecordsOption,
    RequiredForcing,
    Scenarios,
    Seed,
    Settings,
    SystemOption,
    settings_of,
)
from .printing import say
from .validate import show_scores

Rounds = Annotated[int, Option(metavar="N", min=0, help="Rounds, each of about one simulation a parameter.")]
Workers = Annotated[int | None, Option(metavar="N", min=1, help="Processes. By default, one for each core.")]
Blind = Annotated[
    float, Option(metavar="WEIGHT", help="Also fit a run without the records, with this weight.")
]
Natural = Annotated[
    float, Option(metavar="WEIGHT", help="Also fit a run from natural flow alone, with this weight.")
]


def calibrate(
    forcing: RequiredForcing,
    observed: ObservedOption,
    out: Annotated[Path, Option(metavar="FILE.toml", help="The scenario file to write.")],
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    records: RecordsOption = None,
    blind: Blind = 0.0,
    natural: Natural = 0.0,
    rounds: Rounds = ROUNDS,
    seed: Seed = 0,
    workers: Workers = None,
) -> None:
    """Fit a system's free parameters to observations. Run it again to resume, or to add rounds."""
    found = calibrating.calibrate(
        system,
        scenario or (),
        forcing=forcing,
        observed=observed,
        settings=settings_of(settings),
        records=records,
        blind=blind,
        natural=natural,
        rounds=rounds,
        seed=seed,
        workers=workers,
        out=out,
        progress=True,
    )
    done = counted(len(found.costs) - 1, "round")
    say(f"Calibrated {counted(len(found.vector), 'parameter')} in {done}: {out}")
    say(f"Cost at the start and after each: {', '.join(f'{cost:.4g}' for cost in found.costs)}")


def cross_validate(
    forcing: RequiredForcing,
    observed: ObservedOption,
    out: Annotated[
        Path, Option(metavar="DIR", help="A folder for each fold's scenario file and checkpoint.")
    ],
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    records: RecordsOption = None,
    blind: Blind = 0.0,
    natural: Natural = 0.0,
    history: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="A further table to fit the coefficients to, as `fit` takes. Repeatable."
        ),
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="NAME", help="Unit of its monthly and yearly volumes or mean flows.")
    ] = None,
    folds: Annotated[int, Option(metavar="N", help="Blocks of successive water years.")] = 4,
    rounds: Rounds = ROUNDS,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Score each block of years after fitting and calibrating to the others. Run it again to resume."""
    held = scoring.cross_validate(
        system,
        scenario or (),
        forcing=forcing,
        observed=observed,
        settings=settings_of(settings),
        records=records,
        blind=blind,
        natural=natural,
        history=history or (),
        unit=unit,
        folds=folds,
        rounds=rounds,
        seed=seed,
        workers=workers,
        out=out,
        plot=plot,
        progress=True,
    )
    blocks = [f"{first}-{last}" for first, last in held.folds]
    show_scores(
        held.system, held.scores, held.forecast_nse, as_json, held.other_scores, water_years_held_out=blocks
    )
