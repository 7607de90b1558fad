"""`acrefoot outlook`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import numpy as np
from typer import Option

from ..coupling.looking_ahead import run_to
from ..inputs.loading import DEFAULT_SYSTEM
from ..results.figures import amount, counted
from ..results.naming import short_title
from ..results.odds import closing_odds
from ..results.units import display_units
from .options import AsJson, RecordsOption, Scenarios, Seed, Settings, Start, SystemOption, settings_of
from .printing import say, show_table

if TYPE_CHECKING:
    import xarray

_CHANCES = (90, 75, 50, 25, 10)
_HEADINGS = {
    "contract_allocation": "Final allocation, %",
    "reservoir_storage": "Storage at the year's end, {}",
    "reservoir_elevation": "Elevation at the year's end, {}",
    "wetland_natural_area": "Natural wetland, {}",
    "community_food": "Food in store, {}",
}


def outlook(
    date: Annotated[
        str | None, Option("--date", metavar="DATE", help="Last day that is known. By default the forcing's.")
    ] = None,
    system: SystemOption = DEFAULT_SYSTEM,
    scenario: Scenarios = None,
    settings: Settings = None,
    forcing: Annotated[
        Path | None, Option(metavar="FILE", help="A table of daily hydrology to that day.")
    ] = None,
    records: RecordsOption = None,
    start: Start = None,
    members: Annotated[int, Option(metavar="N", help="Synthetic continuations.")] = 100,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Run to a day, and give the odds of that water year's allocations and closing storage."""
    model = run_to(date, system, scenario or (), settings_of(settings), forcing, records, start, seed)
    basin = model._cursor.simulation.system
    is_synthetic = model._cursor.simulation.forcing.seed is not None
    found = model.outlook(members, seed=seed).isel(water_year=0)
    tables = {name: _reached(found[name]) for name in _HEADINGS if name in found}
    types = closing_odds(basin, found)
    if as_json:
        about = {**found.attrs, "members": members, "percent_chance_of_more": _CHANCES}
        print(json.dumps(about | tables | ({"percent_chance_of_type": types} if types else {})))
        return
    say(f"From {found.start} to {found.end}, in {counted(members, 'synthetic continuation')}.")
    say("Each column has that chance of being reached." + " The past is synthetic too." * is_synthetic)
    for name, rows in tables.items():
        scale = 100 if name == "contract_allocation" else 1
        show_table(
            (_HEADINGS[name].format(display_units(found[name])), *(f"{chance}%" for chance in _CHANCES)),
            [
                (
                    short_title(basin, str(found[name].dims[1]), label),
                    *(amount(scale * value) for value in values),
                )
                for label, values in rows.items()
            ],
        )
    for name, chances in types.items():
        show_table(
            (f"{name} at the year's end", "% chance"), [(own, f"{chances[own]:.0f}") for own in chances]
        )


def _reached(members: "xarray.DataArray") -> dict[str, list[float]]:
    """By id, the value that has each chance of being reached. A lake with no curve has no elevation."""
    members = members.dropna(dimension := members.dims[1], how="all")
    values = np.percentile(members, [100 - chance for chance in _CHANCES], axis=0).T.tolist()
    return dict(zip(members[dimension].values.tolist(), values, strict=True))
