"""A delta where rivers meet, and the projects that export from it."""

from typing import Annotated

from pydantic import Field

from .base import PRACTICE, Amount, Fraction, Part
from .ids import Ids
from .key_units import Unit
from .schedule import MOST, Curve, FlowSchedule, NegativeSchedule, Schedule, ShareSchedule, VolumeSchedule
from .transfers import Transfers
from .tunnels import Tunnel


class SaltStation(Part):
    """A place that the salt line must be at, or seaward of, for a number of days in each month."""

    position: Annotated[Amount, Unit.KILOMETRES]
    """Km from the sea."""
    outflow: Annotated[Amount, Unit.FLOW]
    """Outflow that also satisfies a day. No more than this is required."""
    days: Annotated[Schedule, Unit.DAYS]
    """Days required in each month. They are met from its start, and 31 means every day."""
    season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when it applies, so that an order can waive it."""
    trigger: Annotated[Amount | None, Unit.KILOMETRES] = None
    """It applies only in a month that begins with the salt line within this many km."""
    carries_over: bool = False
    """Whether days beyond those that a month required count towards the next."""


class Salinity(Part):
    """The salt line: X2 = constant + persistence x yesterday's X2 - slope x log10(outflow)."""

    constant: Annotated[float, Unit.KILOMETRES]
    """In km, for outflow in the system's unit of flow."""
    persistence: Annotated[float, Field(ge=0, lt=1), Unit.SHARE]
    """Weight of yesterday's position."""
    slope: Annotated[float, Field(gt=0), Unit.KILOMETRES]
    """Km for each tenfold outflow."""
    least_outflow: Annotated[float, Field(gt=0), Unit.FLOW]
    """Floor on outflow in the equation."""
    initial: Annotated[Amount, Unit.KILOMETRES]
    """Position when a run starts, in km."""
    target: Annotated[Schedule, PRACTICE, Unit.KILOMETRES]
    """Position that operators steer for, in km."""
    approach: Annotated[ShareSchedule, PRACTICE] = 1
    """Share of the way from yesterday's position to the target that is sought today."""
    standard: Annotated[Schedule, Unit.KILOMETRES] = 0
    """A required position that caps the target, in km; 0 where there is none."""
    most_outflow: FlowSchedule
    """Largest outflow required for the target and the standard."""
    stations: Annotated[dict[str, SaltStation], Field(max_length=MOST)] = {}
    """Standards that are a count of days."""


class ReverseFlowBand(Part):
    """Flow in the channels by the pumps = river x gauge flow + constant - exports x pumping."""

    below: Annotated[Amount | None, Unit.FLOW] = None
    """Gauge flow under which this band applies. The last band has none."""
    river: Annotated[float, Unit.MULTIPLIER]
    """Weight of the gauge's flow."""
    constant: Annotated[float, Unit.FLOW] = 0.0
    """A flow."""
    exports: Annotated[float, Field(gt=0), Unit.MULTIPLIER]
    """Weight of combined exports."""


class ReverseFlow(Part):
    """A limit on how far pumping may reverse the delta's channels."""

    bands: Annotated[list[ReverseFlowBand], Field(min_length=1, max_length=MOST)]
    """The relation, for rising gauge flows."""
    season: Annotated[ShareSchedule, Unit.SWITCH] = 0
    """1 on the days when the limit applies."""
    limit: NegativeSchedule = 0
    """Most negative flow allowed."""
    unrecorded_share: Annotated[Fraction, PRACTICE] = 1.0
    """Share of the limit left on average by fish actions, where no records give them."""
    least_exports: Annotated[Amount, Unit.FLOW] = 0.0
    """Combined exports that the limit always allows, for health and safety."""


class SpringLimit(Part):
    """A limit on combined exports that follows the flow at the delta's gauge."""

    season: Annotated[ShareSchedule, Unit.SWITCH] = 0
    """1 on the days when it applies."""
    exports: Annotated[Curve, Unit.FLOW] = [(0.0, 0.0)]
    """Points of [gauge flow, exports]."""
    binds: Annotated[Ids, Field(max_length=MOST)] = []
    """Projects that alone keep it, each to its `limit_share`. By default, all keep it together."""
    most_forgone: Annotated[Amount | None, Unit.YEARLY_VOLUME] = None
    """Volume that each of those gives up in a water year, after which it is free."""
    lifted_above: Annotated[Amount | None, Unit.FLOW] = None
    """Outflow above which those are free on the next day."""


class ExportCap(Part):
    """A cap on combined exports while outflow is low, as a drought order sets in return for easing it."""

    season: Annotated[ShareSchedule, Unit.SWITCH] = 0
    """1 on the days when it applies."""
    exports: FlowSchedule = 0
    """The cap."""
    lifted_above: FlowSchedule = 0
    """Outflow that must be left by any more pumping than that."""


class Project(Part):
    """A pumping plant, the reservoirs that release for it, and the one it fills."""

    name: str = ""
    """Full name."""
    reservoirs: Annotated[Ids, Field(max_length=MOST)] = []
    """Reservoirs upstream that release for it."""
    storage: str
    """Reservoir that receives its exports."""
    diversion: str | None = None
    """Series of a small diversion from the delta that it supplies."""
    capacity: FlowSchedule
    """Permitted pumping."""
    gauge_bonus: ShareSchedule = 0
    """Share of the flow at the delta's gauge that may be pumped as well."""
    most_capacity: Annotated[Amount | None, Unit.FLOW] = None
    """Limit on the two together."""
    basin_share: ShareSchedule
    """Its share of releases for outflow and use in the basin."""
    surplus_share: Fraction
    """Its share of unstored water."""
    limit_share: Fraction
    """Its share of exports under a combined limit."""
    least_export: Annotated[Amount, PRACTICE, Unit.FLOW] = 0.0
    """Pumping that it releases water for in any conditions."""
    utilisation: Annotated[ShareSchedule, PRACTICE] = 1
    """Share of permitted pumping that outages and fish protection leave."""
    release_season: Annotated[Schedule, PRACTICE, Unit.MULTIPLIER] = 1
    """How much it favours each time of year for exporting stored water."""
    firm_share: Annotated[Fraction, PRACTICE] = 0.0
    """Share of full exports that it supports even with no water available."""
    reserve_days: Annotated[Amount, PRACTICE, Unit.DAYS] = 0.0
    """Days of pumping after the water year over which available water is also spread."""
    pause_days: Annotated[Amount, PRACTICE, Unit.DAYS] = 0.0
    """Releases for export taper off once its storage should fill within this many days."""
    pause_season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when they may taper."""
    rule_curve: Annotated[VolumeSchedule, PRACTICE] = None
    """Storage up to which it fills its reservoir with stored water. Unstored water is always pumped."""
    wheeling: Annotated[ShareSchedule, PRACTICE] = 0
    """Share of its idle pumps that it lends to other projects while its own reservoir is full."""
    surplus_needs_excess: bool = False
    """Whether its reservoir offers unscheduled water only while the delta has more than all need."""
    transfers: Transfers | None = None
    """Water that it buys upstream for its contractors."""
    tunnel: Tunnel | None = None
    """Further intakes, upstream of the channels that the limits on exports protect."""
    surplus_capture: Annotated[Amount, PRACTICE, Unit.MULTIPLIER] = 1.0
    """Share of forecast surplus that it counts on pumping."""
    forecast_share: Annotated[Amount, PRACTICE, Unit.MULTIPLIER] = 1.0
    """Share of forecast exports that its contract manager allocates."""


class Delta(Part):
    """The delta and its standards."""

    name: str = ""
    """Full name."""
    gains: str | None = None
    """Series of net gain inside it; negative where it consumes water."""
    gauge: str | None = None
    """Gauge on the river by the pumps, which the export limits follow."""
    minimum_outflow: FlowSchedule = 0
    """Least outflow."""
    outflow_margin: Annotated[FlowSchedule, PRACTICE] = 0
    """Outflow kept above that minimum, to meet water quality standards that are not modelled."""
    export_ratio: ShareSchedule = 1
    """Largest share of inflow that may be exported."""
    salinity: Salinity | None = None
    """The salt line."""
    reverse_flow: ReverseFlow | None = None
    """The limit on reverse flow."""
    spring_limit: SpringLimit = SpringLimit()
    """A seasonal limit on exports."""
    export_cap: ExportCap = ExportCap()
    """A limit on exports while outflow is low."""
    projects: Annotated[dict[str, Project], Field(max_length=MOST)] = {}
    """The projects, by the id of their pumps."""
