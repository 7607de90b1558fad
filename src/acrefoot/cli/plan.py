"""`acrefoot plan`."""

import json
from pathlib import Path
from typing import Annotated

from typer import Option

from ..results.figures import amount
from .options import AsJson, Scenarios, Settings, Start, settings_of
from .printing import say, show_table

_MOST_PRICES = 12


def plan(
    system: Annotated[str, Option(metavar="NAME|PATH", help="jucar, salt-lake, or a file or folder.")],
    scenario: Scenarios = None,
    settings: Settings = None,
    forcing: Annotated[
        Path | None,
        Option(metavar="FILE", help="A table of daily hydrology. By default, each series' normal."),
    ] = None,
    start: Start = None,
    years: Annotated[
        int | None, Option(metavar="N", help="Water years. By default the forcing's, or the plan's.")
    ] = None,
    front: Annotated[int, Option(metavar="N", help="Also trace yield against percolation, at N points.")] = 0,
    out: Annotated[Path, Option(metavar="FILE", help="The results file.")] = Path("plan.h5"),
    as_json: AsJson = False,
) -> None:
    """Find the best use of a system's rivers, aquifers and fields."""
    from ..planning.running import plan as find

    values = settings_of(settings)
    with find(
        system,
        scenario or (),
        settings=values,
        forcing=forcing,
        start=start,
        years=years,
        front=front,
        out=out,
    ) as found:
        note, about = json.loads(found.attrs["plan"]), found.attrs
    if as_json:
        print(json.dumps(note, indent=1))
        return
    say(f"{about['title']}, by the {note['step']}, for {note['objective']}. Hydrology: {about['forcing']}.")
    if caveat := json.loads(about["system"]).get("caveat"):
        say(caveat)
    means = [
        (key, amount(round(value, 3)))
        for key, value in note.items()
        if isinstance(value, float) and key != "objective_value"
    ]
    show_table(("Yearly mean", ""), means)
    if prices := note["shadow_prices"]:
        rows = [(own["limit"], amount(own["gain"]), own["per"]) for own in prices[:_MOST_PRICES]]
        more = f", and {len(prices) - len(rows)} more with --json" * (len(prices) > len(rows))
        show_table((f"Limits that bind{more}", "gain in the objective", "for each"), rows)
    if points := note.get("front"):
        keys = [
            key
            for key in points[0]
            if key.startswith(("deep_percolation", "harvest", "yield", "groundwater"))
        ]
        show_table(keys, [[amount(round(point[key], 3)) for key in keys] for point in points])
    say(f"\nResults: {out}")
