"""The one registry of what a run can record."""

from ..inputs.schema.system import System
from .limits import DELIVERY, DIVERSION, EXPORT, RELEASE
from .variable import ENERGY, FLOW, STOCK, Variable, group
from .wetland_variables import WETLANDS


def _limit(
    dimension: str, table: str, of: str, limits: dict[str, str], at: str | None = None
) -> list[Variable]:
    name, state = f"{dimension}_limit", f"{table}_state"
    meaning = f"Position along `{at}` of the place where that limit is, or -1"
    return [
        Variable(name, dimension, state, "limit", "1", f"What set the {of}", limits=tuple(limits.items())),
        *([Variable(f"{name}_at", dimension, state, "limit_at", "1", meaning, points_to=at)] if at else []),
    ]


_LISTED = [
    *group(
        "reservoir",
        "reservoir",
        ("reservoir_storage", "storage", STOCK, "Storage at the end of the day"),
        ("reservoir_inflow", "inflow", FLOW, "Inflow: its own, from upstream, and from canals and pumps"),
        ("reservoir_release", "release", FLOW, "All that leaves but evaporation"),
        (
            "reservoir_evaporation",
            "evaporation",
            FLOW,
            "Evaporation, less rain on the lake, plus bank storage",
        ),
        ("reservoir_river_release", "to_river", FLOW, "Release and spill to the river"),
    ),
    *group(
        "reservoir",
        "reservoir",
        ("reservoir_elevation", "elevation", "{length}", "Level at the end of the day; NaN with no `curve`"),
        ("reservoir_area", "area", "{area}", "Area of the lake then; NaN with no `curve`"),
        ("reservoir_rain", "rain", FLOW, "Rain on the lake"),
        needs="has_curves",
    ),
    *group(
        "reservoir",
        "reservoir",
        ("reservoir_into_banks", "into_banks", FLOW, "Into bank storage; negative as it comes back"),
        needs="has_bank_storage",
    ),
    *group(
        "reservoir",
        "reservoir",
        ("reservoir_canal_inflow", "filled", FLOW, "The part of its inflow that canals bring"),
        needs="has_filled_lakes",
    ),
    *group(
        "reservoir",
        "operator",
        (
            "reservoir_forecast",
            "forecast",
            STOCK,
            "Inflow expected from the next day to the end of the water year",
        ),
        ("reservoir_pool", "pool", STOCK, "Top of the conservation pool"),
        ("reservoir_available", "available", STOCK, "Water available to the end of the water year"),
        ("reservoir_days_to_fill", "fill_time", "day", "Days until it should fill; 365 if it should not"),
        ("reservoir_flood_delivery", "given_away", FLOW, "Unscheduled water delivered"),
    ),
    *group("gauge", "gauge", ("gauge_flow", "flow", FLOW, "Flow past the gauge")),
    *group(
        "gauge",
        "gauge",
        ("gauge_diversion", "diverted", FLOW, "Taken by the intakes just above it"),
        needs="has_intakes",
    ),
    *group(
        "gauge",
        "gauge",
        ("gauge_loss", "loss", FLOW, "Lost in the reach, of the flow from upstream or over its banks"),
        ("gauge_in_transit", "in_transit", STOCK, "On its way down the reach at the end of the day"),
        needs="has_routing",
    ),
    *group(
        "gauge",
        "gauge",
        ("gauge_added_back", "added_back", FLOW, "Real diversions that were added back to the reach's gains"),
        by_default=False,
        needs="has_net_gains",
    ),
    *group(
        "right", "right", ("right_diversion", "diverted", FLOW, "Taken under the right, stored water too")
    ),
    *group(
        "index", "index", ("index_value", "value", "1", "Value in the index's own unit, or its type from 0")
    ),
    *group(
        "index",
        "index",
        ("index_type", "position", "1", "Position of its type, zone or stage among its `types`, from 0"),
        needs="has_zones",
    ),
    *group("pump", "pump", ("pump_export", "pumped", FLOW, "Export from the delta")),
    *group(
        None,
        "delta",
        ("delta_inflow", "inflow", FLOW, "Inflow to the delta"),
        ("delta_use", "use", FLOW, "Net use in the delta, with the small diversions"),
        ("delta_outflow", "outflow", FLOW, "Outflow from the delta"),
        ("delta_x2", "x2", "km", "Distance of the salt line from the sea"),
        (
            "delta_reverse_flow",
            "reverse_flow",
            FLOW,
            "Flow in the channels by the pumps; negative towards them",
        ),
    ),
    *group(
        None,
        "delta_rules",
        ("delta_required_outflow", "required_outflow", FLOW, "Outflow that standards and salinity require"),
    ),
    *group(
        "contract",
        "contract",
        ("contract_allocation", "allocation", "1", "Allocation, as a share of full size"),
    ),
    *group(
        "district",
        "user",
        ("district_demand", "demand", FLOW, "Demand at the turnout: delivery + recovery + pumping"),
        ("district_delivery", "delivery", FLOW, "Water delivered for use, other than its own banked water"),
        ("district_recovery", "recovery", FLOW, "Its own banked water used, directly or by exchange"),
        (
            "district_pumping",
            "pumping",
            FLOW,
            "Demand left to private wells, as far as they can and may pump",
        ),
        ("district_recharge", "recharge", FLOW, "Water that it put in basins and banks"),
        ("district_captured", "captured", FLOW, "Contract and flood water obtained, to use or to store"),
        ("district_supply", "supply", STOCK, "Contract water left for its year, as the day began"),
        ("district_carryover", "carryover", STOCK, "Carryover not yet delivered, as the day began"),
        (
            "district_recharge_capacity",
            "recharge_capacity",
            STOCK,
            "What it could recharge before a spill takes its carryover; 0 if none is at risk",
        ),
    ),
    *group(
        "district",
        "user",
        (
            "district_diversion",
            "diversion",
            FLOW,
            "The part of its delivery from intakes, but for contract water",
        ),
        needs="has_intakes",
    ),
    *group("bank", "bank", ("bank_balance", "balance", STOCK, "Members' balances at the end of the day")),
    *group("basin", "basin", ("basin_recharge", "received", FLOW, "Water put in spreading basins")),
    *group(
        "reach",
        "reach",
        ("canal_flow", "flow", FLOW, "Flow in the reach; negative in reverse"),
        ("canal_capacity", "capacity", FLOW, "Capacity of the reach in that day's direction"),
    ),
    *group(
        "account",
        "account",
        ("account_delivery", "taken", FLOW, "Contract and flood water drawn, for any purpose"),
    ),
    *group("powerhouse", "powerhouse", ("energy_generation", "energy", ENERGY, "Hydropower generated")),
    *group(
        "pumping_plant", "pumping_plant", ("energy_pumping", "energy", ENERGY, "Energy used to lift water")
    ),
    *group(
        "aquifer",
        "aquifer",
        ("aquifer_head", "head", "{length}", "Head at the end of the day"),
        ("aquifer_depth", "depth", "{length}", "Depth from the land to that head"),
        (
            "aquifer_recharge",
            "recharge",
            FLOW,
            "Percolation, seepage, basins and given recharge, less capillary rise",
        ),
        ("aquifer_pumping", "pumping", FLOW, "From private wells and banks"),
        ("aquifer_exchange", "exchange", FLOW, "Net gain from rivers, drains and boundaries"),
        ("aquifer_underflow", "underflow", FLOW, "Net gain from other cells"),
        ("aquifer_storage_change", "change", FLOW, "The net of those four; negative for overdraft"),
    ),
    *group(
        "district",
        "user",
        ("district_unmet", "unmet", FLOW, "Further need that it has no wells for, or may not pump"),
        needs="has_unmet_need",
    ),
    *group(
        "district",
        "farm",
        (
            "district_percolation",
            "percolation",
            FLOW,
            "Percolation from its land, and seepage from its canals",
        ),
        ("district_evapotranspiration", "evapotranspiration", FLOW, "From its land and leaves"),
        ("district_drainage", "drainage", FLOW, "Runoff, tailwater and spill that it does not reuse"),
        ("crop_area", "area", "{area}", "Area under crops"),
        (
            "crop_yield",
            "relative_yield",
            "1",
            "Share of this water year's yield that stress has left, by revenue or else by area",
        ),
        needs="has_land",
    ),
    *group(
        "district",
        "farm",
        ("crop_fallow", "fallow", "{area}", "Area of the base year that farmers chose not to plant"),
        ("crop_revenue", "revenue", "{currency}", "This water year's, if the season goes on as so far"),
        ("crop_lost_revenue", "lost_revenue", "{currency}", "The base year's revenue less that"),
        ("crop_profit", "profit", "{currency}", "Revenue less the year's costs, and those of water so far"),
        ("water_value", "water_value", "{currency}/{priced}", "Marginal value of water at the last planting"),
        needs="farming",
    ),
    *group(None, "audit", ("balance_error", "worst", "1", "Largest imbalance, as a share of throughput")),
    *_limit("reservoir", "operator", "release", RELEASE, "gauge"),
    *_limit("pump", "exporter", "export", EXPORT),
    *_limit("district", "user", "delivery", DELIVERY, "link"),
    *_limit("right", "right", "diversion", DIVERSION, "link"),
    *group(
        "series",
        "series",
        (
            "series_value",
            "today",
            "1",
            "The day's forcing: a flow as a volume a day, and others in their own unit",
        ),
        by_default=False,
    ),
    *group(
        "gauge",
        "gauge",
        ("gauge_shortfall", "shortfall", FLOW, "Losses in the reach that found no water"),
        ("gauge_required_flow", "required", FLOW, "Flow that its standards require"),
        ("gauge_exchange", "exchange", FLOW, "Net gain from return flows and aquifers"),
        by_default=False,
    ),
    *group(
        "district",
        "user",
        ("district_shortage", "shortage", FLOW, "Demand that canals can reach but did not meet"),
        ("district_reachable", "reachable", FLOW, "Demand that canals can reach"),
        (
            "district_remaining",
            "remaining",
            STOCK,
            "The same to the end of the water year, with the day's own",
        ),
        by_default=False,
    ),
    *group(
        "account",
        "account",
        ("account_supply", "supply", STOCK, "Water left to deliver this contract year; negative for a debt"),
        ("account_carryover", "carryover", STOCK, "Carryover from last contract year, less any forfeited"),
        by_default=False,
    ),
    *group(
        "district",
        "farm",
        ("district_rain", "rain", FLOW, "Rain on its land"),
        ("district_capillary_rise", "rise", FLOW, "From the water table to its roots"),
        (
            "district_soil_water",
            "soil_water",
            STOCK,
            "In its root zone above the wilting point, and on leaves",
        ),
        by_default=False,
        needs="root_zone",
    ),
    *group(
        "district",
        "farm",
        ("district_reuse", "reused", FLOW, "Yesterday's drainage that it used"),
        ("district_allowance", "allowance", STOCK, "What it may still pump for crops; 0 if no limit applies"),
        by_default=False,
        needs="has_land",
    ),
    *group(
        "plot",
        "plot",
        ("plot_area", "area", "{area}", "One user's area of one crop, or of fallow land"),
        (
            "plot_yield",
            "harvest",
            "1",
            "This water year's on a unit of area, in the unit of the crop's `harvest`",
        ),
        by_default=False,
    ),
    *group("stream", "stream", ("stream_leakage", "flow", FLOW, "Into the aquifer"), by_default=False),
    *group("stake", "stake", ("stake_balance", "balance", STOCK, "One member's balance"), by_default=False),
    *group(
        "basin",
        "basin",
        ("basin_infiltration", "infiltrated", FLOW, "Water that sank from spreading basins"),
        by_default=False,
    ),
]
_VALUE = "{currency}/{priced}"
#: What a plan records and a run does not.
PLANNED = [
    Variable(name, dimension, "", "", unit, meaning)
    for name, dimension, unit, meaning in (
        ("district_benefit", "district", "{currency}/day", "Net benefit of its crops and towns"),
        ("district_tailwater", "district", FLOW, "Irrigation water that runs off its fields"),
        ("district_leaching", "district", FLOW, "Deep percolation from its fields alone"),
        ("district_pond", "district", STOCK, "In its pond"),
        ("gauge_benefit", "gauge", "{currency}/day", "Environmental benefit of the flow"),
        ("gauge_value", "gauge", _VALUE, "Shadow price of more water in its reach"),
        ("reservoir_value", "reservoir", _VALUE, "Shadow price of more inflow"),
        ("aquifer_value", "aquifer", _VALUE, "Shadow price of more recharge"),
        ("plot_efficiency", "plot", "1", "Share of the water applied that stays in the root zone"),
        ("plot_furrow_inflow", "plot", "1", "In the unit of the method's `inflow`; 0 with no furrows"),
    )
]
VARIABLES = {variable.name: variable for variable in (*_LISTED, *WETLANDS, *PLANNED)}


def available(system: System, labels: dict[str, list[str]]) -> dict[str, Variable]:
    """The variables that mean something in a system."""
    delta = system.delta
    lacking = {
        "delta_x2": not (delta and delta.salinity),
        "delta_reverse_flow": not (delta and delta.reverse_flow),
    }
    has = {need: getattr(system, need) for need in {own.needs for own in VARIABLES.values()} if need}
    return {
        name: variable
        for name, variable in VARIABLES.items()
        if variable.table
        and (labels[variable.dimension] if variable.dimension else delta or not name.startswith("delta_"))
        and (not variable.points_to or labels[variable.points_to])
        and (not variable.needs or has[variable.needs])
        and not lacking.get(name)
    }
