"""Orders are filled in turn, and then backed rights by priority. Equals share what a dam can release."""

from libc.math cimport INFINITY

from ..infrastructure.tables cimport RESERVOIR_NODE
from ..institutions.rights cimport share_river
from ..institutions.tables cimport ORDER, Limit
from ..numerics cimport NONE, Int, clamp, fraction
from .day_plan cimport STEADY, look_above_dam, look_below_dam, plan_of, way_from
from .diverter cimport claim, order_ahead, try_canal
from .suppliers cimport add_releases, spare_release
from .transit cimport flow_met, has_transit


cdef void fill_orders(AgentTables w) noexcept nogil:
    cdef Int turn, turns = 0
    for d in range(w.diversions.shape[0]):
        turns = max(turns, w.diversions[d].turn + 1)
    for turn in range(turns):
        fill_turn(w, turn)
    for d in range(w.diversions.shape[0]):
        route = &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call if route.purpose == ORDER else 0):
            set_aside(w, k, -w.claims[k].planned)


cdef void fill_turn(AgentTables w, Int turn) noexcept nogil:
    """Each first has its quota, and then any that is left."""
    count = w.diversions.shape[0]
    for d in range(count):
        w.draws[d].ordered = order_ahead(w, d, claim(w, d, False)) if w.diversions[d].turn == turn else 0
    for d in range(count):
        w.draws[d].quota = quota(w, d) if w.draws[d].ordered > 0 else 1
    for d in range(count):
        if w.draws[d].ordered > 0:
            fill_order(w, d, w.draws[d].quota * w.draws[d].ordered)
    for d in range(count):
        if w.draws[d].quota < 1:
            fill_order(w, d, w.draws[d].ordered - w.draws[d].planned)
    for d in range(count if has_transit(w) else 0):
        if w.diversions[d].turn == turn:
            stand_in(w, d)


cdef double quota(AgentTables w, Int d) noexcept nogil:
    """The share of their orders that can be filled, for all that call first on the same reservoir."""
    diversion = &w.diversions[d]
    r, asked, passing, released = diversion.suppliers[0], 0.0, 0.0, 0.0
    cdef Int equals = 0
    for e in range(w.diversions.shape[0]):
        if w.draws[e].ordered > 0 and w.diversions[e].suppliers[0] == r:
            kept = way_from(w, r, w.diversions[e].node).kept
            if kept > 0:
                equals += 1
                asked += w.draws[e].ordered / kept
                passing = max(passing, passing_flow(w, e) / kept)
    kept = way_from(w, r, diversion.node).kept
    if equals < 2 or kept <= 0:
        return 1
    for i in range(diversion.supplier_count):
        way = way_from(w, diversion.suppliers[i], diversion.node)
        spare = max(spare_release(w, diversion.suppliers[i], diversion.node) - way.toll, 0.0) * way.kept
        released += min(spare, w.operator_state[diversion.suppliers[i]].ration)
    return fraction(released / kept + passing, asked)


cdef inline double passing_flow(AgentTables w, Int d) noexcept nogil:
    """What an intake could take without harm to the gauges below it."""
    cdef double kept = 1, most = INFINITY
    cdef Int n = w.diversions[d].node
    while n != w.diversions[d].last and kept > 0:
        most = min(most, (w.planned[n, <Int> STEADY] - w.duties[n].required) / kept)
        n = w.nodes[n].below
        kept *= w.nodes[n].kept
    return max(most, 0.0)


cdef void fill_order(AgentTables w, Int d, double most) noexcept nogil:
    """An order takes any flow that rights have left. Each reservoir in turn then releases what it lacks."""
    draw, n = &w.draws[d], w.diversions[d].node
    wanted = min(order_ahead(w, d, claim(w, d, False)), most)
    if wanted <= 0:
        return
    draw.wanted = wanted
    take_passing_flow(w, d)
    draw.borrowed += draw.granted
    toll = max(-w.planned[n, <Int> STEADY], 0.0)
    cdef double found = max(release_for(w, d, wanted - draw.granted + toll) - toll, 0.0)
    w.planned[n, <Int> STEADY] -= found
    w.duties[n].taken += found
    found += draw.granted
    draw.planned += found
    draw.granted = min(found, claim(w, d, False))
    try_canal(w, d)
    route = &w.routes[w.diversions[d].route]
    for k in range(route.first_call, route.end_call if route.purpose == ORDER else 0):
        set_aside(w, k, w.claims[k].granted)


cdef inline double release_for(AgentTables w, Int d, double lacking) noexcept nogil:
    """Return what will arrive."""
    diversion = &w.diversions[d]
    cdef double weight = 1, added = 0
    for i in range(diversion.supplier_count):
        supplier = &diversion.suppliers[i]
        added += add_releases(w, lacking - added, 1, supplier, &weight, Limit.INTAKE_ORDERS, diversion.node)
    return added


cdef void stand_in(AgentTables w, Int d) noexcept nogil:
    """Release for any of the river's own flow that an intake counts on, but that will not yet be there."""
    diversion, draw = &w.diversions[d], &w.draws[d]
    cdef Int n = diversion.node, rank = w.diversions.shape[0]
    cdef double counted = draw.borrowed
    if diversion.backs != NONE:
        counted, rank = counted + planned_under(w, d), w.diversions[diversion.backs].rank
    if counted <= 0:
        return
    steady = w.planned[n, <Int> STEADY]
    flow = flow_met(w, diversion.suppliers[0], n, rank) + w.duties[n].stood_in
    cdef double late = min(w.duties[n].required, steady) - flow
    released = release_for(w, d, clamp(late, 0, counted) if late > 1e-9 * counted else 0)
    w.planned[n, <Int> STEADY] = steady
    w.duties[n].stood_in += released
    draw.planned += released


cdef inline double planned_under(AgentTables w, Int d) noexcept nogil:
    """Of the river's own flow, under the right that a diversion backs."""
    right = w.calls[w.routes[w.diversions[d].route].first_call].right
    route, total = &w.routes[w.diversions[w.diversions[d].backs].route], 0.0
    for k in range(route.first_call, route.end_call):
        total += w.claims[k].planned if w.calls[k].right == right else 0
    return total


cdef inline void set_aside(AgentTables w, Int k, double volume) noexcept nogil:
    """While orders are planned, what one intake is to bring a holder is not ordered at another."""
    account = &w.account_state[w.calls[k].account]
    account.scheduled -= volume
    account.deliverable -= volume


cdef inline void take_passing_flow(AgentTables w, Int d) noexcept nogil:
    """But none that the next dam is to pass on, or cannot make its release without."""
    n = w.diversions[d].last
    if w.nodes[n].kind == RESERVOIR_NODE:
        r = w.nodes[n].row
        release = w.operator_state[r].release
        active = w.reservoir_state[r].storage - w.reservoirs[r].dead_pool
        look_above_dam(w, n, max(w.duties[n].passed_on, release - active) if release > 0 else 0)
    share_river(w, plan_of(w), STEADY, d, d + 1)
    if w.nodes[n].kind == RESERVOIR_NODE:
        look_below_dam(w, n)
