"""A run's days, reduced to water years as it goes."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...engine.simulation import Block, Simulation, Year
from ...engine.totals import column_sums
from ...engine.variable import STOCK
from ...engine.variables import VARIABLES
from ...hydrology.water_year import Floats
from ...inputs.timeline import Timeline
from ...results.finances import FINANCES, Books, days_in_force, works_payments

#: Variables that are added up over each year, and those that are taken on its last day.
SUMMED = (
    "district_demand",
    "district_delivery",
    "district_recovery",
    "district_pumping",
    "district_shortage",
    "district_recharge",
    "district_captured",
    "reservoir_inflow",
    "gauge_flow",
    "pump_export",
    "delta_outflow",
    "energy_generation",
    "energy_pumping",
    "district_unmet",
    "district_percolation",
    "aquifer_recharge",
    "aquifer_pumping",
    "aquifer_storage_change",
    *("wetland_hillslope_inflow", "wetland_seepage", "wetland_river_outflow", "wetland_dry_season_flow"),
    *("wetland_diversion", "wetland_plants_cut", "wetland_natural_value", "wetland_cultivated_value"),
    *("community_food_grown", "community_food_bought", "community_income", "community_shortfall"),
)
CLOSING = (
    *("contract_allocation", "reservoir_storage", "bank_balance", "aquifer_head", "aquifer_depth"),
    *("reservoir_elevation", "index_value", "index_type"),
    *(
        "crop_area",
        "crop_fallow",
        "crop_yield",
        "crop_revenue",
        "crop_lost_revenue",
        "crop_profit",
        "water_value",
    ),
    *("wetland_natural_area", "wetland_cultivated_area", "wetland_fallow_area", "community_population"),
    *("community_food_security", "community_food_sufficiency"),
    *("community_household_income", "community_cash_sufficiency"),
)


class Derived(NamedTuple):
    """A metric of each year that is neither a total nor a last day."""

    #: The first has its dimension.
    needs: tuple[str, ...]
    of_days: Callable[..., Floats]
    method: str
    unit: str
    meaning: str


def _days_below(flow: Floats, required: Floats) -> Floats:
    """By more than rounding."""
    return np.sum(flow < required * (1 - 1e-6), axis=0, dtype=float, where=required > 0)


DERIVED = {
    "reservoir_lowest_storage": Derived(
        ("reservoir_storage",), lambda days: days.min(axis=0), "minimum", STOCK, "Lowest storage of the year"
    ),
    "gauge_days_missed": Derived(
        ("gauge_flow", "gauge_required_flow"),
        _days_below,
        "sum",
        "1",
        "Days with less flow than its standards require",
    ),
    "delta_days_missed": Derived(
        ("delta_outflow", "delta_required_outflow"),
        _days_below,
        "sum",
        "1",
        "Days with less outflow than standards and salinity require",
    ),
}
RECORDED = {*SUMMED, *CLOSING, *(name for own in DERIVED.values() for name in own.needs)}
#: Hashimoto et al. (1982), for each district over a whole run.
PERFORMANCE = {
    "district_reliability": "Share of years that do not fail",
    "district_resilience": "One over the mean length in years of a spell of failure",
    "district_vulnerability": "Mean of each spell's worst shortage, as a share of demand",
}


def yearly_names(recordable: Collection[str]) -> list[str]:
    """The metrics of each year, for a system that has some variables."""
    derived = [name for name, own in DERIVED.items() if all(need in recordable for need in own.needs)]
    return [name for name in SUMMED + CLOSING if name in recordable] + derived


def dimension_of(name: str) -> str | None:
    if name in PERFORMANCE or name in FINANCES:
        return "district"
    return VARIABLES[DERIVED[name].needs[0] if name in DERIVED else name].dimension


class Yearly:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._totals: list[Floats] = []
        self._last_days: list[Floats] = []
        names = [variable.name for variable in simulation.variables]
        self._derived: dict[str, list[Floats]] = {name: [] for name in yearly_names(names) if name in DERIVED}
        self._columns = simulation.block(
            np.arange(float(sum(map(simulation.width, simulation.variables))))[None]
        )

    def watch(self, years: Iterable[Year]) -> Iterator[Year]:
        """Pass a run's years through, noting each."""
        for year in years:
            self._totals.append(column_sums(year.rows))
            self._last_days.append(year.rows[-1].copy())
            for name, found in self._derived.items():
                days = (year.rows[:, self._columns[need][0].astype(int)] for need in DERIVED[name].needs)
                found.append(DERIVED[name].of_days(*days))
            yield year

    def metrics(self, tolerance: float, books: Books) -> Block:
        totals, closing = (self._simulation.block(np.array(own)) for own in (self._totals, self._last_days))
        found = {name: totals[name] for name in SUMMED if name in totals}
        found |= {name: closing[name] for name in CLOSING if name in closing}
        found |= {name: np.array(years) for name, years in self._derived.items()}
        if "district_shortage" in found:
            shortage = found["district_shortage"]
            reachable = found["district_delivery"] + found["district_recovery"] + shortage
            short = np.divide(shortage, reachable, out=np.zeros_like(shortage), where=reachable > 0)
            found |= dict(zip(PERFORMANCE, performance(short, tolerance), strict=True))
        return found | books.figures(totals)


def performance(short: Floats, tolerance: float) -> tuple[Floats, Floats, Floats]:
    """Reliability, resilience and vulnerability, from the share of demand unmet in each [year, district]."""
    fails = short > tolerance + 1e-9
    spells, depths, worst = np.zeros((3, short.shape[1]))
    for year, failed in enumerate(fails):
        worst = np.maximum(worst, short[year]) * failed
        ends = failed & ~fails[year + 1] if year + 1 < len(fails) else failed
        spells, depths = spells + ends, depths + ends * worst
    failures = fails.sum(axis=0)
    resilience = np.where(failures, spells / np.maximum(failures, 1), 1.0)
    return 1 - failures / len(short), resilience, depths / np.maximum(spells, 1)


def payments(timeline: Timeline, water_years: list[int]) -> dict[str, float]:
    """Each user's mean yearly payment on new works, for as long as it has a share in them."""
    periods = days_in_force(timeline, water_years)
    whole, paid = sum(days.sum() for _, days in periods), dict[str, float]()
    for system, days in periods:
        for user, yearly in works_payments(system).items():
            paid[user] = paid.get(user, 0) + yearly * days.sum() / whole
    return paid
