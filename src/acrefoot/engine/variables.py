"""The one registry of what a run can record."""

from ..inputs.schema.system import System
from .limits import DELIVERY, DIVERSION, EXPORT, RELEASE
from .variable import ENERGY, FLOW, STOCK, Variable, group
from .wetland_variables import WETLANDS


def _limit(
    dimension: str, table: str, of: str, limits: dict[str, str], at: str | None = None
) -> list[Variable]:
    name, state = f"{dimension}_limit", f"{table}_state"
    meaning = f"Position along `{at}` of the place where `{name}` applied, or -1"
    return [
        Variable(
            name,
            dimension,
            state,
            "limit",
            "1",
            f"Rule or capacity that set the day's {of}",
            limits=tuple(limits.items()),
        ),
        *([Variable(f"{name}_at", dimension, state, "limit_at", "1", meaning, points_to=at)] if at else []),
    ]


_LISTED = [
    *group(
        "reservoir",
        "reservoir",
        ("reservoir_storage", "storage", STOCK, "Storage at the end of the day"),
        ("reservoir_inflow", "inflow", FLOW, "All inflow: its own series, rivers upstream, canals and pumps"),
        ("reservoir_release", "release", FLOW, "All water that leaves the reservoir, except evaporation"),
        (
            "reservoir_evaporation",
            "evaporation",
            FLOW,
            "Evaporation, less rain on the lake, plus water that goes into bank storage",
        ),
        ("reservoir_river_release", "to_river", FLOW, "Release and spill to the river"),
    ),
    *group(
        "reservoir",
        "reservoir",
        (
            "reservoir_elevation",
            "elevation",
            "{length}",
            "Elevation of the lake at the end of the day; NaN with no `curve`",
        ),
        ("reservoir_area", "area", "{area}", "Area of the lake at the end of the day; NaN with no `curve`"),
        ("reservoir_rain", "rain", FLOW, "Rain on the lake"),
        needs="has_curves",
    ),
    *group(
        "reservoir",
        "reservoir",
        (
            "reservoir_into_banks",
            "into_banks",
            FLOW,
            "Water that the lake's banks absorb; negative as they give it back",
        ),
        needs="has_bank_storage",
    ),
    *group(
        "reservoir",
        "reservoir",
        ("reservoir_canal_inflow", "filled", FLOW, "Part of the reservoir's inflow that canals bring"),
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
        (
            "reservoir_available",
            "available",
            STOCK,
            "Storage and forecast inflow beyond the year's obligations and carryover target",
        ),
        (
            "reservoir_days_to_fill",
            "fill_time",
            "day",
            "Days until the reservoir is expected to fill; 365 if it is not",
        ),
        ("reservoir_flood_delivery", "given_away", FLOW, "Flood (unscheduled) water delivered to users"),
    ),
    *group("gauge", "gauge", ("gauge_flow", "flow", FLOW, "Flow past the gauge")),
    *group(
        "gauge",
        "gauge",
        ("gauge_diversion", "diverted", FLOW, "Water taken by the intakes just above the gauge"),
        needs="has_intakes",
    ),
    *group(
        "gauge",
        "gauge",
        ("gauge_loss", "loss", FLOW, "Flow lost in the reach, by its `loss` or above its `channel_capacity`"),
        ("gauge_in_transit", "in_transit", STOCK, "Water travelling down the reach at the end of the day"),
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
        "right",
        "right",
        (
            "right_diversion",
            "diverted",
            FLOW,
            "Water diverted under the right, including releases from storage",
        ),
    ),
    *group(
        "index",
        "index",
        (
            "index_value",
            "value",
            "1",
            "Value of the index in its own unit, or else the position of its type, from 0",
        ),
    ),
    *group(
        "index",
        "index",
        ("index_type", "position", "1", "Position of the index's current type among its `types`, from 0"),
        needs="has_zones",
    ),
    *group("pump", "pump", ("pump_export", "pumped", FLOW, "Export from the delta")),
    *group(
        "pump",
        "pump",
        ("pump_tunnel_export", "tunnelled", FLOW, "Part of the export that went through the tunnel"),
        needs="has_tunnels",
    ),
    *group(
        None,
        "delta",
        ("delta_inflow", "inflow", FLOW, "Inflow to the delta"),
        ("delta_use", "use", FLOW, "Net use of water in the delta, including the projects' small diversions"),
        ("delta_outflow", "outflow", FLOW, "Outflow from the delta"),
        ("delta_x2", "x2", "km", "Distance of the salt line (X2) from the sea"),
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
        ("contract_allocation", "allocation", "1", "Allocation, as a share of the contract's full size"),
    ),
    *group(
        "district",
        "user",
        ("district_demand", "demand", FLOW, "Demand at the turnout: delivery + recovery + pumping"),
        ("district_delivery", "delivery", FLOW, "Water delivered for use, other than its own banked water"),
        (
            "district_recovery",
            "recovery",
            FLOW,
            "The district's own banked water that it used, directly or by exchange",
        ),
        (
            "district_pumping",
            "pumping",
            FLOW,
            "Pumping from private wells, for demand that canals and banks left",
        ),
        ("district_recharge", "recharge", FLOW, "Water that the district put in spreading basins and banks"),
        ("district_captured", "captured", FLOW, "Contract and flood water obtained, to use or to store"),
        ("district_supply", "supply", STOCK, "Contract water left for the contract year, as the day began"),
        ("district_carryover", "carryover", STOCK, "Carryover not yet delivered, as the day began"),
        (
            "district_recharge_capacity",
            "recharge_capacity",
            STOCK,
            "Volume that could be banked before a spill takes the carryover; 0 if none is at risk",
        ),
    ),
    *group(
        "district",
        "user",
        (
            "district_diversion",
            "diversion",
            FLOW,
            "Part of the delivery that came from river intakes, other than contract water",
        ),
        needs="has_intakes",
    ),
    *group(
        "bank",
        "bank",
        ("bank_balance", "balance", STOCK, "Sum of the members' balances at the end of the day"),
    ),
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
        ("aquifer_head", "head", "{length}", "Groundwater head at the end of the day"),
        ("aquifer_depth", "depth", "{length}", "Depth from the land surface to the groundwater head"),
        (
            "aquifer_recharge",
            "recharge",
            FLOW,
            "Percolation, seepage, basins and given recharge, less capillary rise",
        ),
        ("aquifer_pumping", "pumping", FLOW, "Pumping by private wells and banks' wells"),
        ("aquifer_exchange", "exchange", FLOW, "Net gain from rivers, drains and boundaries"),
        ("aquifer_underflow", "underflow", FLOW, "Net gain from other cells"),
        (
            "aquifer_storage_change",
            "change",
            FLOW,
            "Recharge, exchange and underflow, less pumping; negative for overdraft",
        ),
    ),
    *group(
        "district",
        "user",
        ("district_unmet", "unmet", FLOW, "Need beyond `district_demand` that wells cannot or may not meet"),
        needs="has_unmet_need",
    ),
    *group(
        "district",
        "farm",
        (
            "district_percolation",
            "percolation",
            FLOW,
            "Percolation from the district's land, and seepage from its canals",
        ),
        (
            "district_evapotranspiration",
            "evapotranspiration",
            FLOW,
            "Evapotranspiration from the district's soil and crops",
        ),
        (
            "district_drainage",
            "drainage",
            FLOW,
            "Runoff, tailwater and canal spill that the district does not reuse",
        ),
        ("crop_area", "area", "{area}", "Area under crops"),
        (
            "crop_yield",
            "relative_yield",
            "1",
            "This water year's yield as a share of that without stress, weighted by revenue or else area",
        ),
        needs="has_land",
    ),
    *group(
        "district",
        "farm",
        ("crop_fallow", "fallow", "{area}", "Area of the base year that farmers chose not to plant"),
        (
            "crop_revenue",
            "revenue",
            "{currency}",
            "This water year's crop revenue, if the season goes on as it has so far",
        ),
        (
            "crop_lost_revenue",
            "lost_revenue",
            "{currency}",
            "The base year's crop revenue, less `crop_revenue`",
        ),
        (
            "crop_profit",
            "profit",
            "{currency}",
            "Crop revenue, less the year's growing costs and the cost of water so far",
        ),
        ("water_value", "water_value", "{currency}/{priced}", "Marginal value of water at the last planting"),
        needs="farming",
    ),
    *group(
        None,
        "audit",
        (
            "balance_error",
            "worst",
            "1",
            "The day's largest error in any water balance, as a share of throughput",
        ),
    ),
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
        ("gauge_shortfall", "shortfall", FLOW, "Losses in the reach that the river had no water to meet"),
        ("gauge_required_flow", "required", FLOW, "Flow that the gauge's standards require"),
        ("gauge_exchange", "exchange", FLOW, "Net gain from return flows and aquifers"),
        by_default=False,
    ),
    *group(
        "district",
        "user",
        (
            "district_shortage",
            "shortage",
            FLOW,
            "Demand that canals can reach, but that surface water and banks did not meet",
        ),
        ("district_reachable", "reachable", FLOW, "Demand that canals can reach"),
        (
            "district_remaining",
            "remaining",
            STOCK,
            "Demand that canals can reach, from this day to the end of the district's contract year",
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
        ("district_rain", "rain", FLOW, "Rain on the district's land"),
        ("district_capillary_rise", "rise", FLOW, "Capillary rise from the water table to the root zone"),
        (
            "district_soil_water",
            "soil_water",
            STOCK,
            "Water in the root zone above the wilting point, and on leaves",
        ),
        by_default=False,
        needs="root_zone",
    ),
    *group(
        "district",
        "farm",
        ("district_reuse", "reused", FLOW, "Yesterday's drainage that the district used again"),
        (
            "district_allowance",
            "allowance",
            STOCK,
            "Volume that the pumping limit still allows for crops; 0 if no limit applies",
        ),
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
            "This water year's yield of the plot, in the unit of the crop's `harvest`",
        ),
        by_default=False,
    ),
    *group(
        "stream",
        "stream",
        (
            "stream_leakage",
            "flow",
            FLOW,
            "Flow from the stream into the aquifer; negative if the aquifer drains to it",
        ),
        by_default=False,
    ),
    *group(
        "stake",
        "stake",
        ("stake_balance", "balance", STOCK, "One member's balance in one bank"),
        by_default=False,
    ),
    *group(
        "basin",
        "basin",
        ("basin_infiltration", "infiltrated", FLOW, "Water that infiltrated from spreading basins"),
        by_default=False,
    ),
]
_VALUE = "{currency}/{priced}"
#: What a plan records and a run does not.
PLANNED = [
    Variable(name, dimension, "", "", unit, meaning)
    for name, dimension, unit, meaning in (
        ("district_benefit", "district", "{currency}/day", "Net benefit of the district's crops and towns"),
        ("district_tailwater", "district", FLOW, "Irrigation water that runs off the district's fields"),
        ("district_leaching", "district", FLOW, "Deep percolation from fields, without seepage from canals"),
        ("district_pond", "district", STOCK, "Storage in the district's pond"),
        ("gauge_benefit", "gauge", "{currency}/day", "Environmental benefit of the flow"),
        ("gauge_value", "gauge", _VALUE, "Shadow price of more water in the gauge's reach"),
        ("reservoir_value", "reservoir", _VALUE, "Shadow price of more inflow"),
        ("aquifer_value", "aquifer", _VALUE, "Shadow price of more recharge"),
        ("plot_efficiency", "plot", "1", "Share of the water applied that stays in the root zone"),
        (
            "plot_furrow_inflow",
            "plot",
            "1",
            "Inflow to a furrow, in the unit of the method's `inflow`; 0 with no furrows",
        ),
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
