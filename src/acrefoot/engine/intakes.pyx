"""Before any canal draws on a reservoir, planned releases run down to the lakes and intakes below.

No dam releases less than this later in the day, so the water that is taken here is really there. Once the
canals have drawn, rights are offered the flood water that those left to the river.
"""

from ..agents.day_plan cimport STEADY, UNDIVERTED
from ..agents.diverter cimport carry_off, claim
from ..agents.transit cimport has_transit, needed_later
from ..infrastructure.canals cimport carry
from ..infrastructure.network cimport Flows, Visit, sweep
from ..infrastructure.reservoirs cimport active_storage, take_in
from ..infrastructure.rivers cimport delays, flow_today, passing_share
from ..infrastructure.tables cimport GAUGE_NODE, RESERVOIR_NODE
from ..institutions.accounts cimport charge
from ..institutions.rights cimport end_of_class, open_rights, right_left, room_for, share_river
from ..institutions.standards cimport required_flow
from ..institutions.tables cimport FIELDS, ORDER, Call, Limit, Route
from ..institutions.ways cimport bottleneck
from ..numerics cimport MOST, NONE, Int, at_least, clamp
from .right_limits cimport note_cause, note_right_limits
from .streamflow cimport release_with

cdef enum:  # columns: the flow, and the same if no intake took any; then their number
    FLOW, WHOLE, COLUMNS

cdef enum:  # turns: each claim's part of the plan, what is left of an intake's, and unplanned flow as well
    AS_PLANNED, REST_OF_PLAN, SURPLUS


cdef void take_firm_flow(AgentTables w) noexcept nogil:
    if not has_takers(w):
        return
    open_rights(w)
    sweep(w, flows_of(w), <Visit> take_at)


cdef void take_late_flow(AgentTables w) noexcept nogil:
    if w.diversions.shape[0]:
        sweep(w, flows_of(w), <Visit> take_late_at)
    for k in range(w.rights.shape[0]):
        w.right_state[k].this_year += w.right_state[k].diverted


cdef inline bint has_takers(AgentTables w) noexcept nogil:
    for n in range(w.nodes.shape[0] - 1):
        if w.nodes[w.nodes[n].below].kind == RESERVOIR_NODE:
            return True
    return w.diversions.shape[0] or w.local_rights.shape[0]


cdef inline Flows flows_of(AgentTables w) noexcept nogil:
    return Flows(&w.flows[0, 0], COLUMNS)


cdef inline void take_at(AgentTables w, Int n, double* flow) noexcept nogil:
    node, stretch = &w.nodes[n], &w.stretches[n]
    if not (w.diversions.shape[0] or matters(w, n, flow[FLOW])):
        return
    if node.kind == RESERVOIR_NODE:
        w.duties[n].passed = 1
    else:
        reach_end(w, n, flow)
        if stretch.first_local < stretch.end_local:
            flow[FLOW] -= serve_local_rights(w, n, flow[FLOW])
    if stretch.first < stretch.end:
        serve(w, stretch.first, stretch.first_right, AS_PLANNED)
        serve_rights(w, stretch.first_right, stretch.end, AS_PLANNED)
        serve(w, stretch.first, stretch.first_right, REST_OF_PLAN)
        for above in range(n + 1):  # unplanned flow goes first to a minimum flow that the plan left unmet
            w.duties[above].required = required_flow(w, above)
        serve_rights(w, stretch.first_right, stretch.end, SURPLUS)
        serve(w, stretch.first, stretch.first_right, SURPLUS)
        note_limits(w, stretch.first_right, stretch.end)
        note_limits(w, stretch.first, stretch.first_right)
        note_right_limits(w, stretch.first_right, stretch.end, False)
    if node.kind == RESERVOIR_NODE:
        w.reservoir_state[node.row].arrived = max(flow[FLOW], 0.0)
        take_in(w, node.row, max(flow[FLOW], 0.0))
        flow[FLOW] = flow[WHOLE] = firm_release(w, node.row)


cdef inline bint matters(AgentTables w, Int n, double arriving) noexcept nogil:
    """To a lake or a local right. Other rights also look to the gauges below them."""
    if w.nodes[n].kind == RESERVOIR_NODE:
        return arriving > 0 or w.nodes[w.nodes[n].below].is_drawn_on
    return w.nodes[n].is_drawn_on


cdef void take_late_at(AgentTables w, Int n, double* flow) noexcept nogil:
    """What has already reached a lake must still reach it."""
    node, stretch = &w.nodes[n], &w.stretches[n]
    if node.kind == RESERVOIR_NODE:
        w.duties[n].required = w.reservoir_state[node.row].arrived
    else:
        reach = &w.gauge_state[node.row]
        flow[FLOW] = flow_today(w, node.row, flow[FLOW]) + reach.exchange - reach.diverted
        flow[WHOLE] = flow_today(w, node.row, flow[WHOLE]) + reach.exchange
    serve_rights(w, stretch.first_right, stretch.end, SURPLUS)
    note_right_limits(w, stretch.first_right, stretch.end, True)
    if node.kind == RESERVOIR_NODE:
        flow[FLOW] = flow[WHOLE] = release_with(w, node.row, flow[FLOW])


cdef inline void reach_end(AgentTables w, Int n, double* flow) noexcept nogil:
    """A reach that owes an aquifer more than it has goes on owing it."""
    g, duty = w.nodes[n].row, &w.duties[n]
    reach = &w.gauge_state[g]
    cdef bint is_whole = flow[FLOW] == flow[WHOLE]
    flow[FLOW] = flow_today(w, g, flow[FLOW])
    flow[WHOLE] = flow[FLOW] if is_whole else flow_today(w, g, flow[WHOLE])
    if w.nodes[n].is_drawn_on:
        owing = min(reach.exchange + max(flow[FLOW], 0.0), 0.0)
        w.node_state[n].waiting, reach.exchange = owing, reach.exchange - owing
    flow[FLOW] += reach.exchange
    flow[WHOLE] += reach.exchange
    # The plan has already held rights to what minimum flows leave. Stored water may pass one that is unmet.
    duty.required = min(duty.required, max(w.planned[n, <Int> STEADY], 0.0))
    duty.passed = w.nodes[n].kept * (passing_share(w, g) if delays(w, g) else 1)


cdef inline double firm_release(AgentTables w, Int r) noexcept nogil:
    dam, plan = &w.reservoirs[r], &w.operator_state[r]
    spill = w.reservoir_state[r].storage - plan.most_drawn - dam.capacity
    return max(min(plan.release, dam.max_release, active_storage(w, r)), spill)


cdef double serve_local_rights(AgentTables w, Int n, double flow) noexcept nogil:
    """As planned, if the water has come. Return what they take."""
    spare, taken = flow - w.duties[n].required, 0.0
    for i in range(w.stretches[n].first_local, w.stretches[n].end_local):
        own = &w.local_rights[i]
        route, right = &w.routes[own.route], &w.right_state[own.right]
        call = &w.calls[route.first_call]
        volume = right.diverted = clamp(min(spare - taken, room_for(w, own)), 0, right.planned)
        for k in range(own.first_link, own.end_link):
            carry(w, w.local_links[k], volume)
        user = &w.user_state[call.user]
        user.delivery += volume
        user.diversion += volume
        taken += volume
        if w.link_state[w.users[call.user].fields].room > 1e-9 * user.reachable:
            note_cause(w, route, call)
            note_limit(w, route, call, True)
    reach = &w.gauge_state[w.nodes[n].row]
    reach.local = reach.diverted = w.duties[n].taken = taken
    return taken


cdef void serve_rights(AgentTables w, Int first, Int end, Int turn) noexcept nogil:
    """They also leave the water that is on its way to a minimum flow."""
    count = w.nodes.shape[0] if first < end and has_transit(w) else 0
    for n in range(count):
        duty = &w.duties[n]
        duty.held = duty.required
        if w.nodes[n].kind == GAUGE_NODE:
            duty.required = max(duty.required, needed_later(w, n))
    serve(w, first, end, turn)
    for n in range(count):
        w.duties[n].required = w.duties[n].held


cdef void serve(AgentTables w, Int first, Int end, Int turn) noexcept nogil:
    """What one of a class could not use is offered to the rest before any junior."""
    while first < end:
        after = end_of_class(w, first, end)
        most = serve_class(w, first, after, turn)
        for _ in range(MOST if most > 0 and turn != AS_PLANNED else 0):
            if at_least(most, most + serve_class(w, first, after, turn)):
                break
        first = after


cdef double serve_class(AgentTables w, Int first, Int end, Int turn) noexcept nogil:
    total = 0.0
    for d in range(first, end):
        allowed, n = w.draws[d].planned, w.diversions[d].node
        if turn == SURPLUS:
            allowed += unplanned(w, n)
        w.draws[d].wanted = min(claim(w, d, turn == AS_PLANNED), allowed) if allowed > 0 else 0
    share_river(w, flows_of(w), FLOW, first, end)
    for d in range(first, end):
        if w.draws[d].granted > 0:
            volume = carry_off(w, flows_of(w), FLOW, d, turn == AS_PLANNED)
            w.draws[d].planned -= volume
            w.gauge_state[w.nodes[w.diversions[d].node].row].diverted += volume
            book(w, &w.routes[w.diversions[d].route])
            total += volume
    return total


cdef inline double unplanned(AgentTables w, Int n) noexcept nogil:
    """Flow that the plan did not expect at a node, or that it did not mean to pass there."""
    passing = w.flows[n, <Int> FLOW] - max(w.planned[n, <Int> STEADY], 0.0)
    return max(w.flows[n, <Int> WHOLE] - w.planned[n, <Int> UNDIVERTED], passing, 0.0)


cdef void book(AgentTables w, Route* route) noexcept nogil:
    for k in range(route.first_call, route.end_call):
        call, volume = &w.calls[k], w.claims[k].granted
        if call.sink != FIELDS:
            w.reservoir_state[call.reservoir].filled += volume
            take_in(w, call.reservoir, volume)
            continue
        w.user_state[call.user].delivery += volume
        if route.purpose == ORDER:
            charge_order(w, call, volume)
        else:
            w.user_state[call.user].diversion += volume


cdef void note_limits(AgentTables w, Int first, Int end) noexcept nogil:
    for d in range(first, end):
        route = &w.routes[w.diversions[d].route]
        claim(w, d, False)
        for k in range(route.first_call, route.end_call):
            if w.calls[k].sink == FIELDS:
                rounding = 1e-9 * w.user_state[w.calls[k].user].reachable
                note_limit(w, route, &w.calls[k], w.claims[k].wanted > rounding)


cdef inline void charge_order(AgentTables w, Call* call, double volume) noexcept nogil:
    """An account pays for what reaches the turnout. Losses on the way fall on the reservoir's yield."""
    account, user = &w.account_state[call.account], &w.user_state[call.user]
    plan = &w.operator_state[w.accounts[call.account].reservoir]
    recovered = min(volume, account.recovered)
    charge(account, volume)
    account.recovered -= recovered
    account.scheduled = max(account.scheduled - volume, 0.0)
    user.recovery += recovered
    user.delivery = max(user.delivery - recovered, 0.0)
    user.pending -= volume
    plan.wanted -= volume
    plan.ordered += volume


cdef inline void note_limit(AgentTables w, Route* route, Call* call, bint is_cut) noexcept nogil:
    """A contract's own limit says more than a right's, unless its order was cut."""
    user = &w.user_state[call.user]
    if route.purpose == ORDER:
        if not is_cut:
            return
    elif user.limit != Limit.NO_CONTRACT and user.limit != Limit.RIGHT_USED:
        return
    link = bottleneck(w, route, call.point)
    if link != NONE and link != w.users[call.user].fields:
        user.limit, user.limit_at = Limit.CANAL_CAPACITY, link
    elif call.right != NONE and right_left(w, call.right) <= 1e-9 * w.right_state[call.right].diverted:
        user.limit = Limit.RIGHT_USED
    else:
        user.limit = Limit.RIVER_FLOW
