"""What `acrefoot plan` needs besides. Water is priced by the acre-foot or the cubic metre."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Amount, Fraction, Part
from .ids import Ids
from .land import Positive


class Diversion(Part):
    """An intake on a river, and the command area that it serves."""

    gauge: str
    """In whose reach it is."""
    districts: Ids
    """Those that it serves."""
    capacity: Amount | None = None
    """Largest flow."""


class Town(Part):
    """Makes a district's `municipal` demand a straight line in price."""

    price: Positive
    """At which that is what it takes."""
    elasticity: Annotated[float, Field(lt=0)]
    """Of demand at that price."""
    cost: Amount = 0.0
    """Of supplying it."""
    growth: Annotated[float, Field(gt=-1, le=1)] = 0.0
    """Of its population, as a share a year."""
    least: Amount = 0.0
    """Yearly volume that it must have, which grows too."""


class Pond(Part):
    """A small reservoir through which a district's surface water passes. It starts empty."""

    area: Positive
    """Its area when full."""
    depth: Positive
    """As a length."""
    conductance: Amount = 0.0
    """Seepage for each unit of depth, or less if the water table is above its bed."""


class PlannedDistrict(Part):
    """More about a district."""

    town: Town | None = None
    """Without it, municipal demand must be met in full."""
    pond: Pond | None = None
    """Its own storage."""
    returns: dict[str, Fraction] = {}
    """Share of its losses that each gauge gets, of those that reach no aquifer. It replaces `drains_to`."""
    least_pumping: Amount = 0.0
    """Flow that its wells must give."""

    @model_validator(mode="after")
    def _returns_no_more(self) -> Self:
        if sum(self.returns.values()) > 1 + 1e-9:
            raise ValueError("the shares in `returns` add up to more than 1")
        return self


class PlannedGauge(Part):
    """More about a gauge and its reach."""

    loss: Fraction = 0.0
    """Share of the flow from gauges upstream that never arrives."""
    travel_days: Amount = 0.0
    """Muskingum's K."""
    inflow_weight: Annotated[float, Field(ge=0, le=0.5)] = 0.2
    """Muskingum's X."""
    benefit: tuple[float, Annotated[float, Field(le=0)]] = (0.0, 0.0)
    """[a, b], for an environmental benefit of (a + b V) V from a year's volume V, in the system's unit."""


class PlannedReservoir(Part):
    """More about a reservoir."""

    on_river: bool = False
    """Whether it can also hold back what reaches its `river` gauge from upstream."""
    evaporation: Amount = 0.0
    """Further loss in a year, as a share of its storage."""


class PlannedClimate(Part):
    """Multipliers. The crops' base year keeps the unchanged climate."""

    runoff: Amount = 1.0
    """Of inflows and gains, but not of losses."""
    recharge: Amount = 1.0
    """Of aquifers' given recharge."""
    rain: Amount = 1.0
    """Of rain."""
    evaporation: Amount = 1.0
    """Of crops' water use and of evaporation."""


class Planning(Part):
    """The question that a plan answers."""

    objective: Literal["benefit", "yield", "percolation"] = "benefit"
    """The most net present value, the most harvest, or the least deep percolation from fields."""
    step: Literal["year", "month"] = "month"
    """Its step."""
    years: Annotated[int, Field(ge=1, le=200)] = 1
    """Water years that it covers, unless `--years` or a forcing says."""
    discount_rate: Fraction = 0.05
    """A year."""
    environment_weight: Amount = 1.0
    """Of environmental benefits and damage in the objective. They are reported in full."""
    depletion_damage: Amount = 0.0
    """Price of what aquifers have lost by the end."""
    keep_stocks: bool = False
    """Whether reservoirs and aquifers must end with at least what they began with."""
    most_drawdown: Amount | None = None
    """Of any head, below its initial one."""
    most_percolation: Amount | None = None
    """Mean flow of deep percolation from all fields."""
    furrow_inflow: tuple[Positive, Positive] | None = None
    """Range within which each plot's is chosen. Without one, it is the method's."""
    climate: PlannedClimate = PlannedClimate()
    """Change from the system's."""
    diversions: dict[str, Diversion] = {}
    """Intakes on rivers. Districts can also draw on reservoirs through canals."""
    districts: dict[str, PlannedDistrict] = {}
    """By the system's ids."""
    gauges: dict[str, PlannedGauge] = {}
    """The same."""
    reservoirs: dict[str, PlannedReservoir] = {}
    """The same."""
