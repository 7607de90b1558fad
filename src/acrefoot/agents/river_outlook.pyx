"""Expected flows, as monthly means. A month is too long for travel time to matter."""

from ..hydrology.calendar cimport monthly
from ..hydrology.tables cimport MONTHS
from ..infrastructure.network cimport Flows, Visit, add_flow, sweep, way_down
from ..infrastructure.tables cimport OUTFALL_NODE, RESERVOIR_NODE
from ..institutions.sharing cimport capacity_to
from ..institutions.tables cimport STORAGE, TRANSFER, Route, Standard
from ..numerics cimport NONE, clamp
from .diverter cimport expect_claims
from .operator cimport customary_release, unallocated_water
from .outlook cimport expect_at_dam, inflow_within


cdef void expect_rivers(AgentTables w) noexcept nogil:
    cdef bint any_filled = False
    for r in range(w.reservoirs.shape[0]):
        if w.reservoirs[r].inlet != NONE:
            any_filled = True
            for m in range(MONTHS):
                w.operator_state[r].filling[m] = 0
    sweep(w, outlook_of(w), <Visit> expect_at)
    for i in range(w.routes.shape[0] if any_filled else 0):
        if w.routes[i].purpose == TRANSFER:
            expect_transfer(w, &w.routes[i])


cdef inline Flows outlook_of(AgentTables w) noexcept nogil:
    return Flows(&w.expected[0, 0], 2 * MONTHS)


cdef void expect_at(AgentTables w, Int n, double* flow) noexcept nogil:
    node = &w.nodes[n]
    if node.kind == RESERVOIR_NODE:
        expect_release(w, node.row, flow)
        return
    expect_reach(w, n, flow)
    if node.kind != OUTFALL_NODE:
        for d in range(w.diversions.shape[0]):
            if w.diversions[d].node == n and not w.diversions[d].supplier_count:
                expect_diversion(w, d, flow)
        expect_standard(w, &w.standards[2 * node.row], n, flow)
        expect_standard(w, &w.standards[2 * node.row + 1], n, flow)


cdef inline void expect_release(AgentTables w, Int r, double* flow) noexcept nogil:
    """A reservoir below also counts on the customary release, which the delta's projects do not."""
    cdef double habit[MONTHS]
    operator, plan = &w.operators[r], &w.operator_state[r]
    expect_at_dam(w, r, flow)
    for m in range(MONTHS):
        flow[m] = plan.committed[m] + plan.spill[m]
    if operator.feeds_reservoir and not operator.has_canals:
        monthly(w, operator.customary_flow, habit)
        supply = inflow_within(w, r, operator.customary_days) - operator.customary_reserve
        supply += w.reservoir_state[r].storage
        share = customary_release(1, operator.customary_firm, supply, w.reservoirs[r].capacity)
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


cdef inline void expect_standard(AgentTables w, Standard* standard, Int n, double* flow) noexcept nogil:
    cdef double deficit[MONTHS]
    if not standard.supplier_count:
        return
    monthly(w, standard.minimum_flow, deficit)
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


cdef void expect_diversion(AgentTables w, Int d, double* flow) noexcept nogil:
    """A right takes what its gauge's minimum flow leaves, and a backed one has the rest from storage."""
    cdef double[MONTHS] wanted, least, backed
    diversion = &w.diversions[d]
    route = &w.routes[diversion.route]
    count = route.end_call - route.first_call
    expect_claims(w, d, wanted)
    monthly(w, w.standards[2 * w.nodes[diversion.node].row].minimum_flow, least)
    for m in range(MONTHS):
        taken = clamp(flow[m] - least[m], 0, wanted[m])
        flow[m] -= taken
        wanted[m] -= taken
        for k in range(route.first_call, route.end_call):
            if w.calls[k].sink == STORAGE:
                w.operator_state[w.calls[k].reservoir].filling[m] += taken / count
    for other in range(w.diversions.shape[0]):
        if w.diversions[other].backs == d and w.diversions[other].supplier_count:
            expect_claims(w, other, backed)
            r = w.diversions[other].suppliers[0]
            kept = way_down(w, outlook_of(w), 0, w.reservoirs[r].node, diversion.node).kept
            for m in range(MONTHS if kept > 0 else 0):
                w.operator_state[r].committed[m] += min(backed[m], wanted[m]) / kept
                wanted[m] -= min(backed[m], wanted[m])


cdef void expect_transfer(AgentTables w, Route* route) noexcept nogil:
    """What the source could spare yesterday is spread over the rest of the year."""
    each = unallocated_water(w, route.source) / (route.end_call - route.first_call)
    daily = each / w.clock_state[0].days_left
    for k in range(route.first_call, route.end_call):
        most = min(daily, capacity_to(w, route, w.calls[k].point))
        for m in range(MONTHS):
            w.operator_state[w.calls[k].reservoir].filling[m] += most
