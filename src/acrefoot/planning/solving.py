"""Puts a plan together, solves it, and reads the answer."""

from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from ..errors import SolverError
from ..hydrology.water_year import Floats
from ..inputs.schema.base import conversion
from ..inputs.timeline import Timeline
from .aquifers import add_aquifers, add_heads, replayed_heads
from .basin import Basin
from .canals import add_canals
from .crops import base_area
from .districts import add_district
from .program import Expression, Solution
from .rivers import add_rivers
from .steps import Steps

#: Weight, against the objective, of what breaks its ties.
_THRIFT = 1e-3
#: Metres by which the simulator's heads may differ, since a plan's kinks are rounded.
_SAME_HEADS = 0.01


@dataclass(frozen=True)
class Answer:
    #: For each variable, the value of each id in each step.
    values: dict[str, dict[str, Floats]]
    #: Of each yearly sum.
    means: dict[str, float]
    objective: float
    #: Each limit that binds: the gain in the objective from easing it by one unit in every step.
    prices: list[dict[str, Any]]


def solve(timeline: Timeline, steps: Steps) -> Answer:
    basin = Basin(timeline, steps)
    add_heads(basin)
    add_canals(basin)
    for name in basin.system.districts:
        add_district(basin, name)
    add_rivers(basin)
    add_aquifers(basin)
    if (most := basin.plan.most_percolation) is not None:
        spare = basin.capacity(most).sum() - ca.sum1(basin.totals["deep_percolation"])
        basin.program.limit(
            "the limit on deep percolation", spare, basin.size, basin.units.volume, ["in all"]
        )

    objective, ties, size = _objective(basin, timeline)
    source = " + ".join([basin.system.name, *timeline.scenarios])
    answer = _read(
        basin, basin.program.maximise(objective + _THRIFT * size * ties, size, source), objective, size
    )
    _check_heads(basin, answer, source)
    return answer


def _objective(basin: Basin, timeline: Timeline) -> tuple[Expression, Expression, float]:
    """What is maximised, what breaks its ties, and how large it is."""
    system, totals, years = basin.system, basin.totals, basin.steps.years
    grown = [
        (base_area(basin, name, key), system.crops[key])
        for name, own in system.districts.items()
        for key in own.crops
        if key in system.crops
    ]
    water = basin.size * basin.steps.count * len(system.districts) or 1.0
    moved = totals["diversion"] + totals["reservoir_filling"] + 2 * totals["groundwater_pumping"]
    thrift = -_summed(moved + 0.1 * totals["reuse"]) / water
    harvest = years * sum(area * crop.harvest for area, crop in grown)
    if basin.plan.objective == "percolation":
        return (
            -_summed(totals["deep_percolation"]),
            thrift + _summed(totals["harvest"]) / (harvest or 1),
            water,
        )
    if basin.plan.objective == "yield":
        if not harvest:
            raise timeline.error(("plan", "objective"), "is yield, but no crop that is grown has a `harvest`")
        return ca.sum1(totals["harvest"]), thrift, harvest

    benefit = (
        totals["farm_benefit"]
        + totals["urban_benefit"]
        + basin.plan.environment_weight * totals["environmental_benefit"]
    )
    if benefit.is_constant():
        raise timeline.error(
            ("plan", "objective"), "is benefit, but nothing has a value; give crops a `harvest` and a `price`"
        )
    per_price = conversion(basin.units.volume, basin.units.priced)
    worth = [area * crop.harvest * crop.price for area, crop in grown]
    worth += [
        own.town.price * per_price * system.districts[name].municipal
        for name, own in basin.plan.districts.items()
        if own.town
    ]
    worth += [abs(own.benefit[0]) * basin.size for own in basin.plan.gauges.values()]
    return ca.dot(ca.DM(basin.steps.discount), benefit), 0.001 * thrift, 0.1 * sum(worth) or 1.0


def _read(basin: Basin, solution: Solution, objective: Expression, size: float) -> Answer:
    keys = [(name, label) for name, own in basin.recorded.items() for label in own]
    found = solution.of(
        [objective, *basin.totals.values(), *(basin.recorded[name][label] for name, label in keys)]
    )
    means = {name: float(own.mean()) for name, own in zip(basin.totals, found[1:], strict=False)}
    values: dict[str, dict[str, Floats]] = {name: {} for name in (*basin.recorded, *basin.balances)}
    for (name, label), own in zip(keys, found[1 + len(means) :], strict=True):
        values[name][label] = own

    # Prices of water are in the money of their own year.
    discount = basin.steps.discount[basin.steps.year] if basin.plan.objective == "benefit" else 1.0
    per_price = conversion(basin.units.volume, basin.units.priced)
    for name, balances in basin.balances.items():
        values[name] = {
            label: solution.price(rows) / discount / per_price for label, rows in balances.items()
        }
    prices = [
        {"limit": limit.name, "per": limit.unit, "gain": float(solution.price(limit).sum())}
        for limit in sorted(basin.program.limits, key=lambda own: -solution.price(own).sum() * own.size)
        if solution.price(limit).sum() * limit.size > 1e-5 * size
    ]
    return Answer(values, means, found[0].item(), prices)


def _check_heads(basin: Basin, answer: Answer, source: str) -> None:
    def columns(name: str, labels: list[str]) -> Floats:
        return np.reshape(
            [answer.values[name][label] for label in labels], (len(labels), basin.steps.count)
        ).T

    if cells := list(basin.system.aquifers):
        water = columns("stream_water", [f"{cell}:{name}" for cell, name in basin.layout.streams])
        heads = replayed_heads(
            basin, columns("aquifer_recharge", cells), columns("aquifer_pumping", cells), water
        )
        if not (gap := np.abs(heads - columns("aquifer_head", cells)).max()) <= _SAME_HEADS * basin.metre:
            raise SolverError(
                f"{source}: the plan's heads are {gap:.3g} {basin.units.length} from the simulator's"
            )


def _summed(steps: Expression) -> Expression:
    return ca.sum1(steps)
