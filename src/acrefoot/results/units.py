"""The one mapping from the units that people read to those that UDUNITS, and so CF and BMI, understand.

A unit is given as in the registry of variables, such as "{volume}/day".
"""

from typing import Any

from ..inputs.schema.base import Units

#: The attribute that holds the familiar spelling, beside CF's `units`.
DISPLAY_UNITS = "display_units"

#: Words that UDUNITS does not know, or takes for something else: its Mm3 is a cubic megametre.
_SPELLINGS = {
    "AF": "acre_foot",
    "TAF": "1000 acre_foot",
    "MAF": "1e6 acre_foot",
    "Mm3": "1e6 m3",
    "MG": "1e6 US_liquid_gallon",
    "cfs": "ft3 s-1",
    "kcfs": "1000 ft3 s-1",
    "MGD": "1e6 US_liquid_gallon d-1",
    "ha": "hectare",
    "GWh": "GW h",
    "day": "d",
    "year": "Julian_year",
    "harvest": "1",  # in whichever unit the crops' `harvest` is
}


def udunits(unit: str, units: Units) -> str:
    """UDUNITS has no money, so that is a pure number, whatever the currency is called."""
    first, *divisors = (
        _SPELLINGS.get(word, word) for word in units.spelt(unit.replace("{currency}", "1")).split("/")
    )
    return " ".join([first, *map(_inverse, divisors)])


def _inverse(unit: str) -> str:
    if " " in unit:
        return f"({unit})-1"
    return f"{unit[:-1]}-3" if unit.endswith("3") else f"{unit}-1"


def unit_attributes(unit: str, units: Units) -> dict[str, str]:
    return {"units": udunits(unit, units), DISPLAY_UNITS: units.spelt(unit)}


def display_units(variable: Any) -> str:
    """Of a variable in a file or a `Dataset`. Files with no such attribute have that spelling in `units`."""
    return str(variable.attrs.get(DISPLAY_UNITS, variable.attrs["units"]))
