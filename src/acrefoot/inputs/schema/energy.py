"""Where water makes energy, and where it takes it."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .base import Amount, Part
from .ids import Ids
from .schedule import MOST, FlowLimit, PowerCapacity, Schedule

Efficiency = Annotated[float, Field(gt=0, le=1)]
Points = Annotated[list[Amount], Field(min_length=1, max_length=MOST)]


class PumpedStorage(Part):
    """A plant that lifts a lake's net inflow, and generates from its net outflow."""

    storage: Points
    """Rising storages, between which the energies are joined by straight lines."""
    pumping: Points
    """MWh taken by each unit of volume, at those storages."""
    generation: Points
    """MWh that it gives back."""

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if not len(self.storage) == len(self.pumping) == len(self.generation):
            raise ValueError("`pumping` and `generation` need one value for each `storage`")
        if any(low >= high for low, high in pairwise(self.storage)):
            raise ValueError("`storage` must rise")
        if any(back > taken for back, taken in zip(self.generation, self.pumping, strict=True)):
            raise ValueError("`generation` cannot be more than `pumping`")
        return self


class Powerhouse(Part):
    """A hydropower plant. Unless it has a `target`, it uses the water that is let out anyway."""

    name: str = ""
    """Full name."""
    reservoirs: Annotated[Ids, Field(max_length=MOST)] = []
    """Its reservoir, or several that are shares of one lake."""
    gauge: str | None = None
    """Or the gauge whose flow it passes at a fixed `head`, which makes it a run-of-river plant."""
    leaves_minimum_flow: bool = False
    """Whether that gauge's minimum flow stays in the river, and so misses the turbines."""
    outlet: Literal["river", "canals", "both"] = "both"
    """Which of their releases can pass through it."""
    rating: PowerCapacity
    """Largest output, in MW."""
    target: Schedule = 0
    """Mean output over the day, in MW, for which its reservoir releases water."""
    turbine_limit: FlowLimit = None
    """Largest flow."""
    head: Amount | None = None
    """Head at full pool."""
    lake_depth: Amount | None = None
    """Depth at full pool, which goes as the cube root of storage. By default the `curve`, or the head."""
    full_pool: Annotated[float, Field(gt=0)] | None = None
    """Storage at which those two hold. By default, the capacity where the `head` is written."""
    tailwater: float | None = None
    """In place of a head, the elevation of the water below it. Its reservoir needs a `curve`."""
    efficiency: Efficiency = 0.85
    """From falling water to the grid."""
    pumped_storage: PumpedStorage | None = None
    """In place of a head. Its pumping is recorded under the same id."""

    @model_validator(mode="after")
    def _has_one_kind_of_head(self) -> Self:
        if bool(self.reservoirs) == (self.gauge is not None):
            raise ValueError("give either `reservoirs` or `gauge`")
        if sum(own is not None for own in (self.head, self.tailwater, self.pumped_storage)) != 1:
            raise ValueError("give either `head` or `tailwater` or `pumped_storage`")
        if self.gauge is not None:
            for key in ("tailwater", "pumped_storage", "lake_depth", "full_pool", "outlet"):
                if getattr(self, key) != Powerhouse.model_fields[key].default:
                    raise ValueError(f"a plant at a `gauge` has a fixed `head` and no lake, so no `{key}`")
        elif self.leaves_minimum_flow:
            raise ValueError("`leaves_minimum_flow` is for a plant at a `gauge`")
        if self.target and (len(self.reservoirs) != 1 or self.pumped_storage or self.outlet == "canals"):
            raise ValueError(
                "a `target` needs one reservoir, a `head` or `tailwater`, and the river as outlet"
            )
        if self.tailwater is not None and (self.lake_depth, self.full_pool) != (None, None):
            raise ValueError("with a `tailwater` the curve gives the head, so no `lake_depth` or `full_pool`")
        return self


class PumpingPlant(Part):
    """Pumps or wells whose energy is recorded together. It lifts the sum of the flows that it lists."""

    name: str = ""
    """Full name."""
    exports: Ids = []
    """Projects whose exports from the delta it lifts."""
    reaches: Ids = []
    """Reaches, as `canal:node`, whose forward flow it lifts."""
    private_wells: Ids = []
    """Districts and private users whose unmet demand it lifts."""
    bank_wells: Ids = []
    """Banks whose recovery it lifts."""
    intensity: Amount | None = None
    """MWh for each unit of volume. For TAF, that is the same as kWh an acre-foot."""
    lift: Amount | None = None
    """Or the height that it lifts, with any drawdown. For wells in an aquifer, the head replaces both."""
    efficiency: Efficiency = 0.6
    """From the grid to that lift."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.intensity is None) == (self.lift is None):
            raise ValueError("give either `intensity` or `lift`")
        if not (self.exports or self.reaches or self.private_wells or self.bank_wells):
            raise ValueError("lifts nothing; give `exports`, `reaches`, `private_wells` or `bank_wells`")
        return self
