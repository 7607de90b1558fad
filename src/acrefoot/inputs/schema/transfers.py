"""Water that a project buys upstream of the delta, and pumps across it."""

from typing import Annotated

from pydantic import Field

from .base import PRACTICE, Part
from .ids import Ids
from .schedule import MOST, FlowSchedule


class Transfers(Part):
    """Purchases for a contract's holders, which are pumped in the project's idle capacity."""

    sellers: Annotated[Ids, Field(min_length=1, max_length=MOST)]
    """Districts whose rights its reservoirs back, which divert that much less and turn to their wells."""
    contract: str
    """Contract whose holders get the water, by their volumes. It must be on the project's `storage`."""
    flow: Annotated[FlowSchedule, PRACTICE]
    """Largest flow that is bought."""
    carriage_loss: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """Share of it that must be left as outflow, to keep the delta as fresh as it would have been."""
