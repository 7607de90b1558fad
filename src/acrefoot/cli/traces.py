"""`acrefoot generate` and `acrefoot expand`."""

from pathlib import Path
from typing import Annotated, get_args

from typer import Argument, Option

from ..errors import InputError
from ..hydrology.water_year import dates_of
from ..inputs.generated import SyntheticForcing, basins_of, fitted_climate
from ..inputs.loading import DEFAULT_SYSTEM
from ..inputs.natural import corrected, read_natural_flow
from ..inputs.schema.base import FlowUnit, VolumeUnit
from ..inputs.schema.series import Climate
from ..results.figures import counted
from ..results.forcing_file import write_forcing
from ..results.output import check_output
from ..studies.expansion import SOURCES, Provenance
from ..studies.running import choose_forcing, day_named
from .options import End, Scenarios, Seed, Settings, Start, SystemOption, Years, timeline_of
from .printing import say, show_table

Out = Annotated[Path, Option(metavar="FILE.csv", help="The table to write, which --forcing reads.")]


def generate(
    out: Out,
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    start: Start = None,
    years: Years = None,
    seed: Seed = 0,
) -> None:
    """Write a trace of synthetic hydrology. Set climate.volume, .variability or .earlier_melt to alter it."""
    check_output(out, [system])
    timeline = timeline_of(system, scenario, settings)
    forcing = choose_forcing(timeline, None, start, None, years, seed, synthetic=True)
    write_forcing(out, timeline.system, forcing.years())
    say(f"Synthetic hydrology (seed {seed}), {forcing.start} to {forcing.end}: {out}")


def expand(
    files: Annotated[
        list[Path], Argument(metavar="FILE...", help="Natural flow by date, month or water_year.")
    ],
    out: Out,
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
    baseline: Annotated[
        Path | None, Option(metavar="FILE", help="A climate model's historical run, to correct its bias.")
    ] = None,
    unit: Annotated[
        str | None, Option(metavar="NAME", help="Unit of monthly and yearly volumes or mean flows.")
    ] = None,
    start: Start = None,
    end: End = None,
    seed: Seed = 0,
) -> None:
    """Make a whole forcing table from natural flow alone, keeping its volumes."""
    check_output(out, [system])
    units = *get_args(VolumeUnit), *get_args(FlowUnit)
    if unit not in (None, *units):
        raise InputError(f"--unit: found {unit}; give one of {', '.join(units)}")
    timeline = timeline_of(system, (), settings)
    basin = timeline.system.model_copy(update={"climate": Climate()})
    climate = fitted_climate(basin, timeline.coefficients)
    flow = read_natural_flow(files, basin, climate, unit, raw=baseline is not None)
    if baseline:
        flow = corrected(flow, read_natural_flow([baseline], basin, climate, unit, raw=True))

    first, last = (dates_of(year, basin.first_month) for year in (min(flow.years), max(flow.years)))
    begins, ends = day_named("start", start), day_named("end", end)
    span = first[0] if begins is None else begins, last[-1] if ends is None else ends
    if not (span[0] <= span[1] and span[0] <= last[-1] and first[0] <= span[1]):
        raise InputError(f"{flow.source}: covers {first[0]} to {last[-1]}, and not {span[0]} to {span[1]}")
    provenance = Provenance(flow)
    forcing = SyntheticForcing(basin, timeline.coefficients, seed, *span, flow.year)
    write_forcing(out, basin, provenance.watch(forcing.years()))

    rows = zip(basins_of(basin), provenance.days, strict=True)
    show_table(("Days of runoff", *SOURCES), [(name, *(f"{n:,}" for n in days)) for name, days in rows])
    say()
    for note in flow.notes:
        say(note)
    if baseline:
        say(f"The flows were corrected for the bias of {baseline}.")
    if misses := provenance.misses:
        say(
            f"{counted(len(misses), 'volume')} gave way to finer or earlier figures for the same days, "
            f"by at most {max(misses):.2%}."
        )
    say(f"All other columns are synthetic (seed {seed}), {span[0]} to {span[1]}: {out}")
