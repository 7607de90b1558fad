"""Reservoir operators."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today
from ..infrastructure.reservoirs cimport active_storage, river_release
from ..institutions.sharing cimport split
from ..institutions.standards cimport gauge_deficit
from ..institutions.tables cimport Limit
from ..numerics cimport MOST, NONE, at_least
from .outlook cimport inflow_within


cdef void set_pools(AgentTables w) noexcept nogil:
    """Today's top of conservation: the flood curve, any restriction, and the operator's margin."""
    for r in range(w.reservoirs.shape[0]):
        dam, operator = &w.reservoirs[r], &w.operators[r]
        allowed = min(today(w, operator.flood_curve), operator.pool_limit, dam.capacity)
        w.operator_state[r].pool = max(allowed - today(w, operator.flood_margin), dam.dead_pool)


cdef void decide_releases(AgentTables w) noexcept nogil:
    """Each operator first looks to its own dam, and then to the gauges downstream."""
    for g in range(w.gauges.shape[0]):
        w.river_state[g].planned = w.gauge_state[g].gain + w.gauge_state[g].exchange  # as yesterday
    for r in range(w.reservoirs.shape[0]):
        decide_at_dam(w, r)
        w.river_state[w.reservoirs[r].river].planned += w.operator_state[r].release
    for g in range(w.gauges.shape[0]):
        if w.gauges[g].river != NONE:
            meet_standards(w, g)
            w.river_state[w.gauges[g].river].planned += max(w.river_state[g].planned, 0.0)


cdef inline void decide_at_dam(AgentTables w, Int r) noexcept nogil:
    dam, lake = &w.reservoirs[r], &w.reservoir_state[r]
    operator, plan = &w.operators[r], &w.operator_state[r]
    least = least_release(w, r)
    flood = flood_release(lake.storage, plan.pool, operator.flood_drawdown)
    supply = lake.storage + inflow_within(w, r, operator.customary_days) - operator.customary_reserve
    flow = today(w, operator.customary_flow)
    habit = customary_release(flow, operator.customary_firm, supply, dam.capacity)
    early = operator.early_release * plan.spill_rate
    if early > 0:
        early += plan.committed[w.clock_state[0].month] + plan.wanted

    plan.outflow = max(flood, early, habit)
    plan.outflow_limit = Limit.EARLY_RELEASE if early > habit else Limit.CUSTOMARY_RELEASE
    if flood == plan.outflow:
        plan.outflow_limit = Limit.FLOOD_CURVE
    plan.offer, plan.given_away = flood_offer(w, r), 0
    plan.flooding = plan.offer > 0 or max(flood, early) > habit
    # Where there are canals, districts may take the rest of the outflow before it reaches the river.
    if operator.has_canals:
        plan.release = min(least, dam.max_release, active_storage(w, r))
    else:
        request = max(least, plan.outflow)
        plan.release = river_release(request, lake.storage, dam.dead_pool, dam.capacity, dam.max_release)
        if not at_least(request, plan.release):
            plan.limit = Limit.SPILLWAY
        elif plan.outflow > least:
            plan.limit = plan.outflow_limit


cdef inline double least_release(AgentTables w, Int r) noexcept nogil:
    """The largest of the minimums at the dam."""
    operator, plan = &w.operators[r], &w.operator_state[r]
    minimum, restoration = today(w, operator.minimum_release), today(w, operator.restoration_release)
    least = max(minimum, restoration, today(w, operator.pass_inflow) * w.reservoir_state[r].inflow)
    plan.limit_at = NONE
    if least == minimum:
        plan.limit = Limit.MINIMUM_RELEASE if least > 0 else Limit.NOTHING_ASKED
    else:
        plan.limit = Limit.RESTORATION_RELEASE if least == restoration else Limit.PASS_INFLOW
    return least


cpdef double flood_release(double storage, double top_of_conservation, double drawdown) noexcept nogil:
    """Clear a share of the encroached flood space each day (eq. 14)."""
    return drawdown * max(storage - top_of_conservation, 0.0)


cpdef double customary_release(double flow, double firm, double supply, double capacity) noexcept nogil:
    """A seasonal release for power, cold water or a river's diverters, larger when there is more."""
    return flow * (firm + (1 - firm) * max(supply, 0.0) / capacity) if capacity > 0 else 0


cdef inline double flood_offer(AgentTables w, Int r) noexcept nogil:
    """Water offered to contractors before it must go. A small offer is not worth opening basins for."""
    operator, plan = &w.operators[r], &w.operator_state[r]
    if operator.surplus_above < INFINITY:
        return max(w.reservoir_state[r].storage - operator.surplus_above, 0.0)
    return plan.spill_rate if plan.spill_rate >= operator.least_flood_offer else 0


cdef inline void meet_standards(AgentTables w, Int g) noexcept nogil:
    for k in range(2 * g, 2 * g + 2):
        standard = &w.standards[k]
        if not standard.supplier_count:
            continue
        owed = 0.0
        for i in range(standard.supplier_count):
            owed += standard.shares[i]
        owed *= gauge_deficit(w, standard, w.river_state[g].planned)
        w.river_state[g].planned += add_releases(
            w, owed, standard.supplier_count, standard.suppliers, standard.shares, Limit.GAUGE_STANDARD, g
        )


cdef double add_releases(
    AgentTables w, double total, Int count, Int* reservoirs, double* weights, Int reason, Int gauge
) noexcept nogil:
    """Ask reservoirs for more water, by weight and as far as they can give it. Return what they add."""
    cdef double[MOST] spare, parts
    if total <= 0:
        return 0
    for i in range(count):
        r = reservoirs[i]
        most = min(w.reservoirs[r].max_release, active_storage(w, r))
        spare[i] = max(most - w.operator_state[r].release, 0.0)
    split(total, count, weights, spare, parts)
    added = 0.0
    for i in range(count):
        plan = &w.operator_state[reservoirs[i]]
        if not at_least(plan.release, plan.release + parts[i]):
            plan.limit, plan.limit_at = reason, gauge
        plan.release += parts[i]
        added += parts[i]
    return added
