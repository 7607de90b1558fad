"""Water that a project buys upstream of the delta, and pumps across it."""

from typing import Annotated

from pydantic import Field

from .base import PRACTICE, Part
from .ids import Ids
from .key_units import Unit
from .schedule import MOST, FlowSchedule


class Transfers(Part):
    """Purchases for a contract's holders, which are pumped in the project's idle capacity."""

    sellers: Annotated[Ids, Field(min_length=1, max_length=MOST)]
    """Districts that sell, by diverting less and pumping more.
    The project's reservoirs must back their rights."""
    contract: str
    """Contract whose holders share the water by their volumes. It must be on the project's `storage`."""
    flow: Annotated[FlowSchedule, PRACTICE]
    """Largest flow that the project buys."""
    carriage_loss: Annotated[float, Field(ge=0, lt=1), Unit.SHARE] = 0.0
    """Share of the purchase that must be left as delta outflow, so that salinity does not rise."""
