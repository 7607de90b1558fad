"""What a wetland took from its river and gave it is known when a month ends, and acts through the next."""

from ..numerics cimport NONE, clamp


cdef void exchange_at_dawn(AuditTables w) noexcept nogil:
    """A reach that is drawn on has its part before anyone plans on its water."""
    for i in range(w.valleys.wetlands.shape[0]):
        g = w.valleys.wetlands[i].gauge
        if g != NONE and w.nodes[w.gauges[g].node].is_drawn_on:
            pass_days_part(w, i)


cdef void exchange_later(AuditTables w) noexcept nogil:
    """Any other has it with today's drains. By now, the first kind has put off what it could not give."""
    for i in range(w.valleys.wetlands.shape[0]):
        g = w.valleys.wetlands[i].gauge
        if g != NONE and w.nodes[w.gauges[g].node].is_drawn_on:
            node = &w.node_state[w.gauges[g].node]
            node.waiting += keep_owed(w, i, -node.waiting)
        elif g != NONE:
            pass_days_part(w, i)


cdef double settle_with_river(AuditTables w, Int i) noexcept nogil:
    """Once the rivers have run. Return today's flow as it was above the wetland."""
    reach = &w.gauge_state[w.valleys.wetlands[i].gauge]
    owed = keep_owed(w, i, reach.shortfall + min(reach.gain, 0.0))
    reach.shortfall -= owed
    reach.exchange += owed
    return max(reach.flow - reach.shortfall - w.valleys.wetland_flow_state[i].exchange, 0.0)


cdef inline void pass_days_part(AuditTables w, Int i) noexcept nogil:
    """An even part of what is in transit, for each day that is left in the month."""
    now, state, flows = &w.clock_state[0], &w.valleys.wetland_state[i], &w.valleys.wetland_flow_state[i]
    days_left = now.span[now.month] + (2.0 if now.leap_share < 1 and not now.repeated else 1.0)
    flows.exchange = state.in_transit / days_left
    state.in_transit -= flows.exchange
    w.gauge_state[w.valleys.wetlands[i].gauge].exchange += flows.exchange


cdef inline double keep_owed(AuditTables w, Int i, double lacking) noexcept nogil:
    """As much of today's take as the river lacks goes back into transit. Return that."""
    flows = &w.valleys.wetland_flow_state[i]
    owed = clamp(lacking, 0, max(-flows.exchange, 0.0))
    flows.exchange += owed
    w.valleys.wetland_state[i].in_transit -= owed
    return owed
