"""Records of what people did, which a replay uses in place of modelled behaviour."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..hydrology.water_year import Dates, Floats, first_day, years_of
from .given import TablesLike, name_of
from .schema.records import RecordedAreas, RecordedDemand, RecordedLimits
from .schema.system import System
from .text import suggestion

if TYPE_CHECKING:
    from .tables import Table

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


def read_records(records: TablesLike, system: System) -> Records:
    """Read the system's record files from a folder, or the objects that stand for them."""
    from .tables import Table, tables_in  # which a blind run need not import

    files, source = system.records, name_of(records, "records")
    wanted = [entry.file for entry in (*files.demand, files.reverse_flow, files.crop_areas) if entry]
    found = tables_in(records, wanted, "records")
    if not wanted:
        raise InputError(
            f"{source}: cannot be replayed, because {system.name} names no files under [records]"
        )
    for name in (name for name in wanted if name not in found):
        raise InputError(f"{source}: has no {name}; a replay reads {', '.join(wanted)}")

    def table(entry: RecordedDemand | RecordedLimits | RecordedAreas) -> Table:
        return Table(found[entry.file], system, [entry.column])

    demands: dict[str, list[Daily]] = {}
    for entry in files.demand:
        for district, daily in _demands(table(entry), entry, system).items():
            demands.setdefault(district, []).append(daily)
    limits = _limits(table(files.reverse_flow), files.reverse_flow, system) if files.reverse_flow else None
    areas = _areas(table(files.crop_areas), files.crop_areas, system) if files.crop_areas else {}
    return Records(source, demands, limits, areas)


def _as_in(ids: Collection[str], labels: NDArray[np.object_]) -> NDArray[np.object_]:
    """Each in the case that the system gives it."""
    known = {name.lower(): name for name in ids}
    return np.array([own if own in ids else known.get(own.lower(), own) for own in labels], object)


def _demands(table: "Table", entry: RecordedDemand, system: System) -> dict[str, Daily]:
    districts = (
        np.full(len(table), entry.district)
        if entry.district
        else _as_in(system.districts, table.text(entry.district_column))
    )
    found = {}
    for district in map(str, dict.fromkeys(districts)):
        rows = np.flatnonzero(districts == district)
        if district not in system.districts:
            raise table.error(
                rows[0], f"{district} is not a district{suggestion(district, system.districts)}"
            )
        days, values = table.series(entry.column, entry.unit, rows=rows, signed=False).daily()
        found[district] = Daily.of(days, values * system.units.factor(entry.unit))
    table.warn()
    return found


def _limits(table: "Table", entry: RecordedLimits, system: System) -> Daily:
    days, limits = table.series(entry.column, system.units.flow, is_listed=True).daily()
    table.warn()
    listed = Daily.of(days, limits * system.units.per_flow)
    # Only days with an action are listed, so the record is taken to cover the rest of its last water year.
    after = first_day(int(years_of(days, system.first_month).max()) + 1, system.first_month)
    return Daily(listed.start, listed.on(np.arange(listed.start, after)))


def _areas(table: "Table", entry: RecordedAreas, system: System) -> dict[int, dict[str, dict[str, float]]]:
    """Districts that the system does not have are passed over, since surveys cover more than a model."""
    years, areas = (
        table.whole_numbers("water_year", 1, 9999),
        np.nan_to_num(table.numbers(entry.column, system.units.area, signed=False)),
    )
    table.warn()
    found: dict[int, dict[str, dict[str, float]]] = {}
    rows = zip(
        _as_in(system.districts, table.text("district")).tolist(),
        years.tolist(),
        _as_in(system.land.water_use, table.text("crop")).tolist(),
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
            crops[crop] = crops.get(crop, 0.0) + entry.scales.get(district, 1) * area
    if not found:
        warnings.warn(f"{table.path}: has none of the system's districts, so it is not used", stacklevel=2)
    return found
