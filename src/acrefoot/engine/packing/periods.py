"""The tables of each period of a run. A table is packed again only when its own parts change."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...hydrology.water_year import Floats, as_date, first_day, years_of
from ...inputs.memo import Memo, Same
from ...inputs.patching import PatchError
from ...inputs.replay import Records
from ...inputs.schedule_keys import Scheduled, columns_used
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from .banks import pack_banks, pack_trades
from .cache import Cache
from .capacities import pack_capacities
from .climate import under_climate
from .contracts import pack_contracts
from .delta import pack_delta
from .demand import Areas, slices, turnout_demand
from .energy import pack_energy
from .ground import pack_ground
from .intakes import pack_intakes
from .lakes import pack_lakes
from .land import pack_land
from .nature import pack_indices, pack_series
from .rivers import pack_balances, pack_gauges, pack_nodes, pack_reservoirs
from .rows import Tables
from .schedules import Schedules
from .structure import Structure, completed, structure_of
from .users import pack_users, with_demand
from .wetlands import pack_wetlands

_NO_AREAS: Areas = {}


@dataclass(frozen=True)
class Period:
    start: np.datetime64
    system: System
    tables: Tables
    #: Each user's share of each district's recorded demand.
    shares: Floats
    #: The recorded crop areas that replace the system's.
    areas: Areas
    #: Where its values came from.
    timeline: Timeline

    @cached_property
    def columns(self) -> list[tuple[dict[str, Any], Scheduled]]:
        """Those of the forcing that its schedules follow."""
        return list(columns_used(self.system))


Packed = tuple[Structure, list[Period]]

_packed = Memo[Packed](most_entries=8, most_bytes=32 * 10**6)


def packed(timeline: Timeline, records: Records, first: np.datetime64, last: np.datetime64) -> Packed:
    """All the tables of a run, which it shares with any recent run of the same timeline and days."""

    def pack() -> Packed:
        structure = structure_of(timeline.system, records)
        return structure, pack_periods(timeline, Packer(timeline, structure), records, first, last)

    return _packed.get((Same(timeline), repr(records.crop_areas), first, last), pack, _size)


def _size(found: Packed) -> int:
    return sum({id(own): own.nbytes for period in found[1] for own in period.tables.values()}.values())


def pack_periods(
    timeline: Timeline, packer: "Packer", records: Records, first: np.datetime64, last: np.datetime64
) -> list[Period]:
    start, end = as_date(first), as_date(last)
    whole, first_month = timeline.system, timeline.system.first_month
    try:
        systems: dict[np.datetime64, System] = {
            np.datetime64(day): completed(s, whole) for day, s in timeline.periods(start, end, check=False)
        }
    except PatchError as error:
        dated = [edit for edit in timeline.edits if edit.is_dated and edit.address[0] == error.keys[0]]
        keys = error.keys if len(error.keys) > 1 or not dated else dated[0].address
        raise timeline.error(keys, str(error), dated) from None
    new_years = {first_day(year + after, first_month) for year in records.crop_areas for after in (0, 1)}
    starts = sorted(
        {*systems, *(day for day in new_years if np.datetime64(start) < day <= np.datetime64(end))}
    )

    system, periods = whole, []
    for day, year in zip(starts, years_of(np.array(starts), first_month).tolist(), strict=True):
        system = systems.get(day, system)
        areas = records.crop_areas.get(year, _NO_AREAS)
        with timeline.computing():
            tables, shares = packer.tables(system, areas), packer.shares(system)
        periods.append(Period(day, system, tables, shares, areas, timeline))
    lasting = packer.lasting | packer.schedules.tables()
    for period in periods:
        period.tables.update(lasting)
    return periods


class Packer:
    """Keeps what it has packed, for any timeline with the same structure."""

    def __init__(self, timeline: Timeline, structure: Structure, earlier: "Packer | None" = None) -> None:
        """It takes over the work of an `earlier` one, which was for the same system with other habits."""
        timeline.coefficients.check_basis(timeline.system.units.volume, timeline.system.first_month)
        kept = earlier if earlier and earlier._structure is structure else None
        self.schedules: Schedules = kept.schedules if kept else Schedules(timeline.system)
        self._cache: Cache = kept._cache if kept else Cache()
        self.lasting = structure.routes | pack_series(timeline, structure.layout)
        self._base = timeline.undated if timeline.system.has_land else timeline.system
        self._structure: Structure = structure
        self._coefficients = timeline.coefficients

    def tables(self, system: System, areas: Areas) -> Tables:
        system, structure, once = under_climate(system), self._structure, self._cache.once
        layout, canals, schedules = structure.layout, structure.canals, self.schedules
        tables = (
            once(pack_indices, system, layout, schedules)
            | once(pack_nodes, system, layout)
            | once(pack_reservoirs, system, layout, canals, structure.outlets, schedules)
            | once(pack_balances, system, layout, schedules)
            | once(pack_lakes, system, layout, schedules)
            | once(pack_gauges, system, layout, schedules)
            | once(pack_intakes, system, layout, canals, structure.intakes, schedules)
            | once(pack_delta, system, layout, schedules)
            | once(pack_contracts, system, layout, schedules)
            | once(pack_users, system, structure, self._coefficients, schedules)
            | once(pack_banks, system, layout, canals)
            | once(pack_trades, system, layout)
            | once(canals.tables, system)
            | once(pack_energy, system, layout, canals, schedules)
            | once(pack_capacities, system, layout, canals, schedules)
            | once(pack_ground, system, layout, schedules)
            | once(pack_wetlands, system, layout)
        )
        users, demand = tables["users"], once(turnout_demand, system, layout, areas)
        tables |= once(pack_land, system, self._base, layout, schedules, areas, users)
        return tables | once(with_demand, system, layout, users, tables["accounts"], demand)

    def shares(self, system: System) -> Floats:
        return self._cache.once(slices, system, self._structure.layout)
