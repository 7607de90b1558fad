"""The plan is of steady flows. A flood on a slow branch may arrive before a dam's release, or after it.

Today's gains, releases and diversions are taken to go on. Reaches on the release's own way only shift the
day, since they treat all of the water alike. Every other reach is routed from what it now holds.
"""

from libc.math cimport INFINITY

from ..infrastructure.network cimport Flows, Visit, at, sweep
from ..infrastructure.rivers cimport DAYS_AHEAD, delays, entering, route_ahead
from ..infrastructure.tables cimport GAUGE_NODE, RESERVOIR_NODE
from ..institutions.standards cimport required_later
from ..numerics cimport NONE
from .day_plan cimport STEADY


cdef bint has_transit(AgentTables w) noexcept nogil:
    """Not on the first day, when every reach is steady."""
    for g in range(w.gauges.shape[0]):
        if w.gauge_state[g].in_transit > 0 or w.gauges[g].lag + w.gauges[g].travel_days > 0:
            return w.clock_state[0].steps > 0
    return False


cdef inline double days_in(AgentTables w, Int n) noexcept nogil:
    if w.nodes[n].kind != GAUGE_NODE:
        return 0
    return w.gauges[w.nodes[n].row].lag + w.gauges[w.nodes[n].row].travel_days


cdef double days_to(AgentTables w, Int node, Int target) noexcept nogil:
    """Or to the outfall, if the target is not below the node."""
    days = 0.0
    while node != target and w.nodes[node].below != NONE:
        node = w.nodes[node].below
        days += days_in(w, node)
    return days


cdef void require_on_arrival(AgentTables w) noexcept nogil:
    """Plan on each minimum flow as it will be when the water that the nearest intake leaves gets there."""
    for n in range(w.nodes.shape[0]):
        w.duties[n].days_below = INFINITY
    for d in range(w.diversions.shape[0]):
        w.duties[w.diversions[d].node].days_below = 0
    for n in range(w.nodes.shape[0]):
        node, days = &w.nodes[n], w.duties[n].days_below
        if node.kind == GAUGE_NODE and days < INFINITY:
            below = &w.duties[node.below]
            below.days_below = min(below.days_below, days + days_in(w, node.below))
            if days > 0:
                w.duties[n].required = required_later(w, node.row, days)


cdef double needed_later(AgentTables w, Int node) noexcept nogil:
    """The flow that must pass a gauge today, for the minimum flows that it will reach on later days."""
    cdef double days = 0, kept = 1, needed = 0
    cdef Int n = w.nodes[node].below
    while w.nodes[n].kind == GAUGE_NODE and w.nodes[n].kept > 0 and w.planned[n, <Int> STEADY] >= 0:
        days, kept = days + days_in(w, n), kept * w.nodes[n].kept
        least = required_later(w, w.nodes[n].row, days) if days > 0 else 0.0
        if least > 0:
            needed = max(needed, w.planned[node, <Int> STEADY] + (least - w.planned[n, <Int> STEADY]) / kept)
        n = w.nodes[n].below
    return needed


cdef double flow_met(AgentTables w, Int r, Int target, Int rank) noexcept nogil:
    """The planned flow at a node when today's release is there. Rights after a rank give way, if they can."""
    cdef Int n, days = 0
    for n in range(w.nodes.shape[0]):
        w.duties[n].is_on_way, w.duties[n].yielded = False, 0
    n = w.reservoirs[r].node
    while n != target:
        n = w.nodes[n].below
        w.duties[n].is_on_way = True
        days += <Int> days_in(w, n)
    if days + 1 >= DAYS_AHEAD:
        return w.planned[target, <Int> STEADY]
    for d in range(w.diversions.shape[0]):
        if w.diversions[d].rank > rank and days_to(w, w.diversions[d].node, target) == 0:
            w.duties[w.diversions[d].node].yielded += w.draws[d].planned
    w.days_ahead = days + 1
    ahead = Flows(&w.ahead[0, 0], w.days_ahead + 1)
    sweep(w, ahead, <Visit> look_at)
    return at(ahead, target)[days]


cdef void look_at(AgentTables w, Int n, double* flow) noexcept nogil:
    """A column for each day, and then one for the steady flow."""
    cdef Int day, count = w.days_ahead
    g, steady = w.nodes[n].row, w.planned[n, <Int> STEADY]
    if w.nodes[n].kind == RESERVOIR_NODE:
        for day in range(count + 1):
            flow[day] = steady
        return
    for day in range(count + 1):
        flow[day] = entering(w, g, flow[day])
    if w.duties[n].is_on_way:
        shift = <Int> days_in(w, n)
        for day in range(count - 1, -1, -1):
            flow[day] = flow[max(day - shift, 0)]
    elif delays(w, g):
        route_ahead(w, g, flow, count)
    for day in range(count):
        flow[day] = steady + (flow[day] - flow[count]) + w.duties[n].yielded
    flow[count] = steady
