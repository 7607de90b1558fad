"""A report's figures for aquifers, farms and wetlands."""

from ...engine.variables import VARIABLES
from ...results.figures import amount
from ..subject import Subject
from .blocks import Table
from .tables import amounts, of_parts

_MOST_AQUIFERS = 100


def aquifers(subject: Subject) -> Table | None:
    names = {
        "aquifer_recharge": "recharge",
        "aquifer_pumping": "pumping",
        "aquifer_storage_change": "change in storage",
    }
    if not all(map(subject.has, [*names, "aquifer_depth"])):
        return None
    labels, years = subject.case.labels["aquifer"][:_MOST_AQUIFERS], subject.case.years
    cells = {
        heading: {label: amount(subject.means(name)[label]) for label in labels}
        for name, heading in names.items()
    }
    for at in (0, -1):
        depths = {label: subject.yearly("aquifer_depth", label)[:, at].mean() for label in labels}
        cells[f"depth in {years[at]}, {subject.system.units.length}"] = amounts(depths)
    return of_parts(subject, f"Every aquifer, {subject.volume} a year", "aquifer", cells)


def farms(subject: Subject) -> Table | None:
    units = subject.system.units
    names = {
        "crop_area": (f"planted, {units.area}", 1.0),
        "crop_fallow": (f"fallowed, {units.area}", 1.0),
        "crop_yield": ("% of yield", 100.0),
        "crop_revenue": (f"revenue, million {units.currency}", 1e-6),
        "crop_lost_revenue": ("revenue lost", 1e-6),
        "crop_profit": ("profit", 1e-6),
        "water_value": (f"value of water, {units.currency}/{units.priced}", 1.0),
    }
    if not all(map(subject.has, names)):
        return None
    columns = {name: subject.means(name) for name in names}
    farmed = [label for label, area in columns["crop_area"].items() if area or columns["crop_fallow"][label]]
    farmed.sort(key=lambda label: -columns["crop_fallow"][label])
    cells = {
        heading: {label: amount(round(scale * columns[name][label], 2)) for label in farmed}
        for name, (heading, scale) in names.items()
    }
    return of_parts(subject, "Every district's crops, in a mean year", "district", cells)


def valuation(subject: Subject) -> Table | None:
    """The indicators of WETSYS."""
    names = {
        "wetland_natural_value": "Value of wild plants",
        "wetland_natural_income": "Income from them",
        "wetland_natural_productivity": "Their value by area",
        "wetland_cultivated_value": "Net value of wetland crops",
        "wetland_cultivated_income": "Net income from them",
        "wetland_cultivated_productivity": "Their value by area",
        "community_food_sufficiency": "Food grown over need",
        "community_food_security": "Food eaten over need",
        "community_household_income": "Income of a household",
        "community_resource_income": "Income without wages and grants",
        "community_basic_needs": "Cost of basic needs",
        "community_cash_sufficiency": "That income over that cost",
        "community_shortfall": "Needs that went unpaid",
    }
    rows = []
    for name in (name for name in names if all(subject.has(name, case=case) for case in subject.cases)):
        columns = [subject.means(name, case) for case in subject.cases]
        unit = VARIABLES[name].units(subject.system).removesuffix("/day")
        for label in columns[0]:
            heading = f"{label}: " * (len(columns[0]) > 1) + names[name] + f", {unit}" * (unit != "1")
            rows.append([heading, *(amount(own[label]) if label in own else "" for own in columns)])
    headings = [case.name for case in subject.cases] if len(subject.cases) > 1 else ["mean"]
    return Table("What the wetland is worth, in a mean year", ["", *headings], rows) if rows else None
