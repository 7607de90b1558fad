"""A delta where rivers meet, and the projects that export from it."""

from typing import Annotated

from pydantic import Field

from .base import PRACTICE, Amount, Flow, Fraction, Part
from .ids import Ids
from .key_units import Unit
from .schedule import MOST, Curve, FlowSchedule, NegativeSchedule, Schedule, ShareSchedule, VolumeSchedule
from .transfers import Transfers
from .tunnels import Tunnel


class SaltStation(Part):
    """A place that the salt line must be at, or seaward of, for a number of days in each month."""

    position: Annotated[Amount, Unit.KILOMETRES]
    """Distance of the station from the sea."""
    outflow: Flow
    """Delta outflow that also satisfies a day, wherever the salt line is. No more is ever required."""
    days: Annotated[Schedule, Unit.DAYS]
    """Days required in each month. They are met from the month's start, and 31 means every day."""
    season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when the station's standard applies."""
    trigger: Annotated[Amount | None, Unit.KILOMETRES] = None
    """The standard applies only in a month that begins with the salt line within this distance of the sea."""
    carries_over: bool = False
    """Whether days beyond those that a month required count towards the next."""


class Salinity(Part):
    """The salt line's distance from the sea: X2 = constant + persistence x yesterday's X2 - slope x
    log10(outflow)."""

    constant: Annotated[float, Unit.KILOMETRES]
    """Constant of the X2 equation, for outflow in the system's unit of flow."""
    persistence: Annotated[float, Field(ge=0, lt=1), Unit.SHARE]
    """Weight of yesterday's X2 in today's."""
    slope: Annotated[float, Field(gt=0), Unit.KILOMETRES]
    """Fall in the day's X2 for each tenfold rise in outflow."""
    least_outflow: Annotated[float, Field(gt=0), Unit.FLOW]
    """Floor on the outflow that enters the X2 equation."""
    initial: Annotated[Amount, Unit.KILOMETRES]
    """X2 when a run starts."""
    target: Annotated[Schedule, Unit.KILOMETRES, PRACTICE]
    """X2 that operators steer for."""
    approach: Annotated[ShareSchedule, PRACTICE] = 1
    """Share of the gap between yesterday's X2 and the `target` that operators try to close today."""
    standard: Annotated[Schedule, Unit.KILOMETRES] = 0
    """Largest X2 that the law allows, which caps the `target`. Give 0 on days with no standard."""
    most_outflow: FlowSchedule
    """Largest outflow that the X2 `target` and `standard` can require."""
    stations: Annotated[dict[str, SaltStation], Field(max_length=MOST)] = {}
    """Places at which X2 must be held for a number of days in each month."""


class ReverseFlowBand(Part):
    """One equation for the flow in the channels by the pumps: `river` x gauge flow + `constant` -
    `exports` x pumping."""

    below: Flow | None = None
    """Flow at the delta's gauge below which this band applies. Omit it for the last band."""
    river: Annotated[float, Unit.MULTIPLIER]
    """Coefficient of the gauge's flow in the equation for the channels' flow."""
    constant: Annotated[float, Unit.FLOW] = 0.0
    """Constant in the equation for the channels' flow."""
    exports: Annotated[float, Field(gt=0), Unit.MULTIPLIER]
    """Coefficient of combined exports in the equation for the channels' flow."""


class ReverseFlow(Part):
    """A limit on how far pumping may reverse the delta's channels."""

    bands: Annotated[list[ReverseFlowBand], Field(min_length=1, max_length=MOST)]
    """Equations for the flow in the channels, in order of rising flow at the delta's gauge."""
    season: Annotated[ShareSchedule, Unit.SWITCH] = 0
    """1 on the days when the limit on reverse flow applies."""
    limit: NegativeSchedule = 0
    """Most negative flow allowed in the channels by the pumps."""
    unrecorded_share: Annotated[Fraction, PRACTICE] = 1.0
    """Share of `limit` that is left, on average, by actions to protect fish, where no records give them."""
    least_exports: Flow = 0.0
    """Combined exports that the limit always allows, for health and safety."""


class SpringLimit(Part):
    """A limit on combined exports that follows the flow at the delta's gauge."""

    season: Annotated[ShareSchedule, Unit.SWITCH] = 0
    """1 on the days when the spring limit applies."""
    exports: Annotated[Curve, Unit.FLOW] = [(0.0, 0.0)]
    """Points of [flow at the delta's gauge, largest combined exports], joined by straight lines."""
    binds: Annotated[Ids, Field(max_length=MOST)] = []
    """Projects that alone keep the limit, each to its `limit_share`. By default, all keep it together."""
    most_forgone: Annotated[Amount | None, Unit.YEARLY_VOLUME] = None
    """Exports that each project in `binds` gives up in a water year, after which it is free of the limit."""
    lifted_above: Flow | None = None
    """Delta outflow above which the projects in `binds` are free of the limit on the next day."""


class ExportCap(Part):
    """A cap on combined exports while outflow is low, such as a drought order sets when it eases
    standards."""

    season: Annotated[ShareSchedule, Unit.SWITCH] = 0
    """1 on the days when the cap applies."""
    exports: FlowSchedule = 0
    """Largest combined exports under the cap."""
    lifted_above: FlowSchedule = 0
    """Delta outflow that must remain if the projects are to pump more than the cap."""


class Project(Part):
    """A water project: its export pumps, the reservoirs that release for them, and the one that they fill."""

    name: str = ""
    """Full name."""
    reservoirs: Annotated[Ids, Field(max_length=MOST)] = []
    """Reservoirs upstream that release for the project's exports and its share of outflow."""
    storage: str
    """Reservoir that receives the project's exports."""
    diversion: str | None = None
    """Series of a small diversion from the delta that the project supplies."""
    capacity: FlowSchedule
    """Pumping that the project's permits allow."""
    gauge_bonus: ShareSchedule = 0
    """Share of the flow at the delta's gauge that may be pumped on top of `capacity`."""
    most_capacity: Flow | None = None
    """Limit on `capacity` and the `gauge_bonus` together, such as the size of the pumps."""
    basin_share: ShareSchedule
    """The project's share of the releases needed for outflow and for use in the basin."""
    surplus_share: Fraction
    """The project's share of the unstored water in the delta."""
    limit_share: Fraction
    """The project's share of exports under a limit on all projects together."""
    least_export: Annotated[Flow, PRACTICE] = 0.0
    """Pumping for which the project releases water in any conditions, short of a drought reserve."""
    utilisation: Annotated[ShareSchedule, PRACTICE] = 1
    """Share of permitted pumping that is left after outages and the protection of fish."""
    release_season: Annotated[Schedule, Unit.MULTIPLIER, PRACTICE] = 1
    """Multiplier of the project's effort to export stored water at each time of year."""
    firm_share: Annotated[Fraction, PRACTICE] = 0.0
    """Share of possible exports for which the project releases even with no available water."""
    reserve_days: Annotated[Amount, Unit.DAYS, PRACTICE] = 0.0
    """Days of pumping beyond the water year over which the project also spreads its available water."""
    pause_days: Annotated[Amount, Unit.DAYS, PRACTICE] = 0.0
    """Releases for export taper off once the project's `storage` is expected to fill within this time."""
    pause_season: Annotated[ShareSchedule, Unit.SWITCH] = 1
    """1 on the days when `pause_days` applies."""
    rule_curve: Annotated[VolumeSchedule, PRACTICE] = None
    """Level to which the project fills its `storage` from upstream reservoirs.
    Unstored water is always pumped."""
    wheeling: Annotated[ShareSchedule, PRACTICE] = 0
    """Share of its idle pumps that the project lends to others while its own `storage` is full."""
    surplus_needs_excess: bool = False
    """Whether its `storage` offers flood water only on days when no stored water is released for
    the delta."""
    transfers: Transfers | None = None
    """Water that the project buys upstream for its contractors."""
    tunnel: Tunnel | None = None
    """Further intakes for the project, upstream of the channels that the limits on exports protect."""
    surplus_capture: Annotated[Amount, Unit.RATIO, PRACTICE] = 1.0
    """Share of its forecast unstored water that the project expects to pump."""
    forecast_share: Annotated[Amount, Unit.RATIO, PRACTICE] = 1.0
    """Share of the project's forecast exports that is counted in its contracts' allocations."""


class Delta(Part):
    """The delta and its standards."""

    name: str = ""
    """Full name."""
    gains: str | None = None
    """Series of the net gain within the delta, which is negative when it consumes water."""
    gauge: str | None = None
    """Gauge on the river by the pumps, which the export limits follow."""
    minimum_outflow: FlowSchedule = 0
    """Least outflow from the delta to the sea."""
    outflow_margin: Annotated[FlowSchedule, PRACTICE] = 0
    """Outflow kept above `minimum_outflow`, to meet water quality standards that are not modelled."""
    export_ratio: ShareSchedule = 1
    """Largest share of the delta's inflow that may be exported."""
    salinity: Salinity | None = None
    """The model of the salt line (X2), and its standards."""
    reverse_flow: ReverseFlow | None = None
    """The limit on reverse flow in the channels by the pumps."""
    spring_limit: SpringLimit = SpringLimit()
    """A seasonal limit on exports."""
    export_cap: ExportCap = ExportCap()
    """A limit on exports while outflow is low."""
    projects: Annotated[dict[str, Project], Field(max_length=MOST)] = {}
    """The projects that export from the delta. Each id also names its pumps in the results."""
