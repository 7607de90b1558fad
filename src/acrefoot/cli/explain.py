"""`acrefoot explain`."""

import json
from dataclasses import asdict
from typing import Annotated

from typer import Option

from ..engine.variables import FLOW, VARIABLES
from ..inputs.schema.system import System
from ..results import explaining
from ..results.figures import amount
from ..results.opening import opened
from ..studies.reading_results import day_of
from .options import AsJson, RunArgument
from .printing import say, show_table

_IDS = "A reservoir, pump, district, right, gauge or powerhouse: its id, or its name."
_EXPLAINED = {
    "reservoir": "release",
    "pump": "export",
    "district": "delivery",
    "right": "diversion",
    "gauge": "flow",
}


def explain(
    run: RunArgument,
    date: Annotated[str, Option("--date", metavar="DATE", help="The day, as YYYY-MM-DD.")],
    label: Annotated[str, Option("--id", metavar="ID", help=_IDS)],
    as_json: AsJson = False,
) -> None:
    """Say which rule or capacity set a release, an export, a delivery or a diversion on one day."""
    day = day_of(date)
    with opened(run) as results:
        found = explaining.explain(results, label, day)
    if as_json:
        print(json.dumps(list(map(asdict, found)), indent=2))
        return
    for own in found:
        say(f"{own.title} on {own.date}: its {_EXPLAINED[own.kind]} was set by")
        say(f"  {own.reason} [{own.limit}]")
        for number, followed in enumerate(own.follows):
            say(f"  {'and' if number else 'It follows'} {followed.words}")
        rows = [
            (
                heading if heading[0].isupper() else f"  {heading}",
                *_figures(results.system, name, own.values[name]),
            )
            for name, heading in own.headings().items()
        ]
        rows += [(one.heading, *_figures(results.system, one.variable, one.value)) for one in own.neighbours]
        show_table(("On that day", "", ""), rows)


def _figures(system: System, name: str, value: float) -> tuple[str, str]:
    variable, units = VARIABLES[name], system.units
    if variable.unit == "day":
        return "not foreseen" if value >= 365 else amount(value), ""
    is_flow = variable.unit == FLOW and units.flow != variable.units(system)
    return (
        f"{amount(value)} {variable.units(system)}",
        f"{amount(value / units.per_flow)} {units.flow}" * is_flow,
    )
