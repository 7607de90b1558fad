"""`acrefoot fetch`."""

from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from ..inputs.loading import DEFAULT_SYSTEM
from ..studies.fetching.gathering import Gathered
from ..studies.fetching.running import fetched
from ..studies.fetching.service import URL
from .options import Settings, SystemOption, timeline_of
from .printing import say, show_counts


def fetch(
    start: Annotated[str, Option(metavar="DATE", help="First day, as YYYY-MM-DD.")],
    end: Annotated[str, Option(metavar="DATE", help="Last day.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the forcing and the observations.")],
    dayflow: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Dayflow results, for the delta. Repeatable.")
    ] = None,
    system: SystemOption = DEFAULT_SYSTEM,
    settings: Settings = None,
    cache: Annotated[
        Path | None, Option(metavar="DIR", help="Where replies are kept. By default, OUT/cache.")
    ] = None,
    url: Annotated[
        str, Option("--url", metavar="URL", show_default=False, help="Another address for the service.")
    ] = URL,
    timeout: Annotated[
        float, Option(metavar="SECONDS", min=0.01, max=3600, help="Wait for each reply.")
    ] = 60,
    retries: Annotated[int, Option(metavar="N", min=0, help="Further tries of a request that fails.")] = 4,
) -> None:
    """Build forcing and observations from the California Data Exchange Center and Dayflow."""
    timeline = timeline_of(system, (), settings)
    got = fetched(timeline, start, end, out, dayflow or (), cache, url, timeout, retries)
    say(f"Replies: {got.service.asked:,} fetched now, {got.service.cached:,} from the cache")
    _show_coverage(got.gathered, [name for columns in got.files.values() for name in columns])
    if not dayflow and any(source.dayflow for source in timeline.system.sources.values()):
        say("The delta's columns need --dayflow. Without them a run models its gains and use.")
    days = got.gathered.dates
    say(f"{days[0]} to {days[-1]}: {', '.join(str(out / name) for name in got.files)}")
    if got.fault:
        say(f"Not ready to run: {got.fault}")


def _show_coverage(gathered: Gathered, names: list[str]) -> None:
    lacking = {name: int(np.isnan(gathered.columns[name]).sum()) for name in names}
    derived = {name: gathered.derived[name] for name in names}
    for heading, days in (("worked out from other columns", derived), ("with no value", lacking)):
        show_counts(f"Days {heading}, of {len(gathered.dates):,}:", days)
