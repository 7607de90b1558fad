"""What the planned flow leaves to such rights, once their seniors have been served."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today
from ..institutions.standards cimport export_limit, required_flow
from ..institutions.tables cimport Route
from ..institutions.tunnels cimport tunnel_allowance
from ..numerics cimport NONE
from .day_plan cimport STEADY, planned_at
from .exporter cimport pumping_request


cdef void allow_high_flows(AgentTables w, Int first, Int end) noexcept nogil:
    """For some diversions of one rank. Each has an equal part, and then another turn at what is left."""
    cdef Int count = 0
    for d in range(first, end):
        route = &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call):
            count += opens_such_a_right(w, route, k)
    for d in range(first, end if count else first):
        route = &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call):
            if opens_such_a_right(w, route, k):
                state = &w.right_state[w.calls[k].right]
                state.allowed = state.diverted + high_flow(w, w.calls[k].right, w.diversions[d].node) / count


cdef inline bint opens_such_a_right(AgentTables w, Route* route, Int k) noexcept nogil:
    """The calls of one right are adjacent."""
    right = w.calls[k].right
    if right == NONE or (k > route.first_call and w.calls[k - 1].right == right):
        return False
    return w.rights[right].bypass != 0 or w.rights[right].needs_excess != 0


cdef inline double high_flow(AgentTables w, Int right, Int n) noexcept nogil:
    spare = w.planned[n, <Int> STEADY] - today(w, w.rights[right].bypass)
    return max(min(spare, delta_excess(w) if w.rights[right].needs_excess else INFINITY), 0.0)


cdef double delta_excess(AgentTables w) noexcept nogil:
    """Inflow that could be lost at no cost to outflow or to exports."""
    mouth, gauge_flow = w.delta[0].mouth, max(planned_at(w, w.delta[0].gauge), 0.0)
    pumped = tunnelled = 0.0
    for p in range(w.pumps.shape[0]):
        r, party = w.pumps[p].storage, &w.parties[p]
        store = &w.operator_state[r]
        room = max(store.pool - w.reservoir_state[r].storage + store.wanted, 0.0)
        request = pumping_request(w, p, gauge_flow)
        pumped += request if today(w, w.exporters[p].wheeling) > 0 else min(request, room)
        tunnelled += min(tunnel_allowance(w, p, planned_at(w, party.tunnel_gauge), 0), room)
    exports = min(pumped, export_limit(w, gauge_flow)) + tunnelled
    needed, ratio = required_flow(w, w.gauges[mouth].node), today(w, w.delta_rules[0].export_ratio)
    return planned_at(w, mouth) - (max(needed + exports, exports / ratio) if ratio > 0 else needed)
