"""Cells of groundwater, and the limit on pumping from them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import PRACTICE, Amount, Part
from .ids import Ids
from .schedule import FlowSchedule


class Stream(Part):
    """A river, a drain or a boundary. It gives conductance x (its stage - the head), and so may take."""

    conductance: Annotated[Amount, PRACTICE]
    """Flow for each unit of that difference."""
    level: float
    """Its stage with no flow."""
    bed: float | None = None
    """Head below which leakage grows no more. At the `level` it makes a drain, and a boundary has none."""
    gauge: str | None = None
    """Gauge whose reach it is, and whose flow is all that it can lose. By default it is outside."""
    rise: Amount = 0.0
    """Of its stage, for each unit of that flow."""

    @model_validator(mode="after")
    def _bed_is_below(self) -> Self:
        if self.bed is not None and self.bed > self.level:
            raise ValueError(f"`bed` {self.bed:g} is above `level` {self.level:g}")
        return self


class Aquifer(Part):
    """One cell of one layer. Heads and levels are heights above any one datum."""

    name: str = ""
    """Full name."""
    area: Annotated[float, Field(gt=0)]
    """Its area."""
    specific_yield: Annotated[float, Field(gt=0, le=1), PRACTICE]
    """Depth of water that a unit fall of head gives. For a confined layer, its storage coefficient."""
    surface: float
    """Height of the land."""
    initial_head: float
    """When a run starts."""
    top: float | None = None
    """Of a lower layer. A head below it draws no more from the layer above."""
    bottom: float | None = None
    """Head at which private wells run dry."""
    drawdown: Amount = 0.0
    """Further lift at a well."""
    recharge: Annotated[FlowSchedule, PRACTICE] = 0
    """Flow that reaches it from land and edges that are not modelled."""
    recharge_series: str | None = None
    """Series of more of that."""
    neighbours: dict[str, Amount] = {}
    """Conductance to each cell beside it, as flow for each unit of head. List a pair once."""
    below: dict[str, Amount] = {}
    """The same, to cells of the next layer down."""
    streams: dict[str, Stream] = {}
    """Rivers, drains and boundaries."""
    under: Ids = []
    """Districts and banks whose percolation and basins reach it. Those with a host go with that."""
    wells: Ids = []
    """Those whose wells draw on it, though they lie over another cell."""
    sustainable_yield: Amount | None = None
    """Yearly pumping for crops under a limit. By default it is estimated as the run goes."""

    @model_validator(mode="after")
    def _starts_wet(self) -> Self:
        if self.bottom is not None and self.bottom > self.initial_head:
            raise ValueError(f"`bottom` {self.bottom:g} is above `initial_head` {self.initial_head:g}")
        return self


class PumpingLimit(Part):
    """Holds private pumping to each aquifer's sustainable yield. Towns are not cut."""

    aquifers: Ids | None = None
    """Where. By default, in all."""
    watch_years: Annotated[int, Field(ge=1)] = 5
    """Whole years of a run that pass first, from which yields and needs are learnt."""
    phase_in_years: Annotated[int, Field(ge=1)] = 20
    """Years over which allowances go from those needs to the yield."""
    memory_years: Annotated[int, Field(ge=1)] = 15
    """Years over which both are averaged."""
    carryover_years: Amount = 3.0
    """Years' worth of allowance that a user may save for a drought."""
