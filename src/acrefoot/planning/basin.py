"""What the parts of a plan share as they are put together."""

from collections import defaultdict
from typing import Any

import casadi as ca
import numpy as np

from ..engine.packing.layout import Layout
from ..hydrology.water_year import as_date
from ..inputs.network import Node
from ..inputs.schema.base import conversion
from ..inputs.schema.schedule import varies
from ..inputs.timeline import Timeline
from .program import Expression, Program, Rows
from .steps import Steps


class Basin:
    """Every expression is a column with a row for each step, unless it says otherwise."""

    def __init__(self, timeline: Timeline, steps: Steps) -> None:
        self.steps, self.program = steps, Program()
        #: As it is throughout, and as it was in the crops' base year.
        self.system, self.base = (
            timeline.periods(as_date(steps.dates[0]), as_date(steps.dates[0]))[0][1],
            timeline.undated,
        )
        self.plan, self.units, self.layout = self.system.plan, self.system.units, Layout(self.system)
        self.nothing: Expression = ca.SX.zeros(steps.count)
        #: What has been sent to each (kind, id or node), less what has been taken.
        self.arriving: dict[tuple[str, str | Node], Expression] = defaultdict(lambda: self.nothing)
        #: What is recorded, by variable and id: flows as volumes in each step.
        self.recorded: dict[str, dict[str, Expression]] = defaultdict(dict)
        #: The balance whose price each variable of shadow prices is.
        self.balances: dict[str, dict[str, Rows]] = defaultdict(dict)
        #: Yearly sums, by name.
        self.totals: dict[str, Expression] = defaultdict(lambda: ca.SX.zeros(steps.years))
        self.heads: dict[str, Expression] = {}
        self.metre = conversion("m", self.units.length)
        self.size = self._usual_volume()

    def _usual_volume(self) -> float:
        """Of a step's water in one place."""
        system, steps = self.system, self.steps
        flows = [np.abs(steps.series(name)).mean() for name, own in system.series.items() if own.is_flow]
        area = max((sum(map(_largest, own.crops.values())) for own in system.districts.values()), default=0)
        needs = [
            0.5 * self.metre * area * self.units.per_length_area,
            *(d.municipal for d in system.districts.values()),
        ]
        return 0.3 * max([*flows, max(needs) * steps.years / steps.count]) or 1.0

    def volumes(self, high: Any = np.inf, low: Any = 0.0, start: Any = None) -> Expression:
        return self.program.variable(self.steps.count, self.size, low, high, start)

    def capacity(self, flow: Any, *keys: str) -> Any:
        """The volume in each step of a flow, or of the schedule that has those keys."""
        if varies(flow):
            return self.steps.flow(flow, *keys)
        return np.inf if flow is None else flow * self.units.per_flow * self.steps.days

    def at_least(self, name: str, volumes: Expression, least: Any) -> None:
        self.program.limit(name, volumes - ca.DM(least), self.size, self.units.volume, self.steps.names)

    def by_year(self, volumes: Expression) -> Expression:
        return ca.mtimes(ca.sparsify(ca.DM(self.steps.in_year)), volumes)

    def by_step(self, yearly: Expression) -> Expression:
        return ca.SX(yearly)[self.steps.year.tolist(), :]

    def add_total(self, name: str, volumes: Expression) -> None:
        self.totals[name] += self.by_year(volumes)


def before(first: Any, closing: Expression) -> Expression:
    """Each step's opening value."""
    return ca.vertcat(first, closing)[: closing.numel(), :]


def _largest(area: float | dict[str, float]) -> float:
    return max(area.values(), default=0) if isinstance(area, dict) else area
