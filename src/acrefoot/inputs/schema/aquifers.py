"""Cells of groundwater, and the limit on pumping from them."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import PRACTICE, Amount, Length, Part
from .ids import Ids
from .key_units import Unit
from .schedule import FlowSchedule


class Stream(Part):
    """A river, drain or boundary. Its flow into the aquifer is conductance x (stage - head)."""

    conductance: Annotated[Amount, Unit.CONDUCTANCE, PRACTICE]
    """Flow into the aquifer for each unit by which the stream's stage is above the head."""
    level: Annotated[float, Unit.LENGTH]
    """Elevation of the stream's surface (its stage) at zero flow."""
    bed: Annotated[float | None, Unit.LENGTH] = None
    """Head below which leakage stops growing. Set it to `level` for a drain, and omit it for a boundary."""
    gauge: str | None = None
    """Gauge whose reach exchanges this water, and can lose no more than its flow. By default, none does."""
    rise: Annotated[Amount, Unit.LENGTH_PER_FLOW] = 0.0
    """Rise in the stream's stage for each unit of flow at its `gauge`."""

    @model_validator(mode="after")
    def _bed_is_below(self) -> Self:
        if self.bed is not None and self.bed > self.level:
            raise ValueError(f"`bed` {self.bed:g} is above `level` {self.level:g}")
        return self


class Aquifer(Part):
    """One cell of one layer of groundwater. Heads and elevations share any one datum."""

    name: str = ""
    """Full name."""
    area: Annotated[float, Field(gt=0), Unit.AREA]
    """Area of the cell."""
    specific_yield: Annotated[float, Field(gt=0, le=1), Unit.SHARE, PRACTICE]
    """Depth of water released by a unit fall in head. For a confined layer, give the storage coefficient."""
    surface: Annotated[float, Unit.LENGTH]
    """Elevation of the land surface, from which pumping lift is measured."""
    initial_head: Annotated[float, Unit.LENGTH]
    """Groundwater head when a run starts."""
    top: Annotated[float | None, Unit.LENGTH] = None
    """Elevation of the top of a lower layer. Leakage from above stops growing once the head is below it."""
    bottom: Annotated[float | None, Unit.LENGTH] = None
    """Head at which private wells run dry."""
    drawdown: Length = 0.0
    """Drawdown at a pumping well, which is added to the lift from the cell's head."""
    recharge: Annotated[FlowSchedule, PRACTICE] = 0
    """Recharge from land and boundaries that are not modelled."""
    recharge_series: str | None = None
    """Flow series that is added to `recharge`."""
    neighbours: Annotated[dict[str, Amount], Unit.CONDUCTANCE] = {}
    """Conductance to each adjacent cell, by its id. List each pair once."""
    below: Annotated[dict[str, Amount], Unit.CONDUCTANCE] = {}
    """Conductance to each cell of the next layer down, by its id."""
    streams: dict[str, Stream] = {}
    """Rivers, drains and boundaries that exchange water with the cell."""
    under: Ids = []
    """Districts and banks whose percolation and basins recharge the cell.
    Those with a host follow the host."""
    wells: Ids = []
    """Districts and banks whose wells draw on this cell, although they lie over another."""
    sustainable_yield: Annotated[Amount | None, Unit.YEARLY_VOLUME] = None
    """Pumping for crops that a `pumping_limit` aims for. By default it is estimated during the run."""

    @model_validator(mode="after")
    def _starts_wet(self) -> Self:
        if self.bottom is not None and self.bottom > self.initial_head:
            raise ValueError(f"`bottom` {self.bottom:g} is above `initial_head` {self.initial_head:g}")
        return self


class PumpingLimit(Part):
    """Holds private pumping to each aquifer's sustainable yield. Towns are not cut."""

    aquifers: Ids | None = None
    """Aquifers in which pumping is limited. By default, all."""
    watch_years: Annotated[int, Field(ge=1), Unit.YEARS] = 5
    """Time before the limit begins, in which sustainable yields and users' needs are estimated."""
    phase_in_years: Annotated[int, Field(ge=1), Unit.YEARS] = 20
    """Time over which a user's allowance moves from its unlimited pumping to its share of the yield."""
    memory_years: Annotated[int, Field(ge=1), Unit.YEARS] = 15
    """Time over which sustainable yields and users' needs are averaged."""
    carryover_years: Annotated[Amount, Unit.YEARS] = 3.0
    """Most unused allowance that a user may save for a drought, in years of allowance."""
