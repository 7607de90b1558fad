"""The keys that each command does not read."""

from typing import Literal

from .patterns import Patterns

Command = Literal["run", "ensemble", "calibrate", "plan", "recharge"]

_COSTS = "finance", "{banks,canals}.*.cost"
_CALIBRATION = "free", "reluctance"
_OTHER_COMMANDS = "sources", "totals", "records.allocations"
_NOT_SIMULATED = (
    "plan.{districts, gauges, reservoirs}.*.*",
    "plan.{objective, step, years, discount_rate, environment_weight, depletion_damage, keep_stocks}",
    "plan.{most_drawdown, most_percolation, furrow_inflow, intakes_first}",
    "raster",
    "methods.*.refill",
)

LEFT_OUT: dict[Command, Patterns] = {
    "run": Patterns(*_NOT_SIMULATED, *_OTHER_COMMANDS, *_CALIBRATION),
    "ensemble": Patterns(*_NOT_SIMULATED, *_OTHER_COMMANDS, *_CALIBRATION, "records"),
    "calibrate": Patterns(*_NOT_SIMULATED, "sources", "totals", *_COSTS),
    "plan": Patterns(
        *_OTHER_COMMANDS,
        *_COSTS,
        *_CALIBRATION,
        "{records, forcing, climate, indices, order, raster, wetlands, communities, pumping_limit}",
        "{revision_days, banks, swaps, balance_sales, powerhouses}",
        "contracts.*.{river_right, rank, last_call, most_allocation, autumn_cap, autumn_until, firm_from}",
        "contracts.*.{carryover_limit, carryover_shares, turnback_on, exchangeable, pace, kept_share}",
        "contracts.*.{tiers, makes_up, set_aside, carryover_tiers}",
        "pumping_plants.*.{reaches, bank_wells, intensity, efficiency}",
        "reservoirs.*.{flood_drawdown, flood_margin, carryover_target, carryover_retained, carryover_most}",
        "reservoirs.*.{exceedance, forecast_trust, look_ahead_months, fills_to, spill_exceedance}",
        "reservoirs.*.{early_release, least_flood_offer, surplus_above, customary, export_weight}",
        "reservoirs.*.{yearly_release, balance, bank_storage, announcements}",
        "reservoirs.*.{passes_floods, early_season, drought_reserve}",
        "gauges.*.{suppliers, most_supplied, steps, steps_up, diversion_capacity}",
        "gauges.{*, *.pulse}.{natural_flow, natural_share, natural_days}",
        "gauges.*.{net_of_share, channel_capacity}",
        "gauges.*.pulse.{suppliers, most_supplied, steps, steps_up}",
        "districts.*.{must_serve, trades, recovery_trigger, recovery_reserve, recovery_pace, recovery_below}",
        "districts.*.{banking_rate, banking_trigger, flood_uptake, substitution}",
        "districts.*.{surface_share, curtailment, follows_allocation, fitted_demand_share}",
        "districts.*.basin.{volume, decline, rebound}",
        "canals.*.{favours, partners}",
        "canals.*.nodes.*.{enlarged, reverse, pump_in, recovered_turnout}",
        "rights.*.{priority, backed_by, local, bypass}",
        "land.index",
        "methods.*.refill",
        "soils.*.{saturation, conductivity, slope}",
        "crops.*.{leaf_area, ndvi, coefficient, sown, stages, rooting, waterlogging}",
        "root_zone.{storm_days, fallow, ndvi, peak_share, infiltration_power}",
        "farming.{planting_day, base_allocation}",
        "aquifers.*.sustainable_yield",
    ),
    "recharge": Patterns(
        *_OTHER_COMMANDS,
        *_COSTS,
        *_CALIBRATION,
        "{records, forcing, indices, reservoirs, gauges, delta, contracts, districts, private_users, banks}",
        "{canals, rights, swaps, balance_sales, order, powerhouses, pumping_plants, farming, aquifers}",
        "{pumping_limit, wetlands, communities, plan, revision_days}",
        "land.{index, water_use, rain, effective_rain, seepage, spill, reuse}",
        "root_zone.{storm_days, reference_crop, fallow, catch_up}",
        "crops.*.{yield_response, harvest, price, cost, perennial, sown, stages, rooting, waterlogging}",
    ),
}

#: What a system keeps for other work than simulating or planning. No one expects it to move water, so it
#: goes unmentioned in the system's own files.
ASIDE = Patterns(*_COSTS, *_CALIBRATION, *_OTHER_COMMANDS, "records")

#: What `acrefoot finances` reads, and so may be given again once a run has been made.
PRICES = Patterns(*_COSTS, "{districts.*, farming}.{water_price, well_cost}")

#: What is read on the first day alone.
AT_THE_START = Patterns(
    "indices.*.initial",
    "reservoirs.*.initial_storage",
    "banks.*.members.*.initial_balance",
    "finance.districts.*.initial_reserve",
    "delta.salinity.initial",
    "aquifers.*.initial_head",
    "root_zone.initial_moisture",
    "wetlands.*.{natural, cultivated, scheme}.{water_table, moisture}",
    "wetlands.*.{natural.biomass, cultivated.area}",
    "communities.*.{population, food, cash, cutting.households}",
)
