"""What charts, tables and sentences call things."""

from ..engine.variables import VARIABLES
from ..inputs.schema.system import System
from ..results.figures import amount, legible
from ..results.finances import FINANCES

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
    "reservoir_lowest_storage": "Lowest storage",
    "gauge_days_missed": "Days below the flow standard",
    "delta_days_missed": "Days below the required outflow",
    "district_reserve": "Reserve fund",
    "district_deficit": "Left unpaid",
    "canal_flow": "Flow",
    "delta_x2": "X2",
    "crop_area": "Planted",
    "community_food_sufficiency": "Food grown over need",
}


def name_of(variable: str) -> str:
    """As a figure for a water year."""
    plain = variable.removeprefix(
        f"{VARIABLES[variable].dimension if variable in VARIABLES else 'district'}_"
    )
    return _NAMES.get(variable, plain.replace("_", " ").capitalize())


def factor_of(variable: str) -> float:
    """Allocations are shown as percentages."""
    return 100.0 if variable == "contract_allocation" else 1.0


def daily_unit(system: System, variable: str) -> str:
    unit = "%" if variable == "contract_allocation" else VARIABLES[variable].units(system)
    return "" if unit == "1" else unit


def is_yearly_total(metric: str) -> bool:
    return metric in FINANCES and metric not in ("district_reserve", "district_debt_coverage")


def signed(value: float) -> str:
    return "+" * bool(round(value, 6) > 0) + amount(value)


def shortened(text: str, most: int) -> str:
    """Keeping the id in brackets with which a title ends, and some of both ends of a reach's name."""
    text = " ".join(legible(text).split())
    if len(text) > most > 16 and len(ends := text.rsplit(" to ", 1)) == 2:
        last = shortened(ends[1], max(most - 4 - len(ends[0]), (most - 4) * 3 // 5))
        return f"{shortened(ends[0], most - 4 - len(last))} to {last}"
    end = text[text.rfind(" (") :] if text.endswith(")") and len(text) - text.rfind(" (") < most / 2 else ""
    return text if len(text) <= most else f"{text[: most - len(end) - 1].rstrip(', (')}…{end}"
