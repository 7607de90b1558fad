"""Dams release, reaches lose and delay, aquifers take no more than is there, and the delta's pumps run."""

from libc.math cimport INFINITY

from ..hydrology.aquifers cimport cut_stream
from ..hydrology.calendar cimport today
from ..infrastructure.delta cimport enter_delta, leave_delta
from ..infrastructure.network cimport Flows, Visit, send_to, sweep
from ..infrastructure.reservoirs cimport release_to_river, river_release, take_in
from ..infrastructure.rivers cimport delays, entering, flow_today, route, routed
from ..infrastructure.tables cimport DELTA_NODE, RESERVOIR_NODE
from ..institutions.tables cimport Limit
from ..numerics cimport NONE, Int, at_least
from .exports cimport run_pumps


cdef void run_rivers(AuditTables w) noexcept nogil:
    sweep(w, Flows(&w.flows[0, 0], 1), <Visit> flow_at)


cdef void flow_at(AuditTables w, Int n, double* flow) noexcept nogil:
    node = &w.nodes[n]
    if node.kind == RESERVOIR_NODE:
        flow[0] = pass_dam(w, node.row, flow[0])
        return
    flow[0] = pass_reach(w, n, flow[0])
    if node.kind == DELTA_NODE:
        enter_delta(w)
        run_pumps(w)
        leave_delta(w)
        flow[0] = w.delta_state[0].outflow


cdef inline double pass_dam(AuditTables w, Int r, double arriving) noexcept nogil:
    """The firm part of what arrives is already in the lake."""
    lake, plan = &w.reservoir_state[r], &w.operator_state[r]
    take_in(w, r, max(arriving - lake.arrived, 0.0))
    lake.arrived = arriving
    release_to_river(w, r, request_at(w, r, lake.inflow))
    plan.limit = release_limit(w, r)
    if plan.limit != Limit.GAUGE_STANDARD and plan.limit != Limit.INTAKE_ORDERS:
        plan.limit_at = NONE
    return lake.to_river


cdef inline double request_at(AgentTables w, Int r, double inflow) noexcept nogil:
    """What canals did not take of the outflow goes to the river, as does its share of unplanned inflow."""
    lake, plan = &w.reservoir_state[r], &w.operator_state[r]
    request = max(plan.release, plan.outflow - lake.delivered)
    if lake.arrived > 0 and plan.outflow_limit != Limit.OWN_RULE:
        return max(request, today(w, w.operators[r].pass_inflow) * (inflow - lake.filled))
    return request


cdef double release_with(AgentTables w, Int r, double arriving) noexcept nogil:
    """What a dam will let into the river, now that its canals have drawn. Nothing is moved."""
    dam, lake = &w.reservoirs[r], &w.reservoir_state[r]
    more = max(arriving - lake.arrived, 0.0)
    request = request_at(w, r, lake.inflow + more)
    return river_release(request, lake.storage + more, dam.dead_pool, dam.capacity, dam.max_release)


cdef inline double pass_reach(AuditTables w, Int n, double arriving) noexcept nogil:
    """Diverters who are not modelled cannot take what is not there."""
    g = w.nodes[n].row
    reach, flow = &w.gauge_state[g], entering(w, g, arriving)
    reach.loss = (1 - w.nodes[n].kept) * arriving
    if delays(w, g):
        inflow, flow = flow, routed(w, g, flow)
        route(w, g, inflow, flow)
    flow += min(reach.gain, 0.0)
    if flow > w.gauges[g].channel_capacity:
        reach.loss += flow - w.gauges[g].channel_capacity
        flow = w.gauges[g].channel_capacity
    if w.nodes[n].is_drawn_on:  # intakes above may have taken the water that it owed to an aquifer
        owing = min(reach.exchange + max(flow - reach.diverted, 0.0), 0.0)
        w.node_state[n].waiting += owing
        reach.exchange -= owing
    if w.ground.streams.shape[0]:
        leak(w, n, flow)
    flow += reach.exchange - reach.diverted
    reach.shortfall = max(-flow, 0.0)
    reach.flow = flow + reach.shortfall
    return reach.flow


cdef inline double within_reach(AuditTables w, Int n, double flow) noexcept nogil:
    """The water that a reach has to lose to aquifers, after what it already owes them."""
    return max(flow + w.gauge_state[w.nodes[n].row].exchange + min(w.node_state[n].waiting, 0.0), 0.0)


cdef void leak(AuditTables w, Int n, double flow) noexcept nogil:
    """Hold each stream's loss to the water that it has."""
    g = w.nodes[n].row
    for s in range(w.ground.first_streams[g], w.ground.first_streams[g + 1]):
        if w.ground.stream_state[s].flow > within_reach(w, n, flow):
            cut_stream(w.ground, s, within_reach(w, n, flow))
        send_to(w, n, -w.ground.stream_state[s].flow)


cdef void set_stages(AuditTables w) noexcept nogil:
    """From the rivers as they would run with yesterday's leakage. Nothing is moved."""
    for s in range(w.ground.first_streams[0]):  # which are outside the system
        w.ground.stream_state[s].most, w.ground.stream_state[s].stage = INFINITY, w.ground.streams[s].level
    sweep(w, Flows(&w.flows[0, 0], 1), <Visit> stage_at)


cdef void stage_at(AuditTables w, Int n, double* flow) noexcept nogil:
    row = w.nodes[n].row
    if w.nodes[n].kind == RESERVOIR_NODE:
        flow[0] = release_with(w, row, flow[0])
        return
    flow[0], reach = flow_today(w, row, flow[0]), &w.gauge_state[row]
    for s in range(w.ground.first_streams[row], w.ground.first_streams[row + 1]):
        stream, state = &w.ground.streams[s], &w.ground.stream_state[s]
        state.most = within_reach(w, n, flow[0])
        state.stage = stream.level + stream.rise * state.most
        if not w.nodes[n].is_drawn_on:
            flow[0] -= min(state.flow, state.most)
    flow[0] += reach.exchange - reach.diverted


cdef inline Int release_limit(AuditTables w, Int r) noexcept nogil:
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
