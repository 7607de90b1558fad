"""What `acrefoot plan` needs besides. Water is priced by the acre-foot or the cubic metre."""

from typing import Annotated, Literal

from pydantic import Field

from .base import Amount, Flow, Fraction, Length, Multiplier, Part, Price
from .key_units import Unit
from .land import Positive


class Town(Part):
    """Gives a district's `municipal` demand a linear demand curve."""

    price: Annotated[Positive, Unit.PRICE]
    """Price at which the town takes exactly its `municipal` demand."""
    elasticity: Annotated[float, Field(lt=0), Unit.NUMBER]
    """Price elasticity of demand at `price`, which is negative."""
    cost: Price = 0.0
    """Cost of supplying the town."""
    growth: Annotated[float, Field(gt=-1, le=1), Unit.YEARLY_SHARE] = 0.0
    """Growth rate of the town's population, and so of its demand."""
    least: Annotated[Amount, Unit.YEARLY_VOLUME] = 0.0
    """Least supply that the town must have. It grows with the population."""


class Pond(Part):
    """A small reservoir through which a district's surface water passes. It starts empty."""

    area: Annotated[Positive, Unit.AREA]
    """Area of the pond when full."""
    depth: Annotated[Positive, Unit.LENGTH]
    """Depth of the pond when full."""
    conductance: Annotated[Amount, Unit.CONDUCTANCE] = 0.0
    """Seepage for each unit of water depth. A water table above the pond's bed reduces it."""


class PlannedDistrict(Part):
    """What only a plan knows about a district."""

    town: Town | None = None
    """Demand curve of the district's towns. Without one, municipal demand must be met in full."""
    pond: Pond | None = None
    """The district's own storage pond."""
    least_pumping: Flow = 0.0
    """Least flow that the district must pump from its wells."""


class PlannedGauge(Part):
    """What only a plan knows about a gauge."""

    benefit: Annotated[tuple[float, Annotated[float, Field(le=0)]], Unit.YEARLY_MONEY] = (0.0, 0.0)
    """Coefficients [a, b] of the environmental benefit (a + b V) V, where V is the year's *volume*
    of flow."""


class PlannedReservoir(Part):
    """What only a plan knows about a reservoir."""

    evaporation: Annotated[Amount, Unit.YEARLY_SHARE] = 0.0
    """Further evaporation, as a share of the reservoir's storage."""


class PlannedClimate(Part):
    """A change of climate, as multipliers. In a plan, the crops' base year keeps the unchanged climate."""

    runoff: Multiplier = 1.0
    """Multiplier of reservoirs' inflows and reaches' gains, but not of their losses."""
    recharge: Multiplier = 1.0
    """Multiplier of aquifers' `recharge` and `recharge_series`."""
    rain: Multiplier = 1.0
    """Multiplier of rain on fields and lakes."""
    evaporation: Multiplier = 1.0
    """Multiplier of crop water use and of evaporation from lakes."""


class Planning(Part):
    """The objective and constraints of `acrefoot plan`."""

    objective: Literal["benefit", "yield", "percolation"] = "benefit"
    """What to optimise: the most net present value, the most harvest, or the least deep percolation."""
    step: Literal["year", "month"] = "month"
    """Time step of the plan."""
    years: Annotated[int, Field(ge=1, le=200), Unit.YEARS] = 1
    """Number of water years to plan, unless `--years` or a forcing sets it."""
    discount_rate: Annotated[Fraction, Unit.YEARLY_SHARE] = 0.05
    """Rate at which future benefits are discounted."""
    environment_weight: Multiplier = 1.0
    """Weight of environmental benefits and damage in the objective. They are still reported in full."""
    depletion_damage: Price = 0.0
    """Environmental cost of the water that aquifers have lost by the end of the plan."""
    keep_stocks: bool = False
    """Whether reservoirs and aquifers must end with at least what they began with."""
    most_drawdown: Length | None = None
    """Largest fall of any aquifer's head below its `initial_head`."""
    most_percolation: Flow | None = None
    """Limit on the deep percolation from all fields, as a mean over the plan."""
    furrow_inflow: Annotated[tuple[Positive, Positive] | None, Unit.OF_FURROW] = None
    """The [lowest, highest] furrow `inflow` that the plan may choose for a plot.
    By default, the method's holds."""
    intakes_first: bool = False
    """Whether return flows and intakes act on a reach before its aquifers do, with Muskingum routing last."""
    climate: PlannedClimate = PlannedClimate()
    """Multipliers of runoff, recharge, rain and evaporation. They apply to runs too."""
    districts: dict[str, PlannedDistrict] = {}
    """Demand curves, ponds and least pumping of the system's districts."""
    gauges: dict[str, PlannedGauge] = {}
    """Environmental benefits of the flow at the system's gauges."""
    reservoirs: dict[str, PlannedReservoir] = {}
    """Further evaporation from the system's reservoirs."""
