"""What the keys of reservoirs, rivers, canals, contracts, banks and power plants need."""

from typing import Any

from ..network import Node
from ..schema.schedule import numbers_of
from .patterns import Patterns
from .setting import SIMULATOR, Need, Place, need

_USERS = "{districts, private_users}.*"
_STANDARDS = "gauges.{*, *.pulse}"


def _is_on(schedule: Any) -> bool:
    return any(numbers_of(schedule))


def _upstream(at: Place) -> list[Node]:
    return list(at.setting.upstream(Node("gauge", at.id)))


def _has_gains(at: Place) -> bool:
    return any(node.kind == "gauge" and at.system.gauges[node.name].gains for node in _upstream(at))


def _is_asked(at: Place) -> bool:
    """Suppliers also make up for a reach that loses more than it has."""
    can_lose = _has_gains(at) or at.system.aquifers or at.system.wetlands
    return bool(_is_on(at.table.minimum_flow) or at.table.steps or at.table.shares_natural_flow or can_lose)


def _can_be_met(at: Place) -> bool:
    """A run-of-river plant may also leave the flow in the river."""
    if any(own.gauge == at.id and own.leaves_minimum_flow for own in at.system.powerhouses.values()):
        return True
    return any(node.kind == "reservoir" or node in at.setting.intakes.values() for node in _upstream(at))


def _is_in_a_project(at: Place) -> bool:
    return any(
        at.id in own.reservoirs for own in (at.system.delta.projects.values() if at.system.delta else ())
    )


def _is_projected_from_a_fit(at: Place) -> bool:
    """One that is not projected at all is told so instead."""
    inflows = (at.system.reservoirs[name].inflow for name in at.part.reservoirs)
    return not at.part.projected_for or any(
        f"forecast.{name}" in at.setting.coefficients.fits for name in inflows
    )


def _keeps_its_initial(at: Place) -> bool:
    """Whether the first day's own reading does not replace it at once."""
    index = at.part
    if index.kind in ("antecedent", "flow") or index.revised_on or index.takes_effect or index.leave_at:
        return True
    if index.kind != "runoff":
        return bool(getattr(index, "projected_for", None))
    is_scored = any(own.kind == "two_year" and own.of == at.id for own in at.system.indices.values())
    return bool(index.carry or index.revised or is_scored)


def _has_a_peer(at: Place) -> bool:
    return sum(own.reservoir == at.part.reservoir for own in at.system.contracts.values()) > 1


def _is_a_member(at: Place) -> bool:
    return any(at.id in bank.members for bank in at.system.banks.values())


def _can_bank(at: Place) -> bool:
    return _is_a_member(at) or "basin" in at.part.model_fields_set


def _has_a_bank(at: Place) -> bool:
    return any((bank.host or name) == at.keys[-2] for name, bank in at.system.banks.items())


def _is_reached(at: Place) -> bool:
    """A holder may also swap its water, or bank it."""
    holder, system = at.keys[-1], at.system
    trades = any(holder in (*swap.districts, swap.partner) for swap in system.swaps.values())
    banks = any(holder in bank.members for bank in system.banks.values())
    return trades or banks or holder in at.setting.reached_from(at.part.reservoir)


def _has_a_minimum_flow(at: Place) -> bool:
    gauge = at.system.gauges.get(at.part.gauge)
    return not gauge or any(_is_on(own.minimum_flow) for own in (gauge, gauge.pulse) if own)


def _wells_in_aquifers(at: Place) -> list[bool]:
    """For each flow that a plant lifts, whether it comes from an aquifer."""
    plant, system = at.part, at.system
    placed = {site for cell in system.aquifers.values() for site in (*cell.under, *cell.wells)}
    hosts = {name: bank.host for name, bank in system.banks.items()}
    hosts |= {name: user.hosts[0] for name, user in system.private_users.items()}
    wells = [bool({site, hosts.get(site)} & placed) for site in (*plant.private_wells, *plant.bank_wells)]
    return wells + [False] * len([*plant.exports, *plant.reaches])


_RIVERS = [
    need("indices.*.storage_on", "without `storage`", lambda at: at.part.storage),
    need("indices.*.carry_cap", "without `carry`", lambda at: at.part.carry),
    need(
        "indices.*.initial",
        "on an index that is worked out afresh each day; it needs `revised_on`, `takes_effect` or `leave_at`",
        _keeps_its_initial,
    ),
    need(
        "indices.*.{exceedance, counts_balancing}",
        "without `projected_for`",
        lambda at: at.part.projected_for,
    ),
    need(
        "indices.*.exceedance",
        "without a fitted forecast of its reservoirs' `inflow`, which `acrefoot fit` makes",
        _is_projected_from_a_fit,
        ("run", "ensemble"),
    ),
    need(
        "indices.*.counts_balancing",
        "without a reservoir that has a `balance`",
        lambda at: not at.part.projected_for or any(dam.balance for dam in at.system.reservoirs.values()),
    ),
    need(
        "reservoirs.*.balance.*.levels",
        "without `down_to` or `up_to`",
        lambda at: (at.table.down_to, at.table.up_to) != (None, None),
    ),
    need("series.*.longest_gap", "on an `optional` series", lambda at: not at.part.optional),
    need(
        "reservoirs.*.full_pool",
        "without `evaporation_when_full`",
        lambda at: _is_on(at.part.evaporation_when_full),
    ),
    need("reservoirs.*.early_season", "without `early_release`", lambda at: at.part.early_release),
    need("reservoirs.*.export_weight", "unless a project of the delta lists the reservoir", _is_in_a_project),
    need(
        "reservoirs.*.{exceedance, spill_exceedance}",
        "without a fitted forecast of the reservoir's `inflow`, which `acrefoot fit` makes",
        lambda at: f"forecast.{at.part.inflow}" in at.setting.coefficients.fits,
        ("run", "ensemble"),
    ),
    need(
        "reservoirs.*.least_flood_offer", "beside `surplus_above`", lambda at: at.part.surplus_above is None
    ),
    need(
        "reservoirs.*.customary.{firm, reserve, days_ahead}",
        "without a customary `flow`",
        lambda at: _is_on(at.table.flow),
    ),
    need("gauges.*.inflow_weight", "without `travel_days`", lambda at: at.part.travel_days),
    need("gauges.*.loss", "unless some `river` leads to the gauge", lambda at: _upstream(at)[1:]),
    need(
        "gauges.*.{lag, travel_days, inflow_weight, channel_capacity}",
        "unless the gauge has `gains`, or some `river` leads to it",
        lambda at: at.part.gains or _upstream(at)[1:],
    ),
    need("gauges.*.net_of_share", "without `net_of`", lambda at: at.part.net_of),
    need("gauges.*.diversion_capacity", "without `gains`", _has_gains),
    need(
        _STANDARDS + ".most_supplied",
        "without a supplier, which is a reservoir upstream",
        lambda at: any(node.kind == "reservoir" for node in _upstream(at)),
    ),
    need(
        _STANDARDS + ".{minimum_flow, natural_flow, natural_share, natural_days, steps, steps_up}",
        "without a supplier upstream, which is a reservoir, or an `intake` that can be cut",
        _can_be_met,
        SIMULATOR,
    ),
    need(_STANDARDS + ".{suppliers, most_supplied}", "without a `minimum_flow` or `steps`", _is_asked),
    need(
        _STANDARDS + ".{natural_flow, natural_share, natural_days}",
        "without both `natural_flow` and `natural_share`",
        lambda at: at.table.shares_natural_flow,
    ),
    need(_STANDARDS + ".steps", "without `steps_up`", lambda at: _is_on(at.table.steps_up)),
    need(_STANDARDS + ".steps_up", "without `steps`", lambda at: at.table.steps),
]

_DELTA = [
    need(
        "delta.{export_ratio, spring_limit, reverse_flow.season, reverse_flow.limit};"
        "delta.{export_cap, reverse_flow.unrecorded_share, reverse_flow.least_exports}",
        "without `projects`",
        lambda at: at.system.delta and at.system.delta.projects,
    ),
    need(
        "delta.spring_limit.{exports, binds, most_forgone, lifted_above};"
        "delta.reverse_flow.{limit, unrecorded_share, least_exports};"
        "delta.export_cap.{exports, lifted_above}",
        "without a `season`",
        lambda at: _is_on(at.table.season),
    ),
    need("delta.spring_limit.{most_forgone, lifted_above}", "without `binds`", lambda at: at.table.binds),
    need("delta.projects.*.pause_season", "without `pause_days`", lambda at: at.table.pause_days),
]

_CONTRACTS = [
    need("contracts.*.autumn_cap", "without `autumn_until`", lambda at: at.part.autumn_until),
    need("contracts.*.autumn_until", "without `autumn_cap`", lambda at: at.part.autumn_cap),
    need(
        "contracts.*.{carryover_shares, carryover_tiers, kept_share}",
        "without a `carryover_limit`",
        lambda at: at.part.carryover_limit,
    ),
    need("contracts.*.{rank, last_call}", "without another contract on its reservoir", _has_a_peer),
    need(
        "contracts.*.tiers",
        "unless its reservoir has `announcements`",
        lambda at: at.system.reservoirs[at.part.reservoir].announcements,
    ),
    need(
        "reservoirs.*.announcements",
        "without a contract on the reservoir",
        lambda at: any(own.reservoir == at.id for own in at.system.contracts.values()),
    ),
    need("contracts.*.exchangeable", "without `banks`", lambda at: at.system.banks),
    need(
        _USERS + ".trades",
        "without a contract that has `turnback_on`",
        lambda at: any(own.turnback_on for own in at.system.contracts.values()),
    ),
    need(
        _USERS + ".{recovery_trigger, recovery_reserve, recovery_pace, recovery_below}",
        "unless the user is among the `members` of a bank",
        _is_a_member,
    ),
    need(
        _USERS + ".{banking_rate, banking_trigger}",
        "unless the user has a `basin`, or is among the `members` of a bank",
        _can_bank,
    ),
    need(_USERS + ".banking_trigger", "without a `banking_rate`", lambda at: at.part.banking_rate),
    need(
        "districts.*.fitted_demand_share",
        "without `follows_allocation`",
        lambda at: at.part.follows_allocation,
    ),
    need("districts.*.municipal_profile", "without `municipal` demand", lambda at: at.part.municipal),
    need(
        "{districts, banks}.*.basin.{decline, rebound}",
        "without the basin's `recharge`",
        lambda at: at.table.recharge,
    ),
    need("{districts, banks}.*.basin.rebound", "without a `decline`", lambda at: at.table.decline),
    need("banks.*.{in_lieu_share, repay_share}", "without a `host`", lambda at: at.part.host),
    need(
        "banks.*.repay_share",
        "without an `exchangeable` contract to repay in",
        lambda at: any(own.exchangeable for own in at.system.contracts.values()),
    ),
]

_CANALS = [
    need("canals.*.{cost, nodes.*.enlarged}", "without `partners`", lambda at: at.part.shares),
    need(
        "canals.*.partners",
        "without a `cost`, or a reach that is `enlarged`",
        lambda at: at.part.cost or any(node.enlarged is not None for node in at.part.nodes.values()),
    ),
    need(
        "canals.*.nodes.*.{reach, reverse}",
        "at the head of a branch, to which no reach leads; give the `turnout` of its junction",
        lambda at: at.part.has_head or at.part.node_order()[0] != at.keys[-2],
    ),
    need(
        "canals.*.nodes.*.{reverse, recovered_turnout}",
        "without `banks`, since only recovered water goes that way",
        lambda at: at.system.banks,
    ),
    need(
        "canals.*.nodes.*.recovered_turnout",
        "unless the node is another canal",
        lambda at: at.keys[-2] in at.system.canals,
    ),
    need("canals.*.nodes.*.pump_in", "unless the node is a bank, or hosts one", _has_a_bank),
    need("rights.*.priority", "without another right", lambda at: len(at.system.rights) > 1),
]

_ENERGY = [
    need(
        "powerhouses.*.{lake_depth, full_pool, efficiency}",
        "with `pumped_storage`, whose table gives the energy; it needs a `head`",
        lambda at: not at.part.pumped_storage,
    ),
    need("powerhouses.*.leaves_minimum_flow", "without a `minimum_flow` at its gauge", _has_a_minimum_flow),
    need(
        "pumping_plants.*.efficiency",
        "without a `lift`, or wells in an aquifer",
        lambda at: at.part.lift is not None or any(_wells_in_aquifers(at)),
    ),
    need(
        "pumping_plants.*.{lift, intensity}",
        "where all of the plant's wells are in aquifers, whose heads give the lift",
        lambda at: not all(_wells_in_aquifers(at)),
    ),
]

#: Its volume still counts in the contract's size, so this alone does not say that a key has no effect.
UNREACHED = Need(
    Patterns("contracts.*.holders.*"),
    "cannot be delivered without a canal to that district, from the contract's reservoir or its river",
    _is_reached,
    SIMULATOR,
)

_SCALE = need("observations.*.scale", "without a `weight`", lambda at: at.part.weight)

WATER_NEEDS = [*_RIVERS, *_DELTA, *_CONTRACTS, *_CANALS, *_ENERGY, _SCALE, UNREACHED]
