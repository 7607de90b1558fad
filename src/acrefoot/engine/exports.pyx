"""The rivers and the delta's pumps, which see only the water that was really released."""

from ..hydrology.conditions cimport MOST
from ..infrastructure.delta cimport enter_delta, leave_delta, pump
from ..infrastructure.reservoirs cimport release_to_river
from ..infrastructure.rivers cimport route_rivers
from ..institutions.cooperation cimport share_exports


cdef void release_and_export(World w) noexcept nogil:
    for r in range(w.reservoirs.shape[0]):
        plan = &w.operator_state[r]
        release_to_river(w, r, max(plan.release, plan.outflow - w.reservoir_state[r].delivered))
    route_rivers(w)
    enter_delta(w)
    run_pumps(w)
    leave_delta(w)


cdef void run_pumps(World w) noexcept nogil:
    """A project pumps no more than its reservoir has room for, after today's deliveries."""
    cdef double[MOST] asked, storable, unhindered, allowed
    cdef bint any_full = False
    for p in range(w.pumps.shape[0]):
        r = w.pumps[p].storage
        asked[p] = max(w.exporter_state[p].request, 0.0)
        storable[p] = max(min(asked[p], w.operator_state[r].pool - w.reservoir_state[r].storage), 0.0)
        any_full |= storable[p] < asked[p]

    share_exports(w, storable, allowed)
    if any_full:
        share_exports(w, asked, unhindered)
    for p in range(w.pumps.shape[0]):
        w.pump_state[p].forgone = max(unhindered[p] - allowed[p], 0.0) if any_full else 0
        pump(w, p, allowed[p])
