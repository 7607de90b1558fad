"""What charts, tables and sentences call things."""

from ..engine.variables import VARIABLES
from ..inputs.schema.system import System
from ..results.figures import amount, legible

#: The figures that a report leads with, where it has them.
HEADLINES = {
    "district_delivery": "Deliveries",
    "district_recovery": "Bank recovery",
    "district_pumping": "Private pumping",
    "district_shortage": "Shortage",
    "district_unmet": "Unmet need",
    "district_recharge": "Recharge",
    "pump_export": "Exports",
    "delta_outflow": "Delta outflow",
    "energy_generation": "Hydropower",
    "energy_pumping": "Energy for pumping",
    "aquifer_storage_change": "Change in groundwater",
    "crop_fallow": "Fallowed",
    "crop_lost_revenue": "Crop revenue lost",
    "wetland_natural_area": "Natural wetland",
    "wetland_cultivated_area": "Cultivated wetland",
    "wetland_dry_season_flow": "Dry-season flow",
    "community_food_grown": "Food grown",
    "community_food_bought": "Food bought",
    "community_income": "Income",
    "reservoir_storage": "Year-end storage",
    "bank_balance": "Year-end in banks",
}
_NAMES = HEADLINES | {
    "reservoir_elevation": "Year-end elevation",
    "contract_allocation": "Final allocation",
    "district_captured": "Surface water obtained",
    "aquifer_head": "Year-end head",
    "aquifer_depth": "Year-end depth to water",
    "canal_flow": "Flow",
    "delta_x2": "X2",
    "crop_area": "Planted",
    "community_food_sufficiency": "Food grown over need",
}


def name_of(variable: str) -> str:
    """As a figure for a water year."""
    plain = variable.removeprefix(f"{VARIABLES[variable].dimension}_") if variable in VARIABLES else variable
    return _NAMES.get(variable, plain.replace("_", " ").capitalize())


def factor_of(variable: str) -> float:
    """Allocations are shown as percentages."""
    return 100.0 if variable == "contract_allocation" else 1.0


def daily_unit(system: System, variable: str) -> str:
    unit = "%" if variable == "contract_allocation" else VARIABLES[variable].units(system)
    return "" if unit == "1" else unit


def yearly_unit(system: System, variable: str) -> str:
    return daily_unit(system, variable).replace("/day", " a year")


def signed(value: float) -> str:
    return "+" * bool(round(value, 6) > 0) + amount(value)


def shortened(text: str, most: int) -> str:
    """Keeping the id in brackets with which a title ends."""
    text = " ".join(legible(text).split())
    end = text[text.rfind(" (") :] if text.endswith(")") and len(text) - text.rfind(" (") < most / 2 else ""
    return text if len(text) <= most else f"{text[: most - len(end) - 1].rstrip(', (')}…{end}"
