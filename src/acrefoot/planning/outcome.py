"""A plan as the usual results, in which every day of a step has that step's mean flows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..engine.simulation import Block
from ..engine.variables import VARIABLES, Variable
from ..hydrology.water_year import Floats
from ..inputs.forcing import Forcing
from ..inputs.replay import Records
from ..inputs.schema.system import System
from ..inputs.timeline import Timeline
from .solving import Answer
from .steps import Steps

_VOLUMES = (
    *(
        "inflow",
        "aquifer_recharge",
        "diversion",
        "surface_water",
        "groundwater_pumping",
        "reuse",
        "irrigation",
    ),
    *(
        "urban_use",
        "deep_percolation",
        "tailwater",
        "aquifer_discharge",
        "aquifer_change",
        "reservoir_change",
    ),
)
_NEED_A_CURVE = "reservoir_elevation", "reservoir_area"
_BENEFITS = ("farm_benefit", "urban_benefit", "environmental_benefit")


@dataclass
class Planned:
    timeline: Timeline
    system: System
    forcing: Forcing
    records: Records
    labels: dict[str, list[str]]
    variables: list[Variable]
    forcing_hash: str
    notes: dict[str, Any]
    days: int


def as_results(
    timeline: Timeline, forcing: Forcing, steps: Steps, answer: Answer, note: dict[str, Any]
) -> tuple[Planned, Block]:
    system = timeline.system
    worth = {"benefit": "{currency}", "yield": "harvest", "percolation": "{volume}"}[system.plan.objective]
    labels = {
        kind: list(getattr(system, f"{kind}s"))
        for kind in ("reservoir", "gauge", "district", "aquifer", "right")
    }
    labels |= {
        kind: list(answer.values.get(name, ()))
        for kind, name in (("plot", "plot_area"), ("stream", "stream_leakage"))
    }
    variables, block = [], {}
    for variable in (own for name, own in VARIABLES.items() if answer.values.get(name)):
        found, ids = answer.values[variable.name], labels[variable.dimension or ""]
        absent = np.full(steps.count, np.nan if variable.name in _NEED_A_CURVE else 0.0)
        values = np.column_stack([found.get(label, absent) for label in ids])
        block[variable.name] = _by_day(system, steps, variable, values)
        if variable.name == "water_value":
            variable = replace(variable, meaning="Shadow price of more water at its turnout")
        variables.append(
            replace(variable, unit=variable.unit.replace("{currency}/{priced}", f"{worth}/{{priced}}"))
        )
    return Planned(
        timeline, system, forcing, Records(), labels, variables, steps.hash, {"plan": note}, len(steps.dates)
    ), block


def _by_day(system: System, steps: Steps, variable: Variable, values: Floats) -> Floats:
    """Stocks move in a straight line through each step."""
    if variable.is_rate:
        return np.repeat(values / steps.days[:, None], steps.days, axis=0)
    opening = {
        "reservoir_storage": [dam.initial_storage for dam in system.reservoirs.values()],
        "aquifer_head": [cell.initial_head for cell in system.aquifers.values()],
        "aquifer_depth": [cell.surface - cell.initial_head for cell in system.aquifers.values()],
        "district_pond": [0.0] * len(system.districts),
    }
    if variable.name not in opening:
        return np.repeat(values, steps.days, axis=0)
    days, ends = np.arange(1, len(steps.dates) + 1), [0, *np.cumsum(steps.days)]
    return np.column_stack(
        [np.interp(days, ends, own) for own in np.vstack([opening[variable.name], values]).T]
    )


def yearly_means(system: System, answer: Answer) -> dict[str, float]:
    """Each key ends in its unit: thousands of areas, the system's volume, or millions of money."""
    units, means = system.units, answer.means
    found = {f"irrigated_area_k{units.area}": means.get("irrigated_area", 0) / 1e3}
    found |= {f"{name}_{units.volume.lower()}": means[name] for name in _VOLUMES if name in means}
    if potential := means.get("potential_harvest"):
        found |= {"harvest": means["harvest"], "yield_reduction": 1 - means["harvest"] / potential}
    if means.get("irrigation", 0) > 1e-4 * means.get("evapotranspiration", 0):
        found["application_efficiency"] = means["net_irrigation"] / means["irrigation"]
    if any(means.get(name) for name in _BENEFITS):
        benefits = {name: means.get(name, 0) for name in _BENEFITS}
        benefits["net_benefit"] = sum(benefits.values())
        found |= {f"{name}_m{units.currency.lower()}": size / 1e6 for name, size in benefits.items()}
    return found
