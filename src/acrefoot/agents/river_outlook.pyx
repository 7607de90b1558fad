"""Expected flows, as monthly means. A month is too long for travel time to matter."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport monthly
from ..hydrology.tables cimport MONTHS
from ..infrastructure.network cimport Flows, Visit, add_flow, at, sweep, way_down
from ..infrastructure.rivers cimport expect_diversions
from ..infrastructure.tables cimport OUTFALL_NODE, RESERVOIR_NODE
from ..institutions.rights cimport end_of_class, share_river
from ..institutions.standards cimport expect_minimum
from ..institutions.tables cimport STORAGE, TRANSFER, Route, Standard
from ..institutions.ways cimport capacity_to
from ..numerics cimport NONE, clamp
from .diverter cimport expect_claims
from .operator cimport customary_share, unallocated_water
from .outlook cimport expect_at_dam


cdef void expect_rivers(AgentTables w) noexcept nogil:
    cdef bint any_filled = False
    for r in range(w.reservoirs.shape[0]):
        if w.reservoirs[r].inlet != NONE:
            any_filled = True
            for m in range(MONTHS):
                w.operator_state[r].filling[m] = 0
    for n in range(w.nodes.shape[0] if w.diversions.shape[0] else 0):
        if has_standards(w, n):
            expect_minimum(w, &w.standards[2 * w.nodes[n].row], w.duties[n].least)
    sweep(w, outlook_of(w), <Visit> expect_at)
    for i in range(w.routes.shape[0] if any_filled else 0):
        if w.routes[i].purpose == TRANSFER:
            expect_transfer(w, &w.routes[i])


cdef inline Flows outlook_of(AgentTables w) noexcept nogil:
    return Flows(&w.expected[0, 0], 2 * MONTHS)


cdef void expect_at(AgentTables w, Int n, double* flow) noexcept nogil:
    node = &w.nodes[n]
    if node.kind != RESERVOIR_NODE:
        expect_reach(w, n, flow)
    if has_standards(w, n):
        expect_standard(w, &w.standards[2 * node.row], n, flow)
        expect_standard(w, &w.standards[2 * node.row + 1], n, flow)
    if w.stretches[n].first_local < w.stretches[n].end_local:
        expect_local_rights(w, n, flow)
    if w.stretches[n].first_right < w.stretches[n].end:
        expect_rights(w, w.stretches[n].first_right, w.stretches[n].end)
    if node.kind == RESERVOIR_NODE:
        expect_release(w, node.row, flow)


cdef inline bint has_standards(AgentTables w, Int n) noexcept nogil:
    return w.nodes[n].kind != RESERVOIR_NODE and w.nodes[n].kind != OUTFALL_NODE


cdef inline void expect_release(AgentTables w, Int r, double* flow) noexcept nogil:
    """A reservoir below also counts on the customary release, which the delta's projects do not."""
    cdef double habit[MONTHS]
    operator, plan = &w.operators[r], &w.operator_state[r]
    expect_at_dam(w, r, flow)
    for m in range(MONTHS):
        flow[m] = plan.committed[m] + plan.spill[m]
    if operator.feeds_reservoir and not operator.has_canals:
        monthly(w, operator.customary_flow, habit)
        share = customary_share(w, r)
        for m in range(MONTHS):
            flow[m] = max(flow[m], share * habit[m])


cdef inline void expect_reach(AgentTables w, Int n, double* flow) noexcept nogil:
    """The next twelve columns carry the loss that went round the gauge above."""
    node = &w.nodes[n]
    gauge, bypass = &w.gauges[node.row], flow + MONTHS
    gains, most = w.series_state[gauge.gains].expected, gauge.diversion_capacity
    exchange = w.gauge_state[node.row].exchange if node.is_drawn_on else 0.0
    cdef double passes = gauge.next_gauge != NONE
    for m in range(MONTHS):
        gain = gains[m] - bypass[m]
        bypass[m] = passes * max(-gain - most, 0.0)
        flow[m] = node.kept * flow[m] + (gain + bypass[m]) + exchange
    expect_diversions(w, node.row, flow)
    for m in range(MONTHS):
        flow[m] = min(flow[m], gauge.channel_capacity + exchange)


cdef inline void expect_standard(AgentTables w, Standard* standard, Int n, double* flow) noexcept nogil:
    cdef double deficit[MONTHS]
    if not standard.supplier_count:
        return
    expect_minimum(w, standard, deficit)
    for m in range(MONTHS):
        lack = clamp(deficit[m] - flow[m], 0, standard.most_supplied)
        for i in range(standard.supplier_count if lack > 0 else 0):
            commit(w, standard.suppliers[i], n, m, standard.shares[i] * lack)


cdef inline void commit(AgentTables w, Int r, Int target, Int month, double volume) noexcept nogil:
    """Set aside the release that will bring some more water to a node."""
    way = way_down(w, outlook_of(w), month, w.reservoirs[r].node, target)
    if volume > 0 and way.kept > 0:
        w.operator_state[r].committed[month] += way.toll + volume / way.kept
        add_flow(w, outlook_of(w), month, w.reservoirs[r].node, target, way.toll + volume / way.kept)


cdef void expect_local_rights(AgentTables w, Int n, double* flow) noexcept nogil:
    cdef double[MONTHS] least, wanted
    expect_minimum(w, &w.standards[2 * w.nodes[n].row], least)
    for i in range(w.stretches[n].first_local, w.stretches[n].end_local):
        own = &w.local_rights[i]
        expect_claims(w, &w.routes[own.route], own.capacity, wanted)
        for m in range(MONTHS):
            taken = clamp(flow[m] - least[m], 0, wanted[m])
            flow[m] -= taken
            wanted[m] -= taken
        if own.supplier_count:
            draw_on_storage(w, own.suppliers[0], n, wanted)


cdef void expect_rights(AgentTables w, Int first, Int end) noexcept nogil:
    """In each month, the rights of one stretch share what minimum flows leave, in order of priority."""
    for d in range(first, end):
        expect_claims(w, &w.routes[w.diversions[d].route], w.diversions[d].capacity, w.draws[d].expected)
        expect_bypass(w, d)
    for m in range(MONTHS):
        for n in range(w.nodes.shape[0]):
            duty = &w.duties[n]
            duty.required, duty.passed, duty.taken = duty.least[m], w.nodes[n].kept, 0
        after = first
        while after < end:
            start, after = after, end_of_class(w, after, end)
            for d in range(start, after):
                w.draws[d].wanted = w.draws[d].expected[m]
            share_river(w, outlook_of(w), m, start, after)
            for d in range(start, after):
                expect_taken(w, d, m)
    for d in range(first, end):
        expect_backing(w, d, w.draws[d].expected)


cdef inline void expect_bypass(AgentTables w, Int d) noexcept nogil:
    """The lowest bypass flow of a diversion's rights holds them all."""
    cdef double[MONTHS] bypass, lowest
    route, flow = &w.routes[w.diversions[d].route], at(outlook_of(w), w.diversions[d].node)
    for m in range(MONTHS):
        lowest[m] = INFINITY
    for k in range(route.first_call, route.end_call):
        if w.calls[k].right == NONE or not w.rights[w.calls[k].right].bypass:
            return
        monthly(w, w.rights[w.calls[k].right].bypass, bypass)
        for m in range(MONTHS):
            lowest[m] = min(lowest[m], bypass[m])
    for m in range(MONTHS):
        w.draws[d].expected[m] = clamp(flow[m] - lowest[m], 0, w.draws[d].expected[m])


cdef inline void expect_taken(AgentTables w, Int d, Int month) noexcept nogil:
    draw, route = &w.draws[d], &w.routes[w.diversions[d].route]
    draw.expected[month] = max(draw.expected[month] - draw.granted, 0.0)
    each = draw.granted / (route.end_call - route.first_call)
    for k in range(route.first_call, route.end_call):
        if w.calls[k].sink == STORAGE:
            w.operator_state[w.calls[k].reservoir].filling[month] += each


cdef void expect_backing(AgentTables w, Int d, double* lacking) noexcept nogil:
    """A backed right has the rest from storage."""
    cdef double backed[MONTHS]
    for other in range(w.diversions.shape[0]):
        backer = &w.diversions[other]
        if backer.backs == d and backer.supplier_count:
            expect_claims(w, &w.routes[backer.route], backer.capacity, backed)
            for m in range(MONTHS):
                backed[m] = min(backed[m], lacking[m])
            if draw_on_storage(w, backer.suppliers[0], w.diversions[d].node, backed):
                for m in range(MONTHS):
                    lacking[m] -= backed[m]


cdef bint draw_on_storage(AgentTables w, Int r, Int n, double* drawn) noexcept nogil:
    """Set aside what an intake will take in each month, unless none of it would arrive."""
    flow = at(outlook_of(w), n)
    if w.nodes[w.reservoirs[r].node].below == n and w.nodes[n].kept > 0:
        draw_on_next_dam(w, r, n, drawn)
        return True
    if way_down(w, outlook_of(w), 0, w.reservoirs[r].node, n).kept <= 0:
        return False
    for m in range(MONTHS):
        if drawn[m] > 0:  # and a reach that is dry takes its loss first
            count_as_backing(w, r, n, m, -1)
            commit(w, r, n, m, max(-flow[m], 0.0) + drawn[m])
            count_as_backing(w, r, n, m, 1)
            flow[m] -= drawn[m]
    return True


cdef inline void draw_on_next_dam(AgentTables w, Int r, Int n, double* drawn) noexcept nogil:
    """The same, with nothing on the way. It is the usual case."""
    plan, flow, released = &w.operator_state[r], at(outlook_of(w), n), at(outlook_of(w), w.reservoirs[r].node)
    for m in range(MONTHS):
        if drawn[m] > 0:
            volume = (max(-flow[m], 0.0) + drawn[m]) / w.nodes[n].kept
            plan.committed[m] += volume
            plan.backing[m] += volume
            released[m] += volume
            flow[m] = max(flow[m], 0.0)


cdef inline void count_as_backing(AgentTables w, Int r, Int target, Int month, double sign) noexcept nogil:
    """Called before and after a release is committed, this notes what it adds at each dam on its way."""
    n = w.reservoirs[r].node
    while n != target:
        if w.nodes[n].kind == RESERVOIR_NODE:
            w.operator_state[w.nodes[n].row].backing[month] += sign * w.expected[n, month]
        n = w.nodes[n].below


cdef void expect_transfer(AgentTables w, Route* route) noexcept nogil:
    """What the source could spare yesterday is spread over the rest of the year."""
    each = unallocated_water(w, route.source) / (route.end_call - route.first_call)
    daily = each / w.clock_state[0].days_left
    for k in range(route.first_call, route.end_call):
        most = min(daily, capacity_to(w, route, w.calls[k].point))
        for m in range(MONTHS):
            w.operator_state[w.calls[k].reservoir].filling[m] += most
