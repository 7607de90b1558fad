"""What `acrefoot plan` needs besides. Water is priced by the acre-foot or the cubic metre."""

from typing import Annotated, Literal

from pydantic import Field

from .base import Amount, Fraction, Part
from .land import Positive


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
    least_pumping: Amount = 0.0
    """Flow that its wells must give."""


class PlannedGauge(Part):
    """More about a gauge."""

    benefit: tuple[float, Annotated[float, Field(le=0)]] = (0.0, 0.0)
    """[a, b], for an environmental benefit of (a + b V) V from a year's volume V, in the system's unit."""


class PlannedReservoir(Part):
    """More about a reservoir."""

    evaporation: Amount = 0.0
    """Further loss in a year, as a share of its storage."""


class PlannedClimate(Part):
    """Multipliers. In a plan, the crops' base year keeps the unchanged climate."""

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
    intakes_first: bool = False
    """Whether returns and intakes come before a reach's aquifers, and its Muskingum routing comes last."""
    climate: PlannedClimate = PlannedClimate()
    """Change from the system's. It holds for a run too."""
    districts: dict[str, PlannedDistrict] = {}
    """By the system's ids."""
    gauges: dict[str, PlannedGauge] = {}
    """The same."""
    reservoirs: dict[str, PlannedReservoir] = {}
    """The same."""
