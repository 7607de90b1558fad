"""`acrefoot ensemble`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Exit, Option

from ..inputs.loading import DEFAULT_SYSTEM, PRESENT
from ..results.cases import EnsembleCase
from ..results.figures import amount, counted
from ..results.odds import leading_indices, odds
from ..results.opening import system_from
from ..results.units import display_units
from ..studies.ensembles.running import MEMBERS, TOLERANCE, design_of, run_ensemble
from ..studies.ensembles.summary import open_summary
from .options import Seed, Settings, Start, SystemOption, Years, settings_of
from .printing import say, show_table

if TYPE_CHECKING:
    import xarray

_HEADLINES = {
    "pump_export": "Exports",
    "delta_outflow": "Delta outflow",
    "district_delivery": "Deliveries",
    "district_shortage": "Shortage",
    "district_pumping": "Private pumping",
    "district_recharge": "Recharge",
    "wetland_natural_area": "Natural wetland",
    "wetland_dry_season_flow": "Dry-season flow",
    "community_food_bought": "Food bought",
    "community_income": "Income",
}


def ensemble(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for summary.nc.")],
    members: Annotated[
        int | None, Option(metavar="N", show_default=str(MEMBERS), help="Traces of hydrology.")
    ] = None,
    years: Years = None,
    seed: Seed = 0,
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Annotated[
        list[str] | None,
        Option(metavar="NAME|FILE", show_default=PRESENT, help="Repeat for alternatives; a+b stacks two."),
    ] = None,
    settings: Settings = None,
    samples: Annotated[
        str | None,
        Option(
            metavar="FILE|LAYOUT",
            help='A column for each key, "grid KEY=LOW:HIGH:N ..." or "hypercube=N KEY=LOW:HIGH ...".',
        ),
    ] = None,
    forcing: Annotated[
        list[Path] | None,
        Option(metavar="FILE...", help="Each member's hydrology, if not synthetic, as in t*.csv."),
    ] = None,
    start: Start = None,
    variables: Annotated[
        list[str] | None, Option("--variable", metavar="NAME", help="Keep its daily series too. Repeatable.")
    ] = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Shortage above which a district's year fails.")
    ] = TOLERANCE,
    workers: Annotated[int | None, Option(metavar="N", help="Threads. By default, one a core.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use.")] = None,
) -> None:
    """Run many traces under each scenario, and keep yearly metrics. Run again to resume or add members."""
    changes = settings_of(settings)
    design = design_of(
        system,
        scenario or PRESENT,
        members,
        years,
        seed,
        start,
        changes,
        samples,
        forcing or (),
        variables or (),
        tolerance,
    )
    outcome = run_ensemble(design, out, workers, scheduler, progress=True)
    kept = design.count - outcome.made - len(outcome.failures)
    say(f"{counted(design.count, 'run')}: {outcome.made:,} made now, {kept:,} kept from before")
    say(f"Hydrology: {counted(len(design.files), 'file') if design.files else f'synthetic (seed {seed})'}")
    _show_headlines(out)
    say(f"Results: {out / 'summary.nc'}")
    if outcome.failures:
        heading = f"{counted(len(outcome.failures), 'run')} failed; the same command tries again"
        print(heading, *outcome.failures, sep="\n  ", file=sys.stderr)
        raise Exit(1)


def _show_headlines(folder: Path) -> None:
    with open_summary(folder) as summary:
        for scenario in summary["scenario"].values:
            rows = []
            for name in (name for name in _HEADLINES if name in summary):
                values = summary[name].sel(scenario=scenario)
                parts = values.dims[values.dims.index("water_year") + 1 :]
                pieces = (
                    values.isel(member=slice(n, n + 100)) for n in range(0, values.sizes["member"], 100)
                )
                years = np.concatenate([piece.sum(parts, skipna=False).values.ravel() for piece in pieces])
                if (years := years[~np.isnan(years)]).size:
                    figures = years.mean(), *np.percentile(years, [5, 50, 95])
                    rows.append((f"{_HEADLINES[name]}, {display_units(values)}", *map(amount, figures)))
            if rows:
                show_table((f"{scenario}, in a year", "mean", "5%", "median", "95%"), rows)
            _show_odds(str(scenario), summary.sel(scenario=scenario))
    say()


def _show_odds(scenario: str, runs: "xarray.Dataset") -> None:
    if "index_type" not in runs:
        return
    case = EnsembleCase(scenario, system_from(runs["system"].item(), runs["changes"].item()), runs)
    shown = sorted({0, len(case.years) // 2, len(case.years) - 1})
    for name in leading_indices(case.system) if case.count and case.has("index_type") else ():
        percent = 100 * odds(case, name)
        rows = [
            (kind, *(f"{share:.0f}" for share in (own.mean(), *own[shown])))
            for kind, own in zip(case.system.indices[name].types, percent.T, strict=True)
        ]
        show_table(
            (f"{scenario}: {name}, % of runs", "all years", *(str(case.years[n]) for n in shown)), rows
        )
