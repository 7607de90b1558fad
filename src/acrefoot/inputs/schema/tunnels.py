"""Intakes upstream of a delta's channels, from which a tunnel carries water to a project's pumps."""

from typing import Annotated

from pydantic import Field, field_validator

from .base import Flow, Part
from .key_units import Unit
from .schedule import MOST, Curve, FlowSchedule, ShareSchedule


class BypassRule(Part):
    """How much of the river a tunnel may take. The rest must pass its intakes."""

    season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when this bypass rule applies."""
    diversion: Annotated[Curve, Unit.FLOW]
    """Points of [flow at the tunnel's gauge, flow that the tunnel may take]. It is flat beyond its ends."""

    @field_validator("diversion")
    @classmethod
    def _is_within_the_river(cls, points: list[tuple[float, float]]) -> list[tuple[float, float]]:
        for flow, taken in points:
            if not 0 <= taken <= flow:
                raise ValueError(f"found [{flow:g}, {taken:g}]; give a flow, and then from 0 to that flow")
        return points


class Tunnel(Part):
    """A second way to export, which the reverse-flow and spring limits do not restrict.
    Outflow comes first."""

    gauge: str
    """Gauge on the river from which the tunnel's intakes draw."""
    capacity: FlowSchedule
    """Largest flow through the tunnel."""
    most_exports: Flow | None = None
    """Largest flow of the tunnel and the project's pumps together, such as that of their canal."""
    bypass: Annotated[dict[str, BypassRule], Field(max_length=MOST)] = {}
    """Rules on how much the tunnel may take.
    The most generous in season applies. With no rules, it may take all."""
