"""`acrefoot fit`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError
from ..inputs.coefficients import COEFFICIENTS_FILE, read_coefficients
from ..inputs.forcing_table import read_record
from ..inputs.guard import unguarded
from ..inputs.loading import BUNDLED, DEFAULT_SYSTEM
from ..inputs.replay import read_records
from ..results.figures import counted
from ..results.output import check_output, write_text
from .options import RecordsOption, RequiredForcing, Settings, SystemOption, timeline_of
from .printing import say


def fit(
    forcing: RequiredForcing,
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
    records: RecordsOption = None,
    observed: Annotated[
        Path | None,
        Option(metavar="DIR", help="Observations with the allocations that recorded demand follows."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help=f"By default {COEFFICIENTS_FILE} in your system's folder.")
    ] = None,
) -> None:
    """Fit forecasts, stand-ins, synthetic climate and urban demand to a record."""
    from ..studies.fitting.natural_gains import refit_gains
    from ..studies.fitting.system import fit_coefficients

    if (records is None) != (observed is None):
        raise InputError("--records and --observed are needed together, to fit demand")
    timeline = timeline_of(system, (), settings, fitted=False)
    own = timeline.folder / COEFFICIENTS_FILE
    out = out or (Path(COEFFICIENTS_FILE) if timeline.folder.parent == BUNDLED else own)
    check_output(out, [system])
    record = read_record(forcing, timeline.system, timeline.coefficients)
    replayed = read_records(records, timeline.system) if records else None
    fitted = fit_coefficients(timeline.system, record, replayed, observed)
    refit_gains(fitted, timeline, record)

    needs = [
        f"demand.{name}"
        for name, district in timeline.system.districts.items()
        if district.follows_allocation
    ]
    if needs and not records and own.exists():
        with unguarded():
            earlier = read_coefficients(own)
        fitted.fits.update({key: old for key, old in earlier.fits.items() if key in needs})
        say("Demand is kept as it was fitted before; give --records and --observed to fit it again.")
    write_text(out, fitted.to_json())
    forecasts = sum(key.startswith("forecast.") for key in fitted.fits)
    say(f"Fitted {counted(forecasts, 'forecast')} to {record.dates[0]} - {record.dates[-1]}: {out}")
    if out.resolve() != own.resolve():
        say(f"To use them, save the file as {COEFFICIENTS_FILE} in a copy of {timeline.folder}")
