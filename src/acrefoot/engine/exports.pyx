"""The rivers and the delta's pumps, which see only the water that was really released."""

from ..infrastructure.delta cimport enter_delta, leave_delta, pump
from ..infrastructure.reservoirs cimport release_to_river
from ..infrastructure.rivers cimport route_rivers
from ..institutions.cooperation cimport share_exports
from ..institutions.tables cimport Limit
from ..numerics cimport MOST, NONE, Int, at_least


cdef void release_from_dams(AgentTables w) noexcept nogil:
    for r in range(w.reservoirs.shape[0]):
        plan = &w.operator_state[r]
        release_to_river(w, r, max(plan.release, plan.outflow - w.reservoir_state[r].delivered))
        plan.limit = release_limit(w, r)
        if plan.limit != Limit.GAUGE_STANDARD:
            plan.limit_at = NONE


cdef void route_and_export(AgentTables w) noexcept nogil:
    route_rivers(w)
    enter_delta(w)
    run_pumps(w)
    leave_delta(w)


cdef inline Int release_limit(AgentTables w, Int r) noexcept nogil:
    """The works come before any rule. Between the river's rule and the canals' orders, the larger counts."""
    dam, lake, plan = &w.reservoirs[r], &w.reservoir_state[r], &w.operator_state[r]
    request = max(plan.release, plan.outflow - lake.delivered)
    if at_least(lake.storage, dam.capacity):
        if plan.limit == Limit.SPILLWAY or not at_least(min(request, dam.max_release), lake.to_river):
            return Limit.SPILLWAY
    cdef bint is_asked = plan.limit != Limit.NOTHING_ASKED or request > 0
    cdef bint is_empty = at_least(dam.dead_pool + 1e-9 * dam.capacity, lake.storage)
    if is_empty and (is_asked or w.operators[r].has_canals):
        return Limit.DEAD_POOL
    if is_asked and at_least(lake.to_river, dam.max_release):
        return Limit.OUTLETS
    if plan.outflow > plan.release and at_least(plan.outflow, lake.to_river + lake.delivered):
        return plan.outflow_limit
    if lake.delivered > lake.to_river:
        return Limit.FLOOD_OFFER if 2 * plan.given_away > lake.delivered else Limit.CANAL_ORDERS
    return plan.limit


cdef void run_pumps(AgentTables w) noexcept nogil:
    """A project pumps no more than its reservoir has room for, after today's deliveries."""
    cdef double[MOST] asked, storable, unhindered, allowed
    cdef bint any_full = False
    for p in range(w.pumps.shape[0]):
        r = w.pumps[p].storage
        asked[p] = max(w.exporter_state[p].request, 0.0)
        storable[p] = max(min(asked[p], w.operator_state[r].pool - w.reservoir_state[r].storage), 0.0)
        any_full |= storable[p] < asked[p]

    cdef Int standard = share_exports(w, storable, allowed)
    if any_full:
        share_exports(w, asked, unhindered)
    for p in range(w.pumps.shape[0]):
        w.pump_state[p].forgone = max(unhindered[p] - allowed[p], 0.0) if any_full else 0
        pump(w, p, allowed[p])
        plan = &w.exporter_state[p]
        if at_least(allowed[p], storable[p]):
            plan.limit = Limit.STORAGE_FULL if storable[p] < asked[p] else Limit.PUMP_CAPACITY
        elif standard != w.delta_rules_state[0].outflow_limit or not 0 < plan.target * 0.999 <= allowed[p]:
            plan.limit = standard  # and otherwise it pumped what it released for
