"""The terms that a report uses, for a reader who is new to them."""

import calendar
import re

from ..subject import Subject
from .blocks import Table

_UNITS = {
    "TAF": "a thousand acre-feet, or 1.23 million cubic metres",
    "MAF": "a million acre-feet, or 1.23 cubic kilometres",
    "AF": "an acre-foot, which covers an acre a foot deep and is 1,233 cubic metres",
    "MG": "a million US gallons, or 3,785 cubic metres",
    "Mm3": "a million cubic metres",
    "ML": "a million litres",
    "GL": "a thousand million litres, or a million cubic metres",
    "GWh": "a million kilowatt-hours",
}
_TERMS = {
    "allocation": "The share of a contract's full size that its holders may take in a water year",
    "bank": "A groundwater bank stores its members' water underground, and pumps it back when they are short",
    "bias": "The mean error, as a percentage of the observed mean. Above zero, the run is too high",
    "blind": "A run in which the rules make every decision, with no record of what people really did",
    "carryover": "Contract water that a district keeps in a reservoir for the next water year",
    "debt coverage": "Revenue less costs, over the payments on debt. Below 1, income does not pay them",
    "delta": "Where the rivers meet the sea, and from where the projects' pumps export water",
    "exceedance": "The share of years that have more than a given amount",
    "fallow": "Farmland that is left unplanted",
    "future": "In a stress test, one sample of the keys that were varied, such as a drier climate",
    "head": "In an aquifer, the height at which water stands in a well. On a canal, where it starts",
    "KGE": "Kling-Gupta efficiency, which joins correlation, spread and bias in one score. 1 is perfect",
    "member": "One run of an ensemble, with hydrology of its own; or a district that has a share in a bank",
    "NSE": "Nash-Sutcliffe efficiency. 1 is perfect, and 0 is no better than the observed mean",
    "private pumping": "Demand that canals and banks leave to a district's own wells",
    "r²": "The square of the correlation between simulated and observed values. 1 is perfect",
    "reach": "A stretch of canal, which is named for the place at which it arrives",
    "recharge": "Water that sinks to an aquifer, as from spreading basins",
    "recovery": "Water that is pumped back out of a groundwater bank",
    "reliability": "The share of years in which a district's shortage is within the ensemble's tolerance",
    "resilience": "One over the mean length, in years, of a spell of shortage",
    "shortage": "Demand that canals can reach but did not meet",
    "surface water obtained": "Contract and flood water that a district got, to use or to store",
    "synthetic": "Made by a generator that was fitted to the record, and not observed",
    "top of conservation": "The most that an operator keeps in a reservoir, so as to leave room for floods",
    "turnout": "A gate through which water leaves a canal",
    "unscheduled": "Flood water that is offered to districts beyond their contracts",
    "vulnerability": "The mean of each spell's worst shortage, as a share of demand",
    "X2": "The distance from the sea at which the estuary's bottom water holds 2 parts of salt in 1,000",
}


def with_unit_explained(text: str, unit: str) -> str:
    """After the sentence in which it first appears."""
    if unit not in _UNITS:
        return text
    return re.sub(rf"( {unit}\b.*?\.)(?= |$)", rf"\1 (One {unit} is {_UNITS[unit]}.)", text, count=1)


def terms_in(subject: Subject, text: str) -> Table:
    """Those that some text uses."""
    month = subject.system.first_month
    year = (
        f"The twelve months from 1 {calendar.month_name[month]}"
        + ", named for the year in which they end" * (month > 1)
    )
    terms = (
        {unit: words[0].upper() + words[1:] for unit, words in _UNITS.items()} | _TERMS | {"water year": year}
    )
    used = [
        term for term in terms if re.search(rf"(?<!\w){term}s?(?!\w)", text, re.IGNORECASE * term.islower())
    ]
    return Table(
        "", ["term", "meaning"], [[term, terms[term]] for term in sorted(used, key=str.lower)], (0, 1)
    )
