"""The delta's pumps, which see only the water that was really released."""

from ..infrastructure.delta cimport pump
from ..institutions.cooperation cimport share_exports
from ..institutions.tables cimport Limit
from ..numerics cimport MOST, Int, at_least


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
