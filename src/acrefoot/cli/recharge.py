"""`acrefoot recharge`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from ..hydrology.raster import FLUXES
from ..hydrology.water_year import DAYS
from ..results.figures import amount, counted
from ..results.units import display_units
from .options import End, Scenarios, Settings, Start, settings_of
from .printing import say, show_counts, show_table

if TYPE_CHECKING:
    import xarray


def recharge(
    system: Annotated[str, Option(metavar="PATH", help="A system that has a raster.")],
    forcing: Annotated[Path, Option(metavar="FILE", help="Daily weather: a table, or netCDF maps.")],
    scenario: Scenarios = None,
    settings: Settings = None,
    ndvi: Annotated[
        Path | None, Option(metavar="FILE.nc", help="Maps of NDVI, in place of each crop's.")
    ] = None,
    start: Start = None,
    end: End = None,
    out: Annotated[Path, Option(metavar="FILE.nc", help="Maps, zone totals and streamflow.")] = Path(
        "recharge.nc"
    ),
    totals: Annotated[
        Path | None, Option(metavar="FILE.csv", help="The zones' monthly totals, as a table.")
    ] = None,
    plot: Annotated[Path | None, Option(metavar="FILE.png", help="A map of mean recharge.")] = None,
    forcing_out: Annotated[
        Path | None, Option(metavar="FILE.csv", help="The forcing with the raster's recharge, for a run.")
    ] = None,
) -> None:
    """Run the root zone by itself on a raster, and write recharge maps and zone totals."""
    from ..reporting.recharge import recharge as simulate

    results = simulate(
        system,
        scenario or (),
        forcing=forcing,
        ndvi=ndvi,
        settings=settings_of(settings),
        start=start,
        end=end,
        out=out,
        progress=True,
        forcing_out=forcing_out,
        totals=totals,
        plot=plot,
    )
    _show(results)
    say(f"\nResults: {', '.join(str(path) for path in (out, totals, plot, forcing_out) if path)}")


def _show(results: "xarray.Dataset") -> None:
    first, last = results["time"].values[[0, -1]].astype("datetime64[D]")
    say(f"{results.title}: {first} to {last}, {counted(int(results['recharge'][0].count()), 'cell')}")
    if results.comment:
        say(results.comment)
    fills = json.loads(results.forcing_fills)
    show_counts("Days of weather that were filled:", {name: sum(own.values()) for name, own in fills.items()})
    yearly = [
        results[f"zone_{name}"].sum("month").values * (DAYS + 0.25) / results.sizes["time"] for name in FLUXES
    ]
    show_table(
        (f"Zone, {display_units(results['zone_rain'])} a year", *(name.replace("_", " ") for name in FLUXES)),
        [
            (zone, *(amount(own[row]) for own in yearly))
            for row, zone in enumerate(results["zone"].values.tolist())
        ],
    )
