"""`acrefoot.fetch`."""

import csv
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...inputs.forcing import fill
from ...inputs.forcing_table import read_record
from ...inputs.given import Source, SystemLike, TableLike, numbered, table_source
from ...inputs.guard import guarded, unguarded
from ...inputs.loading import DEFAULT_SYSTEM, load_timeline
from ...inputs.schema.base import conversion
from ...inputs.schema.system import System
from ...inputs.tables.headings import heading_of
from ...inputs.timeline import Timeline
from ...results.output import as_text, check_distinct, check_output, make_folder, replacing
from ...results.parts import remove_stale_parts
from ..running import day_named
from .gathering import Gathered, gather, unit_of
from .service import URL, Service

_FORCING = "forcing.csv"
_EARLIEST = np.datetime64("1850-01-01")


@guarded()
def fetch(
    system: SystemLike = DEFAULT_SYSTEM,
    *,
    start: str | date,
    end: str | date,
    out: Source | None = None,
    dayflow: "TableLike | Iterable[TableLike]" = (),
    settings: Mapping[str, Any] | None = None,
    cache: Source | None = None,
    url: str = URL,
    timeout: float = 60,
    retries: int = 4,
) -> dict[str, pd.DataFrame]:
    """Build forcing and observations from the California Data Exchange Center and Dayflow.

    Returns the tables by the names of their files: give the one named "forcing.csv" as `forcing`, and the
    whole dict as `observed`. They are also written to the folder `out`, if it is given. Replies are kept in
    `cache`, by default a folder in `out`. The arguments are the options of `acrefoot fetch`.
    """
    got = fetched(load_timeline(system, (), settings), start, end, out, dayflow, cache, url, timeout, retries)
    if got.fault:
        warnings.warn(f"not ready to run: {got.fault}", stacklevel=3)
    return got.tables


@dataclass(frozen=True)
class Fetched:
    service: Service
    gathered: Gathered
    files: dict[str, dict[str, str | None]]
    tables: dict[str, pd.DataFrame]
    #: Why a run would refuse the forcing, if it would.
    fault: str | None


def fetched(
    timeline: Timeline,
    start: str | date,
    end: str | date,
    out: Source | None,
    dayflow: "TableLike | Iterable[TableLike]",
    cache: Source | None,
    url: str,
    timeout: float,
    retries: int,
) -> Fetched:
    system, first, last = timeline.system, day_named("start", start), day_named("end", end)
    if first is None or last is None or not _EARLIEST <= first <= last <= np.datetime64(date.today()):
        raise InputError(
            f"start and end: found {start} and {end}; give days in order, from {_EARLIEST} to today"
        )
    if not (0.01 <= timeout <= 3600 and retries == int(retries) >= 0):
        raise InputError("timeout and retries: give 0.01 to 3600 seconds, and a whole number from 0")
    published = [table_source(own, argument) for argument, own in numbered("dayflow", dayflow)]
    files = _files(system)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        service = Service(url, Path(cache or folder / "cache"), timeout, int(retries), system.reading.missing)
        for own in (own for own in (folder, service.cache) if own.exists() and not own.is_dir()):
            raise InputError(f"{own}: is a file; give a folder")
        for name in files if folder.exists() else ():
            check_output(folder / name, published)
        check_distinct(*(folder / name for name in files))
        remove_stale_parts(service.cache)
        with unguarded():  # it mends its own cache
            gathered = gather(system, service, first, last, published)
        tables = {name: _table(system, gathered, units) for name, units in files.items()}
        if out is not None:
            make_folder(folder)
            for name, table in tables.items():
                _write(stack.enter_context(replacing(folder / name)), table)
    try:
        with unguarded():
            forcing = tables[_FORCING] if out is None else folder / _FORCING
            fill(read_record(forcing, system, timeline.coefficients), system, timeline.coefficients)
    except InputError as error:
        return Fetched(service, gathered, files, tables, str(error))
    return Fetched(service, gathered, files, tables, None)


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


def _table(system: System, gathered: Gathered, units: dict[str, str | None]) -> pd.DataFrame:
    """With the digits that its file has, so that the two give the same results."""
    scales = [conversion(unit_of(system, name), unit or "") or 1 for name, unit in units.items()]
    values = (
        np.array([gathered.columns[name] for name in units]).reshape(len(units), len(gathered.dates)).T
        * scales
    )
    rounded = np.reshape([float(f"{value:.9g}") for value in values.flat], values.shape)
    days = pd.DatetimeIndex(gathered.dates.astype("datetime64[s]"), name="date")
    return pd.DataFrame(rounded, days, [heading_of(*own) for own in units.items()])


def _write(path: Path, table: pd.DataFrame) -> None:
    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["date", *map(as_text, table.columns)])
        for day, row in zip(table.index.astype(str), table.to_numpy().tolist(), strict=True):
            writer.writerow([day, *("" if value != value else f"{value:.9g}" for value in row)])
