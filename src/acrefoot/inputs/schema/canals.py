"""Canals, and the rights under which they take water from rivers."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Amount, Flow, Money, Part
from .ids import Ids
from .key_units import Unit
from .schedule import MOST, FlowLimit, FlowSchedule, varies


class Node(Part):
    """A point on a canal. Its id is that of the district, bank, other canal or reservoir found there."""

    reach: FlowLimit = None
    """Capacity of the reach that arrives at this node. Below an `intake` it is unlimited by default."""
    enlarged: Flow | None = None
    """Capacity of the arriving reach for the canal's `partners`, with the works that they paid for."""
    reverse: FlowLimit = None
    """Capacity of the arriving reach for recovered groundwater flowing backwards, if it is two-way."""
    turnout: FlowLimit = None
    """Capacity out of the canal here.
    By default, unlimited to a user or a reservoir, and closed to a canal."""
    pump_in: FlowLimit = None
    """Capacity for a bank's recovered water to enter the canal here. By default it is unlimited."""
    recovered_turnout: FlowLimit = None
    """Capacity into another canal here, for recovered groundwater alone."""
    after: str | None = None
    """Node that this one follows, for a scenario that inserts it."""

    @model_validator(mode="after")
    def _is_enlarged_from_one_size(self) -> Self:
        if self.enlarged is not None and varies(self.reach):
            raise ValueError("a `reach` that is `enlarged` must be one number")
        return self


class Canal(Part):
    """A line of nodes, with no storage, travel time or loss."""

    name: str = ""
    """Full name."""
    reservoirs: Ids = []
    """Reservoirs at the canal's head. A branch has none, and is fed through junctions."""
    intake: str | None = None
    """Gauge just above which the canal's head takes water from the river."""
    capacity: FlowLimit = None
    """Largest flow into the canal's head, from all sources."""
    favours: Ids = []
    """Reservoirs, besides those at its head, whose flood water takes this canal before others."""
    nodes: dict[str, Node]
    """The canal's nodes, in order from its head.
    A junction is listed on both canals, each naming the other."""
    partners: Annotated[dict[str, Amount], Unit.RELATIVE] = {}
    """Users who own the canal's `enlarged` capacity, each with the relative size of its share."""
    cost: Money = 0.0
    """Capital cost of the `enlarged` capacity, which the `partners` pay by their shares."""

    @property
    def has_head(self) -> bool:
        return bool(self.reservoirs or self.intake)

    @property
    def shares(self) -> dict[str, float]:
        """Of the partners who have any, adding up to 1."""
        total = sum(self.partners.values())
        return {user: size / total for user, size in self.partners.items() if size}

    def node_order(self) -> list[str]:
        """Ids of the nodes from the head, with inserted ones in place."""
        order = [key for key, node in self.nodes.items() if node.after is None]
        for key, node in self.nodes.items():
            if node.after is not None:
                order.insert(order.index(node.after) + 1, key)
        return order


class Right(Part):
    """A right to divert a river's flow. A canal whose intake has none takes what all rights leave."""

    name: str = ""
    """Full name."""
    canal: str
    """Canal at whose `intake` the right diverts."""
    holders: Ids | None = None
    """Districts that the right serves and reservoirs that it fills.
    By default, all that the canal reaches."""
    priority: Annotated[int, Unit.NUMBER] = 1
    """Seniority, such as the year of the right. The lowest is served first, and equals share a shortage."""
    flow: FlowSchedule = None
    """Largest flow that the right may divert."""
    volume: Annotated[Amount | None, Unit.YEARLY_VOLUME] = None
    """Most that the right may divert in a water year."""
    bypass: FlowSchedule = 0
    """Flow that the right must leave in the river. No dam releases for it, and other rights ignore it."""
    needs_excess: bool = False
    """Whether the right takes only water that the delta has beyond its required outflow and all
    possible exports."""
    backed_by: Annotated[Ids, Field(max_length=MOST)] = []
    """Reservoirs upstream that release what the river lacks for the right.
    They are drawn on in this order."""
    local: bool = False
    """Whether the right yields only to its own gauge's minimum flow and senior local rights.
    It needs one holder."""
