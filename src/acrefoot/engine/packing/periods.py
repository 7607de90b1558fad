"""The tables of each period of a run. A table is packed again only when its own parts change."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...hydrology.water_year import Floats, as_date, first_day, years_of
from ...inputs.patching import PatchError
from ...inputs.replay import Records
from ...inputs.schema.system import System
from ...inputs.timeline import Timeline
from .banks import pack_banks, pack_trades
from .climate import under_climate
from .delta import pack_delta
from .demand import Areas, slices, turnout_demand
from .energy import pack_energy
from .ground import pack_ground
from .intakes import pack_intakes
from .lakes import pack_lakes
from .land import pack_land
from .nature import pack_indices, pack_series
from .rivers import pack_gauges, pack_nodes, pack_reservoirs
from .rows import Tables
from .schedules import Schedules
from .structure import Structure, completed
from .users import pack_contracts, pack_users, with_demand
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

    def __init__(self, timeline: Timeline, structure: Structure) -> None:
        timeline.coefficients.check_basis(timeline.system.units.volume, timeline.system.first_month)
        self.schedules = Schedules(timeline.system)
        self.lasting = structure.routes | pack_series(
            timeline.system, structure.layout, timeline.coefficients
        )
        self._base = timeline.undated if timeline.system.has_land else timeline.system
        self._structure, self._coefficients = structure, timeline.coefficients
        self._packed: dict[tuple[Any, ...], tuple[Any, ...]] = {}

    def tables(self, system: System, areas: Areas) -> Tables:
        system = under_climate(system)
        layout, network, schedules = self._structure.layout, self._structure.network, self.schedules
        users = ("contracts", "districts", "private_users", "banks", "land", "swaps")
        steps: list[tuple[Callable[..., Tables], tuple[str, ...], tuple[Any, ...]]] = [
            (pack_indices, ("indices",), (layout, schedules)),
            (pack_reservoirs, ("reservoirs",), (layout, network, self._structure.outlets, schedules)),
            (pack_lakes, ("reservoirs",), (layout, schedules)),
            (pack_nodes, ("gauges",), (layout,)),
            (
                pack_intakes,
                ("gauges", "canals", "rights"),
                (layout, network, self._structure.intakes, schedules),
            ),
            (pack_gauges, ("gauges",), (layout, schedules)),
            (pack_delta, ("delta", "gauges"), (layout, schedules)),
            (pack_contracts, ("contracts",), (layout, schedules)),
            (pack_users, users, (self._structure, self._coefficients)),
            (pack_banks, ("banks", "districts"), (layout, network)),
            (pack_trades, ("swaps", "balance_sales"), (layout,)),
            (network.tables, ("canals",), ()),
            (
                pack_energy,
                ("powerhouses", "pumping_plants", "reservoirs", "gauges"),
                (layout, network, schedules),
            ),
            (pack_ground, ("aquifers", "pumping_limit"), (layout, schedules)),
            (pack_wetlands, ("wetlands", "communities", "crops", "soils", "methods"), (layout,)),
        ]
        tables: Tables = {}
        for pack, sections, arguments in steps:
            tables |= self._once(pack, system, sections, *arguments)
        demand = self._once(turnout_demand, system, ("districts", "private_users", "land"), layout, areas)
        land = ("districts", "private_users", "land", "crops", "soils", "methods", "root_zone", "farming")
        land_or_none = (*land, "aquifers", "pumping_limit", "pumping_plants") if layout.has_land else ()
        tables |= self._once(
            pack_land, system, land_or_none, self._base, layout, schedules, areas, tables["users"]
        )
        return tables | self._once(
            with_demand, system, (), layout, tables["users"], tables["accounts"], demand
        )

    def shares(self, system: System) -> Floats:
        return self._once(slices, system, ("private_users",), self._structure.layout)

    def _once(
        self, pack: Callable[..., Any], system: System, sections: tuple[str, ...], *arguments: Any
    ) -> Any:
        """Parts never change in place, so the same objects give the same result."""
        parts = [getattr(system, section) for section in sections]
        parts = [part for entry in parts for part in (entry.values() if isinstance(entry, dict) else [entry])]
        key = (pack, *map(id, parts), *map(id, arguments))
        if key not in self._packed:  # keeping the objects keeps their ids from being reused
            self._packed[key] = pack(system, *arguments), parts, arguments
        return self._packed[key][0]
