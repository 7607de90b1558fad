"""Reservoirs, and the gauges that their rivers pass."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .announcements import Announcements
from .base import PRACTICE, Amount, Flow, Fraction, Multiplier, Part, Volume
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
    """Customary release when the supply equals the reservoir's capacity."""
    firm: Annotated[Fraction, PRACTICE] = 0.0
    """Share of `flow` that is released whatever the supply."""
    reserve: Annotated[Volume, PRACTICE] = 0.0
    """Storage that is not counted in the supply for the customary release."""
    days_ahead: Annotated[float, Field(ge=0, le=300), Unit.DAYS, PRACTICE] = 0.0
    """Days of forecast inflow that are counted in the supply."""


class Reservoir(Part):
    """A reservoir and its operator's rules."""

    name: str = ""
    """Full name."""
    capacity: Volume
    """Gross storage capacity. Water above it spills the same day. With 0, the river runs through."""
    dead_pool: Volume = 0.0
    """Storage that cannot be released."""
    initial_storage: Volume
    """Storage when a run starts, or on the date when a scenario adds the reservoir."""
    inflow: str | None = None
    """Series of the reservoir's own inflow, apart from what modelled parts send to it."""
    evaporation: str | None = None
    """Series of evaporation from the lake, as a flow."""
    evaporation_when_full: FlowSchedule = 0
    """Further evaporation at full pool.
    It shrinks with the lake's area, or else the square root of storage."""
    full_pool: Annotated[float, Field(gt=0), Unit.VOLUME] | None = None
    """Storage at which `evaporation_when_full` holds. By default, the `capacity` given with that key."""
    curve: LakeCurve | None = None
    """The lake's elevation and area at each storage."""
    evaporation_depth: DepthSchedule = 0
    """Further evaporation, as a depth over the area that the `curve` gives."""
    evaporation_depth_series: str | None = None
    """Series of daily depths that is added to `evaporation_depth`."""
    rain_depth: DepthSchedule = 0
    """Rain on the area that the `curve` gives. Recorded evaporation is net of it."""
    rain_depth_series: str | None = None
    """Series of daily depths that is added to `rain_depth`."""
    bank_storage: Fraction = 0.0
    """Water that the lake's banks absorb or give back, as a share of each change in storage."""
    river: str | None = None
    """Gauge or reservoir that releases reach next, or "delta". Without one they leave the system."""
    max_release: FlowLimit = None
    """Largest controlled flow to the river. Canal deliveries and spill do not count."""
    diversion: Annotated[FlowSchedule, PRACTICE] = 0
    """Flow taken from the lake by users who are not modelled."""
    minimum_release: FlowSchedule = 0
    """Least flow to the river below the dam."""
    restoration_release: FlowSchedule = 0
    """A second minimum flow below the dam. The larger of this and `minimum_release` applies."""
    pass_inflow: ShareSchedule = 0
    """Share of the day's inflow that must be passed to the river."""
    yearly_release: YearlyRelease | None = None
    """A volume to release in each water year."""
    balance: dict[str, Balance] = {}
    """Further releases that balance this reservoir's storage with another's. The largest applies."""
    flood_curve: VolumeSchedule = None
    """Top of the conservation pool, above which space is kept for floods. By default, the capacity."""
    pool_limit: VolumeLimit = None
    """A restriction on storage, such as for dam safety, that caps the flood curve."""
    flood_drawdown: Annotated[float, Field(gt=0, le=1), Unit.DAILY_SHARE, PRACTICE] = 0.2
    """Share of the storage above the conservation pool that is released each day."""
    passes_floods: bool = False
    """Whether inflow is passed, up to `max_release`, rather than stored above the flood curve."""
    drought_reserve: VolumeLimit = None
    """Storage kept for flow standards.
    Exports, customary releases and then backed rights are cut to protect it."""
    flood_margin: Annotated[VolumeSchedule, PRACTICE] = 0
    """Volume by which operators stay under the flood curve."""
    carryover_target: Annotated[VolumeSchedule, PRACTICE] = 0
    """Storage planned for the end of the water year; never less than the dead pool."""
    carryover_retained: Annotated[Fraction, PRACTICE] = 0.0
    """Share of the year's opening storage above `carryover_target` that is added to the target."""
    carryover_most: Volume | None = None
    """Cap on the carryover target, after `carryover_retained` is added."""
    exceedance: Annotated[PercentSchedule, PRACTICE] = 50
    """Chance that inflow exceeds the forecast on which supply is planned. Higher is more cautious."""
    forecast_trust: ShareSchedule = 1
    """Weight of the forecast in available water.
    The rest goes to storage above last year's target, if that is more."""
    look_ahead_months: Annotated[int, Field(ge=1, le=12), Unit.MONTHS] = 6
    """How far ahead operators look for a spill, counting this month."""
    fills_to: Literal["capacity", "flood_curve"] = "capacity"
    """Level at which operators count the reservoir as full when they look ahead for a spill."""
    spill_exceedance: Annotated[PercentSchedule, PRACTICE] = 50
    """Chance that inflow exceeds the forecast with which operators look ahead for a spill."""
    early_release: Annotated[Amount, Unit.RATIO, PRACTICE] = 0.0
    """Release ahead of a foreseen spill, as a share of the steady flow that would avert it."""
    early_season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when `early_release` applies, such as those on which space is kept for snowmelt."""
    least_flood_offer: Annotated[Flow, PRACTICE] = 0.0
    """Smallest flow that is offered to districts ahead of a spill, since less is not worth opening
    basins for."""
    surplus_above: Annotated[Volume | None, PRACTICE] = None
    """Storage above which flood water is offered to contractors, in place of any offer ahead of a spill."""
    announcements: Announcements | None = None
    """When and how the allocations of the reservoir's contracts are announced.
    By default they change daily."""
    customary: CustomaryRelease = CustomaryRelease()
    """A release that operators make by habit, as for power or cold water."""
    export_weight: Annotated[Multiplier, PRACTICE] = 1.0
    """Multiplier of the reservoir's part in its project's releases for the delta."""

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
    """Least flow that must pass the gauge."""
    natural_flow: str | None = None
    """Series of the river's natural flow, of which `natural_share` must pass if that exceeds
    `minimum_flow`."""
    natural_share: ShareSchedule = 0
    """Share of the `natural_flow` that must pass the gauge."""
    natural_days: Annotated[int, Field(ge=1, le=30), Unit.DAYS] = 1
    """Length of the period, ending today, over which the `natural_flow` is averaged."""
    suppliers: Suppliers = {}
    """Reservoirs that release what the river lacks, with their shares. By default, the nearest upstream."""
    most_supplied: Annotated[Flow | None, PRACTICE] = None
    """Largest flow that the `suppliers` together add for this standard."""
    steps: Annotated[list[Flow], Field(max_length=MOST)] = []
    """Ladder of rising flows. The standard raises the river's existing flow by `steps_up` of them."""
    steps_up: Annotated[Schedule, Unit.NUMBER] = 0
    """Number of `steps` by which the existing flow is raised. With 1, it goes to the next above it."""

    @property
    def shares_natural_flow(self) -> bool:
        return bool(self.natural_flow) and any(numbers_of(self.natural_share))


class Gauge(Standard):
    """A point on a river, with the reach that leads to it and its own flow standard."""

    name: str = ""
    """Full name."""
    river: str | None = None
    """Gauge or reservoir that the flow reaches next, or "delta". Without one it leaves the system."""
    gains: str | None = None
    """Series of the net gain in the reach, which is negative when it loses water."""
    diversion_capacity: FlowLimit = None
    """Largest negative gain that is a real diversion.
    Any more bypasses the gauge and offsets the next reach's gain."""
    net_of: str | None = None
    """Series of the historical diversions already subtracted from `gains`.
    They are added back for users to take."""
    net_of_share: ShareSchedule = 1
    """Share of the `normal` of `net_of` that was diverted, on days when the forcing gives only the gains."""
    channel_capacity: Flow | None = None
    """Largest flow that reaches the gauge. The rest leaves the river, as by a flood bypass."""
    loss: Annotated[Fraction, PRACTICE] = 0.0
    """Share of the flow from upstream that is lost in the reach."""
    lag: Annotated[float, Field(ge=0, le=LONGEST_LAG), Unit.DAYS, PRACTICE] = 0.0
    """Time by which the reach delays its flow, without changing its shape."""
    travel_days: Annotated[float, Field(ge=0, le=365), Unit.DAYS, PRACTICE] = 0.0
    """Muskingum K: the travel time of the reach, which both delays and flattens a flood."""
    inflow_weight: Annotated[float, Field(ge=0, le=0.5), Unit.NUMBER, PRACTICE] = 0.2
    """Muskingum X, from 0 to 0.5. The lower it is, the more a flood is flattened."""
    pulse: Standard | None = None
    """A second flow standard at the gauge, such as a pulse for fish, with its own suppliers."""
