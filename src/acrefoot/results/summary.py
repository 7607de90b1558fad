"""The figures of a run that a water manager asks for first, gathered as it goes."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..engine.simulation import Block, Simulation
from ..engine.variables import VARIABLES
from ..hydrology.water_year import DAYS, Dates, Floats, years_of
from .naming import short_title

_TOTALS = ("pump_export", "delta_outflow")
_VALLEY = {
    "district_demand": "Demand",
    "district_delivery": "  met by deliveries",
    "district_recovery": "  met from banks",
    "district_pumping": "  left to private wells",
    "district_recharge": "Recharge",
    "district_unmet": "Further need that nothing met",
    "aquifer_storage_change": "Change in groundwater",
}
_ENERGY = {"energy_generation": "Hydropower", "energy_pumping": "Pumping"}
_CLOSING = (
    "contract_allocation",
    "reservoir_storage",
    "reservoir_elevation",
    "bank_balance",
    "aquifer_depth",
)
#: Of each wetland or community. Flows are added up, and the rest are as the year ends.
_WETLANDS = {
    "wetland_natural_area": "Natural wetland",
    "wetland_cultivated_area": "Cultivated wetland",
    "wetland_fallow_area": "Fallow wetland",
    "wetland_seepage": "Seepage to the river",
    "wetland_dry_season_flow": "Dry-season river flow",
    "community_population": "People",
    "community_food_sufficiency": "Food grown over need",
    "community_food_bought": "Food bought",
    "community_household_income": "Income of a household",
}
_FARMS = {"crop_area": "Planted", "crop_fallow": "Fallowed"}


@dataclass(frozen=True)
class Line:
    """One quantity over the water years."""

    name: str
    mean: float
    least: float
    least_year: int
    most: float
    last: float


class Summary:
    def __init__(self, simulation: Simulation) -> None:
        self.simulation = simulation
        self.worst_imbalance: float | None = None
        self._years: list[tuple[int, bool, Block]] = []

    def watch(self, years: Iterable[tuple[Dates, Block]]) -> Iterator[tuple[Dates, Block]]:
        """Pass a run's years through, noting each."""
        for dates, block in years:
            noted = {name: block[name].sum(axis=0) for name in _TOTALS if name in block}
            noted |= {name: block[name].sum() for name in _VALLEY | _ENERGY if name in block}
            noted |= {name: block[name][-1].copy() for name in _CLOSING if name in block}
            noted |= {name: block[name][-1].sum() for name in (*_FARMS, "crop_lost_revenue") if name in block}
            for name in _WETLANDS.keys() & block.keys():
                noted[name] = block[name].sum(axis=0) if VARIABLES[name].is_rate else block[name][-1].copy()
            year = int(years_of(dates[:1], self.simulation.system.first_month)[0])
            self._years.append((year, len(dates) >= DAYS, noted))
            if "balance_error" in block:
                self.worst_imbalance = max(self.worst_imbalance or 0.0, block["balance_error"].max())
            yield dates, block

    @property
    def has_whole_years(self) -> bool:
        return any(whole for _, whole, _ in self._years)

    def sections(self) -> dict[str, list[Line]]:
        """Lines under their headings. Parts of years are left out, unless the run has nothing else."""
        system, unit = self.simulation.system, self.simulation.system.units.volume
        flows = [
            *self._lines("pump_export", [f"Export at {title}" for title in self._titles("pump")]),
            *self._lines("delta_outflow", ["Delta outflow"]),
            *(line for name, label in _VALLEY.items() for line in self._lines(name, [label])),
        ]
        contracts, reservoirs, banks = map(self._titles, ("contract", "reservoir", "bank"))
        sections = {
            f"Water, {unit} a year": flows,
            "Energy, GWh a year": [
                line for name, label in _ENERGY.items() for line in self._lines(name, [label])
            ],
            "Final allocation, %": self._lines("contract_allocation", contracts, 100),
            f"Storage at the year's end, {unit}": self._lines("reservoir_storage", reservoirs),
            f"Bank balance at the year's end, {unit}": [
                line for line in self._lines("bank_balance", banks) if line.most
            ],
            f"Depth to water at the year's end, {system.units.length}": self._lines(
                "aquifer_depth", self._titles("aquifer")
            ),
            f"Crops, {system.units.area}": [
                *(line for name, label in _FARMS.items() for line in self._lines(name, [label])),
                *self._lines("crop_lost_revenue", [f"Revenue lost, million {system.units.currency}"], 1e-6),
            ]
            * bool(system.land.water_use),
            f"Elevation at the year's end, {system.units.length}": [
                line for line in self._lines("reservoir_elevation", reservoirs) if not np.isnan(line.mean)
            ],
            "Wetlands, by water year": [line for name in _WETLANDS for line in self._of_wetlands(name)],
        }
        return {heading: lines for heading, lines in sections.items() if lines}

    def _titles(self, dimension: str) -> list[str]:
        return [
            short_title(self.simulation.system, dimension, own) for own in self.simulation.labels[dimension]
        ]

    def _of_wetlands(self, name: str) -> list[Line]:
        variable, labels = VARIABLES[name], self._titles(name.partition("_")[0])
        unit = variable.units(self.simulation.system).removesuffix("/day")
        heading = _WETLANDS[name] + f", {unit}" * (unit != "1")
        return self._lines(name, [f"{label}: " * (len(labels) > 1) + heading for label in labels])

    def _lines(self, variable: str, names: list[str], scale: float = 1.0) -> list[Line]:
        kept = [(year, noted) for year, whole, noted in self._years if whole or not self.has_whole_years]
        if variable not in kept[0][1]:
            return []
        values: Floats = scale * np.array([noted[variable] for _, noted in kept]).reshape(len(kept), -1)
        return [
            Line(name, column.mean(), column.min(), kept[column.argmin()][0], column.max(), column[-1])
            for name, column in zip(names, values.T, strict=True)
        ]
