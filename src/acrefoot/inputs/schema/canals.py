"""Canals, and the rights under which they take water from rivers."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Amount, Part
from .ids import Ids
from .schedule import MOST, FlowLimit, FlowSchedule, varies


class Node(Part):
    """A point on a canal, named for the district, bank, other canal or reservoir found there."""

    reach: FlowLimit = None
    """Capacity of the reach that arrives here. Below an `intake` it is unlimited by default."""
    enlarged: Amount | None = None
    """Capacity of that reach for the canal's `partners`, with the works that they paid for."""
    reverse: FlowLimit = None
    """Capacity of that reach for recovered water flowing back, if it is two-way."""
    turnout: FlowLimit = None
    """Capacity out of the canal. To a user or a reservoir it is unlimited by default; to a canal, closed."""
    pump_in: FlowLimit = None
    """Capacity for a bank's recovered water to enter. Unlimited by default."""
    recovered_turnout: FlowLimit = None
    """Capacity into another canal for recovered water alone."""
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
    """Reservoirs at its head. A branch has none, and is fed through junctions."""
    intake: str | None = None
    """Gauge just above which its head takes water from the river."""
    capacity: FlowLimit = None
    """Largest flow into its head, from all sources."""
    favours: Ids = []
    """Further reservoirs whose water has priority on it."""
    nodes: dict[str, Node]
    """Its nodes, from the head. A junction is listed on both canals, each naming the other."""
    partners: dict[str, Amount] = {}
    """Users who own its `enlarged` capacity, in proportion to these numbers."""
    cost: Amount = 0.0
    """Price of that capacity, which the partners pay by their shares."""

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
    """Canal at whose `intake` it diverts."""
    holders: Ids | None = None
    """Districts that it serves and reservoirs that it fills. By default, all that the canal reaches."""
    priority: int = 1
    """Seniority, such as the year of the right. The lowest is served first, and equals share a shortage."""
    flow: FlowSchedule = None
    """Largest flow that it may take."""
    volume: Amount | None = None
    """Most that it may take in a water year."""
    bypass: FlowSchedule = 0
    """Flow that it must leave at its intake. No dam releases for this, and no other right keeps to it."""
    needs_excess: bool = False
    """Whether it takes only what the delta has beyond its outflow and all that the projects can export."""
    backed_by: Annotated[Ids, Field(max_length=MOST)] = []
    """Reservoirs upstream that release what the river lacks, each when those before it cannot."""
    local: bool = False
    """Whether only its own gauge's minimum flow and senior local rights come first. It has one holder."""
