"""Operators look first to their own dams. Rights then share what flows, and storage makes up what is owed."""

from libc.string cimport memcpy

from ..infrastructure.network cimport Visit, sweep
from ..infrastructure.rivers cimport flow_today
from ..infrastructure.tables cimport RESERVOIR_NODE, LinkState, ReachState
from ..institutions.rights cimport end_of_class, open_rights, share_river
from ..institutions.standards cimport required_flow, required_outflow
from ..numerics cimport MOST, Int, at_least
from .calls cimport call_past_dams
from .day_plan cimport STEADY, TODAY, UNDIVERTED, look_above_dam, look_below_dam, plan_of
from .diverter cimport claim, try_canal
from .excess cimport allow_high_flows
from .local_rights cimport back_local_rights, free_local_canals, plan_local_rights
from .operator cimport decide_at_dam
from .orders cimport fill_orders
from .suppliers cimport meet_standards
from .transit cimport has_transit, require_on_arrival


cdef void plan_rivers(AgentTables w) noexcept nogil:
    w.delta_rules_state[0].required_outflow = required_outflow(w)
    if w.diversions.shape[0]:
        plan_with_intakes(w)
        return
    if w.local_rights.shape[0]:
        open_rights(w)
    plan_releases(w)
    free_local_canals(w)


cdef void plan_releases(AgentTables w) noexcept nogil:
    """Going down the rivers, dams release for each gauge's standards and then for its local rights."""
    cdef Int first = 0
    cdef bint is_delayed = has_transit(w)
    sweep(w, plan_of(w), <Visit> plan_at)
    for i in range(w.local_rights.shape[0]):
        n = w.local_rights[i].node
        if n >= first:
            meet_standards(w, first, n + 1, is_delayed)
            back_local_rights(w, n)
            first = n + 1
    meet_standards(w, first, w.nodes.shape[0], is_delayed)


cdef void plan_with_intakes(AgentTables w) noexcept nogil:
    """Intakes try their canals to learn what they can take, and then leave them as they were."""
    for n in range(w.nodes.shape[0]):
        w.duties[n].called = w.duties[n].stood_in = 0
    copy_canals(w, &w.saved_links[0], &w.saved_reaches[0], &w.link_state[0], &w.reach_state[0])
    for again in range(MOST, -1, -1):
        open_intakes(w)
        plan_releases(w)
        for n in range(w.nodes.shape[0]):
            if w.stretches[n].first_right < w.stretches[n].end:
                share_released(w, n)
        if not (again and call_past_dams(w)):
            break
        copy_canals(w, &w.link_state[0], &w.reach_state[0], &w.saved_links[0], &w.saved_reaches[0])
    fill_orders(w)
    for n in range(w.nodes.shape[0]):
        w.duties[n].required = required_flow(w, n)
    copy_canals(w, &w.link_state[0], &w.reach_state[0], &w.saved_links[0], &w.saved_reaches[0])


cdef inline void open_intakes(AgentTables w) noexcept nogil:
    open_rights(w)
    for d in range(w.diversions.shape[0]):
        w.draws[d].borrowed = 0
        w.draws[d].planned, route = 0, &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call):
            w.claims[k].planned = 0
    for n in range(w.nodes.shape[0]):
        duty = &w.duties[n]
        duty.required, duty.passed, duty.passed_on = required_flow(w, n) + duty.called, w.nodes[n].kept, 0
    if has_transit(w):
        require_on_arrival(w)


cdef inline void copy_canals(
    AgentTables w, LinkState* links, ReachState* reaches, LinkState* old_links, ReachState* old_reaches
) noexcept nogil:
    memcpy(links, old_links, w.link_state.shape[0] * sizeof(LinkState))
    memcpy(reaches, old_reaches, w.reach_state.shape[0] * sizeof(ReachState))


cdef void plan_at(AgentTables w, Int n, double* flow) noexcept nogil:
    node = &w.nodes[n]
    if node.kind != RESERVOIR_NODE:
        reach, most = &w.gauge_state[node.row], w.gauges[node.row].channel_capacity
        flow[TODAY] = flow_today(w, node.row, flow[TODAY]) + reach.exchange
        gain, most = reach.gain + reach.exchange, most + reach.exchange
        flow[STEADY] = min(node.kept * flow[STEADY] + gain, most)
        flow[UNDIVERTED] = min(node.kept * flow[UNDIVERTED] + gain, most)
        if w.stretches[n].first_local < w.stretches[n].end_local:
            flow[STEADY] -= plan_local_rights(w, n, flow[STEADY])
    if w.stretches[n].first < w.stretches[n].end:
        share_stretch(w, w.stretches[n].first_right, w.stretches[n].end)
    if node.kind == RESERVOIR_NODE:
        plan = &w.operator_state[node.row]
        plan.arriving = flow[STEADY]
        decide_at_dam(w, node.row, max(flow[TODAY] + (flow[STEADY] - flow[UNDIVERTED]), 0.0))
        flow[STEADY] = flow[UNDIVERTED] = flow[TODAY] = plan.release


cdef void share_stretch(AgentTables w, Int first, Int end) noexcept nogil:
    """The rights on the gauges that drain to one reservoir, or to the delta or the outfall."""
    while first < end:
        after = end_of_class(w, first, end)
        most = share_class(w, first, after)
        # What one of a class could not use is offered to the rest before any junior.
        for _ in range(MOST if most > 0 else 0):
            if at_least(most, most + share_class(w, first, after)):
                break
        first = after


cdef inline double share_class(AgentTables w, Int first, Int end) noexcept nogil:
    total = 0.0
    allow_high_flows(w, first, end)
    for d in range(first, end):
        w.draws[d].wanted = claim(w, d, False)
    share_river(w, plan_of(w), STEADY, first, end)
    for d in range(first, end):
        volume = try_canal(w, d)
        w.draws[d].planned += volume
        total += volume
    return total


cdef void share_released(AgentTables w, Int n) noexcept nogil:
    """Water that was released for a standard is free below its gauge, unless the next dam passes it on."""
    if w.nodes[n].kind == RESERVOIR_NODE:
        look_above_dam(w, n, max(w.operator_state[w.nodes[n].row].release, w.duties[n].called))
    share_stretch(w, w.stretches[n].first_right, w.stretches[n].end)
    if w.nodes[n].kind == RESERVOIR_NODE:
        look_below_dam(w, n)
