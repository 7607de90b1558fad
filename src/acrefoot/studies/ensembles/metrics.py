"""A run's days, reduced to water years as it goes."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...engine.simulation import Block, Simulation, Year
from ...engine.totals import column_sums
from ...hydrology.water_year import ONE_DAY, Floats, as_date, first_day
from ...inputs.timeline import Timeline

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
    *("reservoir_elevation", "index_type"),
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
#: Hashimoto et al. (1982), for each district over a whole run.
PERFORMANCE = {
    "district_reliability": "Share of years that do not fail",
    "district_resilience": "One over the mean length in years of a spell of failure",
    "district_vulnerability": "Mean of each spell's worst shortage, as a share of demand",
}


class Yearly:
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self._totals: list[Floats] = []
        self._last_days: list[Floats] = []

    def watch(self, years: Iterable[Year]) -> Iterator[Year]:
        """Pass a run's years through, noting each."""
        for year in years:
            self._totals.append(column_sums(year.rows))
            self._last_days.append(year.rows[-1].copy())
            yield year

    def metrics(self, tolerance: float) -> Block:
        totals, closing = (self._simulation.block(np.array(own)) for own in (self._totals, self._last_days))
        found = {name: totals[name] for name in SUMMED if name in totals}
        found |= {name: closing[name] for name in CLOSING if name in closing}
        if "district_shortage" in found:
            shortage = found["district_shortage"]
            reachable = found["district_delivery"] + found["district_recovery"] + shortage
            short = np.divide(shortage, reachable, out=np.zeros_like(shortage), where=reachable > 0)
            found |= dict(zip(PERFORMANCE, performance(short, tolerance), strict=True))
        return found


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
    first_month = timeline.system.first_month
    bounds = first_day(water_years[0], first_month), first_day(water_years[-1] + 1, first_month) - ONE_DAY
    start, end = map(as_date, bounds)
    periods = timeline.periods(start, end, check=False)
    edges = np.array([*(day for day, _ in periods), bounds[1] + ONE_DAY], "datetime64[D]")
    days = np.diff(edges).astype(float)
    paid: dict[str, float] = {}
    for part, (_, system) in zip(days / days.sum(), periods, strict=True):
        works = [(canal.cost, canal.shares) for canal in system.canals.values()]
        works += [
            (bank.cost, {u: m.share for u, m in bank.members.items()}) for bank in system.banks.values()
        ]
        for cost, shares in works:
            yearly = part * system.finance.yearly_share * cost
            for user, share in shares.items():
                if cost and share:
                    paid[user] = paid.get(user, 0) + yearly * share / sum(shares.values())
    return paid
