"""Records of what people did, which a replay uses in place of modelled behaviour."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import Dates, Floats, first_day, years_of
from .schema.base import FlowUnit
from .schema.records import RecordedAreas, RecordedDemand, RecordedLimits
from .schema.system import System
from .tables import Table, find_table
from .text import suggestion

_NO_YEAR = -1


@dataclass(frozen=True)
class Daily:
    """Values on successive days."""

    start: np.datetime64
    values: Floats

    @classmethod
    def of(cls, dates: Dates, values: Floats) -> "Daily":
        spread = np.full((dates.max() - dates.min()).astype(int) + 1, np.nan)
        spread[(dates - dates.min()).astype(int)] = values
        return cls(dates.min(), spread)

    def on(self, dates: Dates) -> Floats:
        """The values on some dates, and NaN where there is none."""
        rows = (dates - self.start).astype(int)
        inside = (rows >= 0) & (rows < len(self.values))
        return np.where(inside, self.values[np.where(inside, rows, 0)], np.nan)


@dataclass(frozen=True)
class Records:
    """Whatever the records do not cover is modelled as in a blind run."""

    source: str | None = None
    demands: dict[str, list[Daily]] = field(default_factory=dict)
    reverse_limits: Daily | None = None
    #: Area of each crop, by water year and district.
    crop_areas: dict[int, dict[str, dict[str, float]]] = field(default_factory=dict)

    def blind(self) -> "Records":
        """They replay nothing, but still name the crops for which a run has plots."""
        crops: dict[str, dict[str, float]] = {}
        for district, areas in (entry for year in self.crop_areas.values() for entry in year.items()):
            crops.setdefault(district, {}).update(dict.fromkeys(areas, 0.0))
        return Records(crop_areas={_NO_YEAR: crops} if crops else {})

    def demand(self, district: str, dates: Dates) -> Floats:
        return np.sum([part.on(dates) for part in self.demands[district]], axis=0)

    def reverse_limit(self, dates: Dates) -> Floats:
        """The limit on days with an action, -inf on other days to the end of the record, and NaN after."""
        if self.reverse_limits is None:
            return np.full(len(dates), np.nan)
        limits = self.reverse_limits.on(dates)
        is_covered = dates < self.reverse_limits.start + len(self.reverse_limits.values)
        return np.where(np.isnan(limits) & is_covered, -np.inf, limits)


def read_records(folder: Path, system: System) -> Records:
    """Read those of the system's record files that are in a folder."""
    files = system.records
    wanted = [entry.file for entry in (*files.demand, files.reverse_flow, files.crop_areas) if entry]
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    if not wanted:
        raise InputError(
            f"{folder}: cannot be replayed, because {system.name} names no files under [records]"
        )
    for name in wanted:
        if not find_table(folder, name).is_file():
            raise InputError(f"{folder}: has no {name}; a replay reads {', '.join(wanted)}")

    demands: dict[str, list[Daily]] = {}
    for entry in files.demand:
        for district, daily in _demands(folder, entry, system).items():
            demands.setdefault(district, []).append(daily)
    limits = _limits(folder, files.reverse_flow, system) if files.reverse_flow else None
    areas = _areas(folder, files.crop_areas, system) if files.crop_areas else {}
    return Records(str(folder), demands, limits, areas)


def _amounts(table: Table, column: str, unit: str | None = None) -> Floats:
    values = table.numbers(column, unit)
    if (values < 0).any():
        raise table.error(int((values < 0).argmax()), "cannot be negative", column)
    return values


def _periods(table: Table) -> tuple[Dates, NDArray[np.int64]]:
    """The first day and the length of each row's day or month."""
    if "date" in table:
        return table.dates(), np.ones(len(table), int)
    number = (table.whole_numbers("year", 1, 9999) - 1970) * 12 + table.whole_numbers("month", 1, 12) - 1
    starts, ends = (months.astype("datetime64[M]").astype("datetime64[D]") for months in (number, number + 1))
    return starts, (ends - starts).astype(int)


def _districts(table: Table, entry: RecordedDemand) -> NDArray[np.str_]:
    return np.array(
        [entry.district] * len(table) if entry.district else table.text(entry.district_column), str
    )


def _demands(folder: Path, entry: RecordedDemand, system: System) -> dict[str, Daily]:
    table = Table(find_table(folder, entry.file), system, [entry.column])
    keys = zip(_districts(table, entry), _periods(table)[0], strict=True)
    table.once_each(np.array([f"{district} on {start}" for district, start in keys]), entry.column)
    (starts, lengths), districts = _periods(table), _districts(table, entry)
    unit = table.unit(entry.column, entry.unit)
    values = _amounts(table, entry.column) * system.units.factor(unit)
    values = values if unit in get_args(FlowUnit) else values / lengths

    found = {}
    for district in dict.fromkeys(districts):
        rows = np.flatnonzero(districts == district)
        if district not in system.districts:
            raise table.error(
                rows[0], f"{district} is not a district{suggestion(district, system.districts)}"
            )
        each = np.repeat(rows, lengths[rows])
        within = np.arange(len(each)) - np.repeat(np.cumsum(lengths[rows]) - lengths[rows], lengths[rows])
        found[str(district)] = Daily.of(starts[each] + within, values[each])
    return found


def _limits(folder: Path, entry: RecordedLimits, system: System) -> Daily:
    table = Table(find_table(folder, entry.file), system, [entry.column])
    days = table.days()
    listed = Daily.of(days, table.numbers(entry.column, system.units.flow) * system.units.per_flow)
    # Only days with an action are listed, so the record is taken to cover the rest of its last water year.
    after = first_day(int(years_of(days, system.first_month).max()) + 1, system.first_month)
    return Daily(listed.start, listed.on(np.arange(listed.start, after)))


def _areas(folder: Path, entry: RecordedAreas, system: System) -> dict[int, dict[str, dict[str, float]]]:
    """Districts that the system does not have are passed over, since surveys cover more than a model."""
    table = Table(find_table(folder, entry.file), system, [entry.column])
    years, areas = (
        table.whole_numbers("water_year", 1, 9999),
        np.nan_to_num(_amounts(table, entry.column, system.units.area)),
    )
    found: dict[int, dict[str, dict[str, float]]] = {}
    rows = zip(
        table.text("district").tolist(),
        years.tolist(),
        table.text("crop").tolist(),
        areas.tolist(),
        strict=True,
    )
    for row, (district, year, crop, area) in enumerate(rows):
        if district in system.districts:
            if crop not in system.land.water_use:
                raise table.error(
                    row, f"{crop} is not a crop{suggestion(crop, system.land.water_use)}", "crop"
                )
            crops = found.setdefault(year, {}).setdefault(district, {})
            crops[crop] = crops.get(crop, 0.0) + area
    return found
