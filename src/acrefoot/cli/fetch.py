"""`acrefoot fetch`."""

import csv
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from ..errors import InputError
from ..inputs.forcing import fill
from ..inputs.forcing_table import read_record
from ..inputs.guard import unguarded
from ..inputs.loading import DEFAULT_SYSTEM
from ..inputs.schema.base import conversion
from ..inputs.schema.system import System
from ..inputs.tables.headings import heading_of
from ..results.output import as_text, check_distinct, check_output, make_folder, replacing
from ..results.parts import remove_stale_parts
from ..studies.fetching.gathering import Gathered, gather, unit_of
from ..studies.fetching.service import URL, Service
from ..studies.running import day_named
from .options import Settings, SystemOption, timeline_of
from .printing import say, show_counts

_FORCING = "forcing.csv"
_EARLIEST = np.datetime64("1850-01-01")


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
    first, last = day_named("start", start), day_named("end", end)
    assert first is not None and last is not None
    if not _EARLIEST <= first <= last <= np.datetime64(date.today()):
        raise InputError(
            f"start and end: found {start} and {end}; give days in order, from {_EARLIEST} to today"
        )
    timeline = timeline_of(system, (), settings)
    files = {out / name: columns for name, columns in _files(timeline.system).items()}
    service = Service(url, cache or out / "cache", timeout, retries, timeline.system.reading.missing)
    for folder in (out, service.cache):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder}: is a file; give a folder")
    for path in files if out.exists() else ():
        check_output(path, dayflow or ())
    check_distinct(*files)
    remove_stale_parts(service.cache)

    with unguarded():  # it mends its own cache
        gathered = gather(timeline.system, service, first, last, dayflow or ())
    make_folder(out)
    with ExitStack() as together:
        for path, columns in files.items():
            _write(together.enter_context(replacing(path)), timeline.system, gathered, columns)
    say(f"Replies: {service.asked:,} fetched now, {service.cached:,} from the cache")
    _show_coverage(gathered, [name for columns in files.values() for name in columns])
    if not dayflow and any(source.dayflow for source in timeline.system.sources.values()):
        say("The delta's columns need --dayflow. Without them a run models its gains and use.")
    say(f"{first} to {last}: {', '.join(map(str, files))}")
    try:
        with unguarded():
            record = read_record(out / _FORCING, timeline.system, timeline.coefficients)
        fill(record, timeline.system, timeline.coefficients)
    except InputError as error:
        say(f"Not ready to run: {error}")


def _files(system: System) -> dict[str, dict[str, str | None]]:
    """The columns of each, with the unit in which they will be read."""
    series = {
        name: own.unit_in(system.units) for name, own in system.series.items() if name in system.sources
    }
    files = {_FORCING: series}
    for entry in system.observations.values():
        if entry.column in system.sources and Path(entry.file).name == entry.file:
            unit = entry.unit if entry.unit != "percent" else None
            files.setdefault(entry.file, {}).setdefault(entry.column, unit)
    return files


def _write(path: Path, system: System, gathered: Gathered, units: dict[str, str | None]) -> None:
    scales = [conversion(unit_of(system, name), unit or "") or 1 for name, unit in units.items()]
    values = np.array([gathered.columns[name] for name in units]).reshape(len(units), -1).T * scales
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["date", *(as_text(heading_of(*own)) for own in units.items())])
        for day, row in zip(gathered.dates.astype(str), values.tolist(), strict=True):
            writer.writerow([day, *("" if value != value else f"{value:.9g}" for value in row)])


def _show_coverage(gathered: Gathered, names: list[str]) -> None:
    lacking = {name: int(np.isnan(gathered.columns[name]).sum()) for name in names}
    derived = {name: gathered.derived[name] for name in names}
    for heading, days in (("worked out from other columns", derived), ("with no value", lacking)):
        show_counts(f"Days {heading}, of {len(gathered.dates):,}:", days)
