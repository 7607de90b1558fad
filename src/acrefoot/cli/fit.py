"""`acrefoot fit`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..inputs.coefficients import COEFFICIENTS_FILE
from ..inputs.loading import BUNDLED, DEFAULT_SYSTEM
from ..results.figures import counted
from ..results.output import check_output, write_text
from .options import RecordsOption, Settings, SystemOption, timeline_of
from .printing import say


def fit(
    forcing: Annotated[
        list[Path],
        Option(
            metavar="FILE",
            help="A table of hydrology. Repeat it for others, of any columns, steps and spans.",
        ),
    ],
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
    records: RecordsOption = None,
    observed: Annotated[
        Path | None,
        Option(metavar="DIR", help="Observations with the allocations that recorded demand follows."),
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="NAME", help="Unit of monthly and yearly volumes or mean flows.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help=f"By default {COEFFICIENTS_FILE} in your system's folder.")
    ] = None,
) -> None:
    """Fit forecasts, stand-ins, synthetic climate and urban demand to a record."""
    from ..studies.fitting.running import fit_timeline

    timeline = timeline_of(system, (), settings, fitted=False)
    own = timeline.folder / COEFFICIENTS_FILE
    out = out or (Path(COEFFICIENTS_FILE) if timeline.folder.parent == BUNDLED else own)
    check_output(out, [system])
    fitted = fit_timeline(system, timeline, forcing, records, observed, unit)
    if fitted.kept_demand:
        say("Demand is kept as it was fitted before; give --records and --observed to fit it again.")
    write_text(out, fitted.coefficients.to_json())
    forecasts = sum(key.startswith("forecast.") for key in fitted.coefficients.fits)
    say(f"Fitted {counted(forecasts, 'forecast')} to {fitted.span}: {out}")
    if out.resolve() != own.resolve():
        say(f"To use them, save the file as {COEFFICIENTS_FILE} in a copy of {timeline.folder}")
