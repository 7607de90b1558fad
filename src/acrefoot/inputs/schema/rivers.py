"""Reservoirs, and the gauges that their rivers pass."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .announcements import Announcements
from .base import PRACTICE, Amount, Fraction, Part
from .curves import LakeCurve
from .key_units import Unit
from .releases import Balance, YearlyRelease
from .schedule import (
    MOST,
    DepthSchedule,
    FlowLimit,
    FlowSchedule,
    PercentSchedule,
    Schedule,
    ShareSchedule,
    VolumeLimit,
    VolumeSchedule,
    numbers_of,
)

#: Where a river can end, besides a gauge or a reservoir.
DELTA = "delta"
#: Days of lag in one reach.
LONGEST_LAG = 30
ROUTING_KEYS = {"loss", "lag", "travel_days", "channel_capacity"}

Suppliers = Annotated[dict[str, Fraction], Field(max_length=MOST)]


class CustomaryRelease(Part):
    """What operators let out by habit (for power, cold water, a river's irrigation run).

    It is `flow` x (`firm` + (1 - `firm`) x supply / capacity), where supply is storage plus
    forecast inflow less `reserve`. All other releases count towards it.
    """

    flow: Annotated[FlowSchedule, PRACTICE] = 0
    """Release when the supply equals the reservoir's capacity."""
    firm: Annotated[Fraction, PRACTICE] = 0.0
    """Share of that flow released whatever the supply."""
    reserve: Annotated[Amount, PRACTICE, Unit.VOLUME] = 0.0
    """Volume left out of the supply."""
    days_ahead: Annotated[float, Field(ge=0, le=300), PRACTICE, Unit.DAYS] = 0.0
    """Days of forecast inflow counted in the supply."""


class Reservoir(Part):
    """A reservoir and its operator's rules."""

    name: str = ""
    """Full name."""
    capacity: Annotated[Amount, Unit.VOLUME]
    """Gross storage. Water above it spills the same day. With 0, the river runs through."""
    dead_pool: Annotated[Amount, Unit.VOLUME] = 0.0
    """Storage that cannot be released."""
    initial_storage: Annotated[Amount, Unit.VOLUME]
    """Storage when a run starts, or on the date when it is added."""
    inflow: str | None = None
    """Series of inflow."""
    evaporation: str | None = None
    """Series of evaporation."""
    evaporation_when_full: FlowSchedule = 0
    """Further evaporation, as a flow, at full pool. It follows the area, or else the root of storage."""
    full_pool: Annotated[Annotated[float, Field(gt=0)] | None, Unit.VOLUME] = None
    """Storage at which that flow evaporates. By default, the capacity where the flow is written."""
    curve: LakeCurve | None = None
    """Its level and area at each storage."""
    evaporation_depth: DepthSchedule = 0
    """Further evaporation, as a depth a day over the area that the `curve` gives."""
    evaporation_depth_series: str | None = None
    """Series of daily depths that adds to it."""
    rain_depth: DepthSchedule = 0
    """Rain on that area, as a depth a day. The evaporation that is recorded is net of it."""
    rain_depth_series: str | None = None
    """Series of daily depths that adds to it."""
    bank_storage: Fraction = 0.0
    """Water that its banks take up or give back, as a share of each change in storage."""
    river: str | None = None
    """Gauge or reservoir that releases reach next, or "delta". Without one they leave the system."""
    max_release: FlowLimit = None
    """Largest controlled flow to the river. Canal deliveries and spill do not count."""
    diversion: Annotated[FlowSchedule, PRACTICE] = 0
    """Flow taken from the lake by users who are not modelled."""
    minimum_release: FlowSchedule = 0
    """Least flow below the dam."""
    restoration_release: FlowSchedule = 0
    """A second minimum below the dam. The larger applies."""
    pass_inflow: ShareSchedule = 0
    """Share of the day's inflow that must be passed to the river."""
    yearly_release: YearlyRelease | None = None
    """A volume to release in each water year."""
    balance: dict[str, Balance] = {}
    """Further releases that even its storage with another's. The largest applies."""
    flood_curve: VolumeSchedule = None
    """Top of the conservation pool. By default, the capacity."""
    pool_limit: VolumeLimit = None
    """A restriction on storage, such as for dam safety, that caps the flood curve."""
    flood_drawdown: Annotated[float, Field(gt=0, le=1), PRACTICE, Unit.DAILY_SHARE] = 0.2
    """Share of the water above the pool that is released each day."""
    passes_floods: bool = False
    """Whether inflow is passed, up to `max_release`, rather than stored above the flood curve."""
    drought_reserve: VolumeLimit = None
    """Storage kept for standards. Exports, habit and then backed rights are cut so as not to draw on it."""
    flood_margin: Annotated[VolumeSchedule, PRACTICE] = 0
    """Volume by which operators stay under the flood curve."""
    carryover_target: Annotated[VolumeSchedule, PRACTICE] = 0
    """Storage planned for the end of the water year; never less than the dead pool."""
    carryover_retained: Annotated[Fraction, PRACTICE] = 0.0
    """Share of the year's opening storage above that target which is added to it."""
    carryover_most: Annotated[Amount | None, Unit.VOLUME] = None
    """Highest that the target goes."""
    exceedance: Annotated[PercentSchedule, PRACTICE] = 50
    """Percent chance that inflow exceeds the forecast on which supply is planned."""
    forecast_trust: ShareSchedule = 1
    """Weight of the forecast in available water, against storage above last year's target."""
    look_ahead_months: Annotated[int, Field(ge=1, le=12), Unit.MONTHS] = 6
    """How far ahead, this month included, operators look for a spill."""
    fills_to: Literal["capacity", "flood_curve"] = "capacity"
    """Level at which that look-ahead counts the reservoir as full."""
    spill_exceedance: Annotated[PercentSchedule, PRACTICE] = 50
    """Percent chance that inflow exceeds the forecast used in that look-ahead."""
    early_release: Annotated[Amount, PRACTICE, Unit.MULTIPLIER] = 0.0
    """Share of the steady flow that would avert the spill which is released, wanted or not."""
    early_season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when that release is made, such as those on which space is kept for snowmelt."""
    least_flood_offer: Annotated[Amount, PRACTICE, Unit.FLOW] = 0.0
    """Smallest such flow that is offered to districts, as being worth opening their basins for."""
    surplus_above: Annotated[Amount | None, PRACTICE, Unit.VOLUME] = None
    """Storage above which water is offered to contractors, in place of any offer ahead of a spill."""
    announcements: Announcements | None = None
    """Dates on which its contracts' allocations are announced. Without them, they are revised every day."""
    customary: CustomaryRelease = CustomaryRelease()
    """Release by habit."""
    export_weight: Annotated[Amount, PRACTICE, Unit.MULTIPLIER] = 1.0
    """Multiplier of its part in its project's releases for the delta."""

    @model_validator(mode="after")
    def _pools_fit(self) -> Self:
        if not self.capacity:
            self.dead_pool = self.initial_storage = 0.0
        if self.dead_pool > self.capacity:
            raise ValueError(f"dead_pool {self.dead_pool:g} is more than capacity {self.capacity:g}")
        return self


class Standard(Part):
    """A flow that must pass a gauge."""

    minimum_flow: FlowSchedule = 0
    """The flow."""
    natural_flow: str | None = None
    """Series of the river's natural flow, if a share of that must pass too. The larger flow applies."""
    natural_share: ShareSchedule = 0
    """That share."""
    natural_days: Annotated[int, Field(ge=1, le=30), Unit.DAYS] = 1
    """Days, up to today, over which the natural flow is averaged."""
    suppliers: Suppliers = {}
    """Reservoirs that make up a deficit, with their shares. By default, the nearest upstream."""
    most_supplied: Annotated[Amount | None, PRACTICE, Unit.FLOW] = None
    """Largest flow that they add."""
    steps: Annotated[list[Amount], Field(max_length=MOST), Unit.FLOW] = []
    """Rising flows, to one of which the existing flow is raised."""
    steps_up: Annotated[Schedule, Unit.NUMBER] = 0
    """How many steps it is raised by."""

    @property
    def shares_natural_flow(self) -> bool:
        return bool(self.natural_flow) and any(numbers_of(self.natural_share))


class Gauge(Standard):
    """A point on a river, with the reach that leads to it and its own flow standard."""

    name: str = ""
    """Full name."""
    river: str | None = None
    """Gauge or reservoir that its flow reaches next, or "delta". Without one it leaves the system."""
    gains: str | None = None
    """Series of net gain in the reach; negative where it loses water."""
    diversion_capacity: FlowLimit = None
    """Largest loss that is a real diversion. More is taken as water bypassing the gauge."""
    net_of: str | None = None
    """Series of the real diversions that `gains` are net of. They are added back, for users to take."""
    net_of_share: ShareSchedule = 1
    """Share of that series' `normal` that was diverted, on days when the forcing gives the gains alone."""
    channel_capacity: Annotated[Amount | None, Unit.FLOW] = None
    """Largest flow that reaches the gauge. The rest leaves the river, as by a flood bypass."""
    loss: Annotated[Fraction, PRACTICE] = 0.0
    """Share of the flow from upstream that is lost in the reach."""
    lag: Annotated[float, Field(ge=0, le=LONGEST_LAG), PRACTICE, Unit.DAYS] = 0.0
    """Days by which the reach delays its flow, without changing its shape."""
    travel_days: Annotated[float, Field(ge=0, le=365), PRACTICE, Unit.DAYS] = 0.0
    """Muskingum's K: days by which the reach delays its flow, and flattens it."""
    inflow_weight: Annotated[float, Field(ge=0, le=0.5), PRACTICE, Unit.NUMBER] = 0.2
    """Muskingum's X. The lower it is, the more a flood is flattened."""
    pulse: Standard | None = None
    """A second standard, with its own suppliers."""
