"""Tables that are not a header over a row for each date."""

import re
from collections.abc import Mapping
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from ...errors import InputError
from ..given import TableSource, setting
from ..schema.system import System
from .dates import is_date
from .grid import Grid, joined
from .headings import plain
from .layouts import has_name, headed

CDEC = "rows from the California Data Exchange Center"
FIXED_WIDTH = "a table of fixed width"
_CDEC_COLUMNS = [
    "station_id",
    "duration",
    "sensor_number",
    "sensor_type",
    "date_time",
    "obs_date",
    "value",
    "data_flag",
    "units",
]
_CDEC_NEEDED = "station_id", "duration", "sensor_number", "date_time", "value", "units"
_CDEC_KEYS = re.compile(r"\w+ [DHME] \d+ (\d{4})(\d\d)(\d\d) \d{4}")
#: Its numbers for a stage below and above the rating table.
_CDEC_CODES = re.compile(r"-999[78](\.0*)?")


class Row(NamedTuple):
    line: int
    station: str
    duration: str
    sensor: int
    day: str
    time: str
    value: str
    unit: str


def cdec_rows(source: Path | str, lines: list[str]) -> list[Row] | None:
    """None if they are not the service's. Dated by DATE TIME, since OBS DATE can be the next day."""
    grid = headed(lines, has_name({"sensor_number"}))
    if grid is None:
        first = next((line for line in lines[:100] if line.strip()), "")
        if not (match := re.match(r'\W*\w+"?([,;\t])\W*[DHME]\W+\d+\W.*\d{8} \d{4}', first[:200])):
            return None
        kept = [number for number, line in enumerate(lines) if line.strip(f" {match[1]}")]
        grid = Grid(_CDEC_COLUMNS, [lines[n] for n in kept], [n + 1 for n in kept], separator=match[1])
    names = list(map(plain, grid.header))
    if not set(names).issuperset(_CDEC_NEEDED):
        return None
    columns, rows, units = list(map(names.index, _CDEC_NEEDED)), list[Row](), dict[tuple[str, str], str]()
    for number, line in zip(grid.places, grid.rows, strict=True):
        cells, at = grid.cells(line), f"{source}: line {number}"
        if len(cells) <= max(columns) or any(cell.strip() for cell in cells[len(names) :]):
            raise InputError(f"{at}: has {len(cells)} values, but the CDEC service writes {len(names)}")
        station, duration, sensor, time, value, unit = (cells[column].strip() for column in columns)
        if not (match := _CDEC_KEYS.fullmatch(f"{station} {duration} {sensor} {time}")):
            if not rows and is_date(time) and grid.header is not _CDEC_COLUMNS:
                return None  # with its dates in another form, it is a long table like any other
            raise InputError(
                f"{at}: lacks a station, duration, sensor and time such as SHA, D, 15, 19970101 0000"
            )
        if (usual := units.setdefault((station, sensor), unit)) != unit:
            raise InputError(f"{at}: is in {unit}, but the rows above it are in {usual}")
        day, value = "-".join(match.groups()), "" if _CDEC_CODES.fullmatch(value) else value
        rows.append(Row(number, station.upper(), duration, int(sensor), day, time[-4:], value, unit))
    return rows


def cdec_grid(path: TableSource, lines: list[str], system: System) -> Grid | None:
    """A column for each station and sensor, named as the system's `sources` name it, or else as SHA_15."""
    if (readings := cdec_rows(str(path), lines)) is None:
        return None
    names = {
        (source.stations[0].upper(), source.sensors[0]): name
        for name, source in reversed(system.sources.items())
        if source.stations and not (source.decay or source.within)
    }
    keep = system.reading.repeated_dates
    days: dict[str, dict[str, Row]] = {}
    units: dict[str, str] = {}
    stations: dict[str, str] = {}
    steps: set[str] = set()
    for reading in readings:
        at = f"{path}: line {reading.line}"
        steps.add(reading.duration)
        if len(steps) > 1:
            raise InputError(f"{at}: has the duration {reading.duration}, unlike the rows above it; give one")
        when = f"{reading.day} {reading.time}" if reading.duration in "HE" else reading.day
        name = names.get((reading.station, reading.sensor), f"{reading.station}_{reading.sensor}")
        units[name], stations[name] = reading.unit, reading.station
        earlier = days.setdefault(when, {}).setdefault(name, reading)
        if earlier is not reading and keep == "refuse":
            raise InputError(f"{at}: {repeated(f'{name} on {when}', f'line {earlier.line}')}")
        if keep == "last":
            days[when][name] = reading
    rows = ([day, *(own[name].value if name in own else "" for name in units)] for day, own in days.items())
    header = ["month" if steps == {"M"} else "date", *(f"{name} ({unit})" for name, unit in units.items())]
    places = [min(own.values()).line for own in days.values()]
    has_commas = all(lines[row.line - 1].count(",") > 4 for row in readings[:1])
    grid = Grid(header, joined(rows), places, "the day of line", kind=CDEC)
    grid.point = "usual" if has_commas else "unknown"
    for column, name in enumerate(units, 1):
        grid.aliases[column] += [stations[name], "value"]
    return grid


def repeated(what: object, place: str) -> str:
    return (
        f"{what} is also on {place}; remove one, or choose with {setting('repeated_dates', 'first')} or last"
    )


def fixed_width_grid(path: TableSource, lines: list[str], ends: Mapping[str, int]) -> Grid | None:
    """The first run of lines that begin with a year."""
    dated = [number for number, line in enumerate(lines) if re.match(r"\s*\d{4}  ", line)]
    if not dated or not ends:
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
    return Grid(list(ends), joined(rows), [number + 1 for number in kept], point="always", kind=FIXED_WIDTH)
