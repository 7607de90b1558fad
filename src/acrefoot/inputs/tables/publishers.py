"""Tables that are not a header over a row for each date."""

import re
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ..schema.system import System
from .grid import Grid, joined, split

CDEC = "rows from the California Data Exchange Center"
FIXED_WIDTH = "a table of fixed width"
CDEC_HEADER = "STATION_ID,DURATION,SENSOR_NUMBER"
_CDEC_ROW = re.compile(r'"?\w+"?,"?[DHME]"?,"?\d+"?,[^,]*,"?\d{8} \d{4}')


class Row(NamedTuple):
    line: int
    station: str
    duration: str
    sensor: int
    day: str
    value: str
    unit: str


def is_cdec(lines: list[str]) -> bool:
    first = next((line.strip() for line in lines if line.strip()), "")
    return first.replace('"', "").upper().startswith(CDEC_HEADER) or bool(_CDEC_ROW.match(first))


def cdec_readings(source: Path | str, lines: list[str]) -> Iterator[Row]:
    """Dated by DATE TIME, since OBS DATE is the next day at some stations."""
    for number, line in enumerate(lines, 1):
        if not line.strip() or line.replace('"', "").upper().startswith(CDEC_HEADER):
            continue
        cells = [cell.strip() for cell in split(line, ",")]
        if len(cells) != 9 or not _CDEC_ROW.match(line.strip()):
            raise InputError(f"{source}: line {number}: is not nine values as the CDEC service writes them")
        station, duration, sensor, _, time, _, value, _, unit = cells
        day = f"{time[:4]}-{time[4:6]}-{time[6:8]}"
        yield Row(number, station.upper(), duration, int(sensor), day, value, unit)


def cdec_grid(path: Path, lines: list[str], system: System) -> Grid | None:
    """A column for each station and sensor, named as the system's `sources` name it, or else as SHA_15."""
    if not is_cdec(lines):
        return None
    names = {
        (source.stations[0].upper(), source.sensors[0]): name
        for name, source in reversed(system.sources.items())
        if source.stations and not (source.decay or source.within)
    }
    keep = system.reading.repeated_dates
    days: dict[str, dict[str, Row]] = {}
    units: dict[str, Row] = {}
    steps: set[str] = set()
    for reading in cdec_readings(path, lines):
        at = f"{path}: line {reading.line}"
        steps.add(reading.duration)
        if steps not in ({"D"}, {"M"}):
            raise InputError(f"{at}: has the duration {reading.duration}; give rows that are all D or all M")
        name = names.get((reading.station, reading.sensor), f"{reading.station}_{reading.sensor}")
        if (first := units.setdefault(name, reading)).unit != reading.unit:
            raise InputError(f"{at}: is in {reading.unit}, but line {first.line} is in {first.unit}")
        earlier = days.setdefault(reading.day, {}).setdefault(name, reading)
        if earlier is not reading and keep == "refuse":
            raise InputError(f"{at}: {repeated(f'{name} on {reading.day}', f'line {earlier.line}')}")
        if keep == "last":
            days[reading.day][name] = reading
    rows = ([day, *(own[name].value if name in own else "" for name in units)] for day, own in days.items())
    header = ["month" if steps == {"M"} else "date", *(f"{n} ({r.unit})" for n, r in units.items())]
    return Grid(header, joined(rows), [min(own.values()).line for own in days.values()], kind=CDEC)


def repeated(what: object, place: str) -> str:
    return f"{what} is also on {place}; remove one, or choose with --set reading.repeated_dates=first or last"


def fixed_width_grid(
    path: Path, lines: list[str], keys: Collection[str], ends: Mapping[str, int]
) -> Grid | None:
    """The first run of lines that begin with a year."""
    dated = [number for number, line in enumerate(lines) if re.match(r"\s*\d{4}  ", line)]
    if not dated or set(keys).isdisjoint(ends):
        return None
    until = dated[0] + len(list(takewhile(lambda line: re.match(r"\s*(\d|$)", line), lines[dated[0] :])))
    kept = [number for number in range(dated[0], until) if lines[number].strip()]
    cuts = [0, *ends.values()]
    for number in kept:
        line = lines[number]
        # Values end where their columns do.
        if any(word.end() not in cuts for word in re.finditer(r"\S+", line)):
            raise InputError(f"{path}: line {number + 1}: does not have the columns of reading.fixed_width")
    rows = ([lines[number][a:b].strip() for a, b in pairwise(cuts)] for number in kept)
    return Grid(list(ends), joined(rows), [number + 1 for number in kept], kind=FIXED_WIDTH)
