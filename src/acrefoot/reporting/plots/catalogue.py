"""Every plot, by name."""

from collections.abc import Callable

from matplotlib import rc_context
from matplotlib.figure import Figure

from ...errors import InputError
from ...inputs.text import suggestion
from . import canals, days, flows, land, rivers, shares, wetlands, years
from .canvas import STYLE, with_plain_text
from .subject import Subject

_WHOLE: dict[str, Callable[[Subject], Figure]] = {
    "rivers": rivers.rivers,
    "canals": canals.canals,
    "budget": flows.budget,
    "deliveries": flows.deliveries,
    "outflow": days.outflow,
    "x2": days.x2,
    "supply": shares.supply,
    "bottlenecks": shares.bottlenecks,
    "front": land.front,
    "fallowing": land.fallowing,
    "lost_revenue": land.lost_revenue,
}
_OF_A_PART: dict[str, Callable[[Subject, str], Figure]] = {
    "storage": days.storage,
    "elevation": days.elevation,
    "flow": days.flow,
    "diversion": days.diversion,
    "generation": days.generation,
    "spills": days.spills,
    "exports": days.exports,
    "outlook": days.outlook,
    "allocation": days.allocation,
    "allocation_season": days.allocation_season,
    "district": days.district,
    "carryover": days.carryover,
    "bank": days.bank,
    "head": land.head,
    "land_use": wetlands.land_use,
    "water_table": wetlands.water_table,
    "seepage": wetlands.seepage,
    "river": wetlands.river,
    "food": wetlands.food,
    "cash": wetlands.cash,
    "year_types": years.year_types,
    "odds": years.odds,
    "limits": shares.limits,
    "changes": shares.changes,
}
_OF_A_VARIABLE: dict[str, Callable[[Subject, str, str | None], Figure]] = {
    "exceedance": years.exceedance,
    "bands": years.bands,
}
PLOTS = [*_WHOLE, *_OF_A_PART, *_OF_A_VARIABLE]


def draw(subject: Subject, name: str, label: str | None = None, variable: str | None = None) -> Figure:
    if name not in PLOTS:
        raise InputError(
            f"name: there is no plot {name}{suggestion(name, PLOTS) or f'; choose from {PLOTS}'}"
        )
    with rc_context(STYLE):  # type: ignore[arg-type]
        if name in _WHOLE and label is None and variable is None:
            return with_plain_text(_WHOLE[name](subject))
        if name in _OF_A_PART and label is not None and variable is None:
            return with_plain_text(_OF_A_PART[name](subject, label))
        if name in _OF_A_VARIABLE and variable is not None:
            return with_plain_text(_OF_A_VARIABLE[name](subject, variable, label))
    takes = "no id or variable" if name in _WHOLE else "an id alone" if name in _OF_A_PART else "a variable"
    raise InputError(f"name: the plot {name} takes {takes}")
