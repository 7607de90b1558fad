"""The one registry of what another model can set between steps."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..engine.packing.periods import Period
from ..engine.variables import FLOW, STOCK
from ..inputs.schema.schedule import columns_of, largest
from ..inputs.schema.system import System
from ..inputs.schema.users import DEFAULT

#: Variables that are set for a day at a time, and what setting each does.
DAILY = {
    "series_value": "Replaces the forcing",
    "reservoir_inflow": "Replaces its inflow series, and not the runoff from which that is forecast",
    "district_demand": "Replaces the day's demand, and not what it expects for the rest of the year",
    "pump_export": "Caps the day's export, and not what its project expects for the rest of the year",
}


@dataclass(frozen=True)
class Moment:
    """What is in force on the next day."""

    period: Period
    #: The one that chooses among crop areas, as it last stood.
    year_type: str


@dataclass(frozen=True)
class Lasting:
    """A key of the system, in the units of the results. It holds until it is set again."""

    dimension: str
    unit: str
    meaning: str
    #: With a place for each part of the id.
    key: str
    read: Callable[..., float]

    def parts(self, label: str) -> list[str]:
        return label.split(":", self.key.count("{}") - 1)

    def scale(self, system: System) -> float:
        return system.units.per_flow if self.unit == FLOW else 1.0


def _area(now: Moment, district: str, crop: str) -> float:
    area = now.period.areas.get(district, now.period.system.districts[district].crops).get(crop, 0.0)
    return area.get(now.year_type, area.get(DEFAULT, 0.0)) if isinstance(area, dict) else area


def _reach(now: Moment, canal: str, key: str) -> float:
    """One that follows a schedule is given at its largest, and one with no limit as infinite."""
    node = now.period.system.canals[canal].nodes.get(key)
    if node is None:
        return 0.0
    return np.inf if node.reach is None else largest(node.reach)


def _pump(now: Moment, name: str) -> float:
    """With no `most_capacity`, it is the most that its permits ever allow."""
    system, tables = now.period.system, now.period.tables
    assert system.delta
    if (project := system.delta.projects[name]).most_capacity is not None:
        return project.most_capacity
    permits = tables["schedules"][tables["pumps"]["capacity"][list(system.delta.projects).index(name)]]
    return (
        np.inf
        if project.gauge_bonus or columns_of(project.capacity)
        else tables["calendars"][:, permits["calendars"]].max() / system.units.per_flow
    )


LASTING = {
    "field_area": Lasting("field", "{area}", "Area of a district's crop", "districts.{}.crops.{}", _area),
    "reservoir_capacity": Lasting(
        "reservoir",
        STOCK,
        "Gross storage",
        "reservoirs.{}.capacity",
        lambda now, name: now.period.system.reservoirs[name].capacity,
    ),
    "reach_capacity": Lasting(
        "reach", FLOW, "Forward capacity of a reach", "canals.{}.nodes.{}.reach", _reach
    ),
    "pump_capacity": Lasting(
        "pump",
        FLOW,
        "Most that it may pump, whatever its permits allow",
        "delta.projects.{}.most_capacity",
        _pump,
    ),
}
