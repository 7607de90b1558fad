"""A gauge's local rights share what its minimum flow leaves, by priority. Storage makes up what is owed.

Each holds room in its canal for what it plans to take, so that two do not count on the same room or demand.
"""

from ..institutions.rights cimport right_left, room_for
from ..institutions.standards cimport required_flow
from ..institutions.tables cimport Limit, LocalRight
from ..numerics cimport clamp
from .day_plan cimport STEADY
from .suppliers cimport add_releases


cdef double plan_local_rights(AgentTables w, Int n, double flow) noexcept nogil:
    """Return what they will take of a flow."""
    if not w.diversions.shape[0]:  # and otherwise it has been set for the rights of the whole stretch
        w.duties[n].required = required_flow(w, n)
    spare, taken = flow - w.duties[n].required, 0.0
    for i in range(w.stretches[n].first_local, w.stretches[n].end_local):
        own = &w.local_rights[i]
        w.right_state[own.right].planned = 0
        volume = clamp(wanted(w, own), 0, spare - taken) if spare > taken else 0.0
        plan(w, own, volume)
        taken += volume
    w.gauge_state[w.nodes[n].row].local = taken
    return taken


cdef void back_local_rights(AgentTables w, Int n) noexcept nogil:
    """Once the gauge's own standard has been met. A reach that is dry takes its loss first."""
    cdef double weight = 1
    for i in range(w.stretches[n].first_local, w.stretches[n].end_local):
        own = &w.local_rights[i]
        for k in range(own.supplier_count):
            lacking = wanted(w, own)
            if lacking <= 0:
                break
            toll = max(-w.planned[n, <Int> STEADY], 0.0)
            arriving = add_releases(w, lacking + toll, 1, &own.suppliers[k], &weight, Limit.INTAKE_ORDERS, n)
            volume = clamp(arriving - toll, 0, lacking)
            w.planned[n, <Int> STEADY] -= volume
            w.gauge_state[w.nodes[n].row].local += volume
            plan(w, own, volume)


cdef void free_local_canals(AgentTables w) noexcept nogil:
    for i in range(w.local_rights.shape[0]):
        own = &w.local_rights[i]
        if w.right_state[own.right].planned > 0:
            hold_room(w, own, -w.right_state[own.right].planned)


cdef inline double wanted(AgentTables w, LocalRight* own) noexcept nogil:
    """Beyond what is planned."""
    room = room_for(w, own)
    return min(room, right_left(w, own.right) - w.right_state[own.right].planned) if room > 0 else 0


cdef inline void hold_room(AgentTables w, LocalRight* own, double volume) noexcept nogil:
    for i in range(own.first_link, own.end_link):
        w.link_state[w.local_links[i]].room -= volume


cdef inline void plan(AgentTables w, LocalRight* own, double volume) noexcept nogil:
    if volume > 0:
        hold_room(w, own, volume)
        w.right_state[own.right].planned += volume
        w.duties[own.node].taken += volume
