"""Options that several commands share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..inputs.loading import load_timeline, parse_setting
from ..inputs.timeline import Timeline

SystemOption = Annotated[
    str, Option("--system", metavar="NAME|PATH", help="A bundled system, or a file or folder.")
]
Scenarios = Annotated[
    list[str] | None,
    Option(
        "--scenario", metavar="NAME|FILE", show_default="present", help="Changes to it. Repeat to stack them."
    ),
]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="One value, over all scenarios. Repeatable.")
]
RequiredForcing = Annotated[Path, Option("--forcing", metavar="FILE", help="A table of daily hydrology.")]
RecordsOption = Annotated[
    Path | None, Option("--records", metavar="DIR", help="Records of demand, fish actions and crop areas.")
]
ObservedOption = Annotated[Path, Option("--observed", metavar="DIR", help="The folder of observations.")]
Start = Annotated[str | None, Option("--start", metavar="DATE", help="First day, as YYYY-MM-DD.")]
End = Annotated[str | None, Option("--end", metavar="DATE", help="Last day.")]
Years = Annotated[
    int | None, Option("--years", metavar="N", help="Water years. By default the record, or 20.")
]
Seed = Annotated[int, Option("--seed", metavar="N", min=0, help="Seed of the random numbers.")]
RunArgument = Annotated[Path, Argument(metavar="RUN", help="A results file.")]
Ids = Annotated[
    list[str] | None, Option("--id", metavar="ID", help="Only these parts, by id or name. Repeatable.")
]
ReadingSettings = Annotated[
    list[str] | None,
    Option("--set", metavar="reading.KEY=VALUE", help="How observations are read. Repeatable."),
]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of tables.")]
Plot = Annotated[
    Path | None, Option("--plot", metavar="FILE.png", help="Draw every series against its observation.")
]


def settings_of(settings: Iterable[str] | None) -> dict[str, Any]:
    return dict(map(parse_setting, settings or ()))


def timeline_of(
    system: str, scenarios: Iterable[str] | None, settings: Iterable[str] | None, **how: Any
) -> Timeline:
    return load_timeline(system, scenarios or (), settings_of(settings), **how)
