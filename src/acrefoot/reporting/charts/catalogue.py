"""Every chart, by name."""

from collections.abc import Callable
from typing import NamedTuple

from ...errors import InputError
from ...inputs.text import suggestion
from ..subject import Subject
from . import (
    canals,
    days,
    differences,
    finances,
    flows,
    land,
    rivers,
    scores,
    shares,
    stress,
    wetlands,
    years,
)
from .chart import Chart
from .map import system_map


class Kind(NamedTuple):
    describe: Callable[..., Chart]
    #: The kind of part that its id names, or `_WORD` if it has an id of another kind.
    dimension: str = ""
    #: Whether it shows only the case in focus, and not all of them together.
    is_of_one_case: bool = False
    may_lack_id: bool = False
    #: Its id is then of a part that has the variable, or is left out for all together.
    takes_variable: bool = False
    #: Whether it shows a stress test, which has a usual variable.
    is_stress: bool = False


_WORD = "word"
KINDS = {
    "map": Kind(system_map, _WORD, may_lack_id=True),
    "rivers": Kind(rivers.rivers, is_of_one_case=True),
    "canals": Kind(canals.canals, is_of_one_case=True),
    "budget": Kind(flows.budget, is_of_one_case=True),
    "deliveries": Kind(flows.deliveries, is_of_one_case=True),
    "outflow": Kind(days.outflow),
    "x2": Kind(days.x2),
    "total_storage": Kind(days.total_storage),
    "supply": Kind(shares.supply, is_of_one_case=True),
    "bottlenecks": Kind(shares.bottlenecks, is_of_one_case=True),
    "front": Kind(land.front, is_of_one_case=True),
    "fallowing": Kind(land.fallowing),
    "lost_revenue": Kind(land.lost_revenue),
    "storage": Kind(days.storage, "reservoir"),
    "release": Kind(days.release, "reservoir"),
    "elevation": Kind(days.elevation, "reservoir"),
    "flow": Kind(days.flow, "gauge"),
    "reach": Kind(days.reach, "reach"),
    "diversion": Kind(days.diversion, "right"),
    "generation": Kind(days.generation, "powerhouse"),
    "spills": Kind(days.spills, "reservoir", True),
    "exports": Kind(days.exports, "pump"),
    "outlook": Kind(days.outlook, "pump", True),
    "allocation": Kind(days.allocation, "contract"),
    "allocation_season": Kind(days.allocation_season, "contract", True),
    "district": Kind(days.district, "district", True),
    "delivery": Kind(days.delivery, "district"),
    "sources": Kind(years.sources, "district", True, may_lack_id=True),
    "carryover": Kind(days.carryover, "district", True),
    "bank": Kind(days.bank, "bank"),
    "head": Kind(land.head, "aquifer"),
    "land_use": Kind(wetlands.land_use, "wetland", True),
    "water_table": Kind(wetlands.water_table, "wetland", True),
    "seepage": Kind(wetlands.seepage, "wetland", True),
    "river": Kind(wetlands.river, "wetland", True),
    "food": Kind(wetlands.food, "community", True),
    "cash": Kind(wetlands.cash, "community", True),
    "year_types": Kind(years.year_types, "index"),
    "odds": Kind(years.odds, "index", True),
    "limits": Kind(shares.limits, _WORD, True),
    "changes": Kind(differences.changes, _WORD),
    "observed": Kind(scores.observed, _WORD),
    "exceedance": Kind(years.exceedance, takes_variable=True),
    "bands": Kind(years.bands, takes_variable=True),
    "difference": Kind(differences.difference, takes_variable=True),
    "finances": Kind(finances.finances, "district", True, may_lack_id=True),
    "default_risk": Kind(finances.default_risk),
    "surface": Kind(stress.surface, is_of_one_case=True, is_stress=True),
    "surface_change": Kind(stress.surface_change, is_of_one_case=True, is_stress=True),
    "importance": Kind(stress.importance, is_stress=True),
}


def describe(subject: Subject, name: str, label: str | None = None, variable: str | None = None) -> Chart:
    """`label` may be a part's id, its name, or an unambiguous piece of that."""
    if name not in KINDS:
        hint = suggestion(name, KINDS) or f"; choose from {', '.join(KINDS)}"
        raise InputError(f"name: there is no plot {name}{hint}")
    kind = KINDS[name]
    if kind.is_stress:
        variable = variable or stress.stress_in(subject).metric
    if kind.takes_variable or kind.is_stress:
        if variable is None:
            raise InputError(f"name: the plot {name} takes a variable")
        return kind.describe(subject, variable, _id(subject, subject.dimension(variable), label))
    if not kind.dimension:
        if label is not None or variable is not None:
            raise InputError(f"name: the plot {name} takes no id or variable")
        return kind.describe(subject)
    if variable is not None:
        raise InputError(f"name: the plot {name} takes an id alone")
    if label is None and not kind.may_lack_id:
        known = ", ".join(subject.labels(kind.dimension)[:3])
        raise InputError(f"name: the plot {name} takes an id" + f", such as {known}" * bool(known))
    return kind.describe(subject, _id(subject, kind.dimension, label))


def _id(subject: Subject, dimension: str | None, label: str | None) -> str | None:
    """With no such parts recorded, the chart itself says what is missing."""
    if label is None or not dimension or not (labels := subject.labels(dimension)) or label in labels:
        return label
    return subject.named(str(label), [dimension], subject.sources[0] or subject.case.name)[0].id
