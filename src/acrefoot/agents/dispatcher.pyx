"""Operators look first to their own dams. Rights then share what flows, and storage makes up what is owed."""

from libc.string cimport memcpy

from ..infrastructure.network cimport Visit, Way, sweep, way_down
from ..infrastructure.rivers cimport flow_today
from ..infrastructure.tables cimport DELTA_NODE, GAUGE_NODE, RESERVOIR_NODE, LinkState, ReachState
from ..institutions.rights cimport end_of_class, open_rights, share_river
from ..institutions.sharing cimport split
from ..institutions.standards cimport gauge_deficit, required_flow, required_outflow
from ..institutions.tables cimport ORDER, Limit, Standard
from ..numerics cimport MOST, NONE, at_least
from .diverter cimport carry_off, claim, order_ahead
from .operator cimport decide_at_dam


cdef void plan_rivers(AgentTables w) noexcept nogil:
    """Intakes try their canals to learn what they can take, and then leave them as they were."""
    w.delta_rules_state[0].required_outflow = required_outflow(w)
    if w.diversions.shape[0]:
        open_intakes(w)
        copy_canals(w, &w.saved_links[0], &w.saved_reaches[0], &w.link_state[0], &w.reach_state[0])
    sweep(w, plan_of(w), <Visit> plan_at)
    for n in range(w.nodes.shape[0]):
        if w.nodes[n].kind == GAUGE_NODE or w.nodes[n].kind == DELTA_NODE:
            meet_standard(w, &w.standards[2 * w.nodes[n].row], n)
            meet_standard(w, &w.standards[2 * w.nodes[n].row + 1], n)
    if w.diversions.shape[0]:
        for n in range(w.nodes.shape[0]):
            if w.stretches[n].first_right < w.stretches[n].end:
                share_released(w, n)
        for d in range(w.diversions.shape[0]):
            if w.diversions[d].supplier_count:
                fill_order(w, d)
                set_aside(w, d, 1)
        for d in range(w.diversions.shape[0]):
            set_aside(w, d, -1)
        copy_canals(w, &w.link_state[0], &w.reach_state[0], &w.saved_links[0], &w.saved_reaches[0])


cdef inline void open_intakes(AgentTables w) noexcept nogil:
    open_rights(w)
    for d in range(w.diversions.shape[0]):
        w.draws[d].planned, route = 0, &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call):
            w.claims[k].planned = 0
    for n in range(w.nodes.shape[0]):
        duty = &w.duties[n]
        duty.required, duty.passed, duty.passed_on = required_flow(w, n), w.nodes[n].kept, 0


cdef inline void set_aside(AgentTables w, Int d, double sign) noexcept nogil:
    """While orders are planned, what one intake is to bring a holder is not ordered at another."""
    route = &w.routes[w.diversions[d].route]
    for k in range(route.first_call, route.end_call if route.purpose == ORDER else 0):
        account = &w.account_state[w.calls[k].account]
        account.scheduled -= sign * w.claims[k].planned
        account.deliverable -= sign * w.claims[k].planned


cdef inline void copy_canals(
    AgentTables w, LinkState* links, ReachState* reaches, LinkState* old_links, ReachState* old_reaches
) noexcept nogil:
    memcpy(links, old_links, w.link_state.shape[0] * sizeof(LinkState))
    memcpy(reaches, old_reaches, w.reach_state.shape[0] * sizeof(ReachState))


cdef void plan_at(AgentTables w, Int n, double* flow) noexcept nogil:
    node = &w.nodes[n]
    if node.kind != RESERVOIR_NODE:
        reach = &w.gauge_state[node.row]
        flow[TODAY] = flow_today(w, node.row, flow[TODAY]) + reach.exchange
        flow[STEADY] = node.kept * flow[STEADY] + (reach.gain + reach.exchange)
        flow[UNDIVERTED] = node.kept * flow[UNDIVERTED] + (reach.gain + reach.exchange)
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
    for d in range(first, end):
        w.draws[d].wanted = claim(w, d, False)
    share_river(w, plan_of(w), STEADY, first, end)
    for d in range(first, end):
        volume = try_canal(w, d)
        w.draws[d].planned += volume
        total += volume
    return total


cdef inline double try_canal(AgentTables w, Int d) noexcept nogil:
    """Note who would get what a diversion was granted, and return how much that is."""
    route, volume = &w.routes[w.diversions[d].route], carry_off(w, plan_of(w), STEADY, d, False)
    for k in range(route.first_call, route.end_call):
        w.claims[k].planned += w.claims[k].granted
    return volume


cdef void share_released(AgentTables w, Int n) noexcept nogil:
    """Water that was released for a standard is free below its gauge, unless the next dam passes it on."""
    if w.nodes[n].kind == RESERVOIR_NODE:
        look_above_dam(w, n, w.operator_state[w.nodes[n].row].release)
    share_stretch(w, w.stretches[n].first_right, w.stretches[n].end)
    if w.nodes[n].kind == RESERVOIR_NODE:
        look_below_dam(w, n)


cdef inline void look_above_dam(AgentTables w, Int n, double needed) noexcept nogil:
    """Let a reservoir's node show what arrives, of which intakes must leave what is `needed`."""
    plan = &w.operator_state[w.nodes[n].row]
    w.planned[n, <Int> STEADY], w.duties[n].required = plan.arriving, min(plan.arriving, needed)


cdef inline void look_below_dam(AgentTables w, Int n) noexcept nogil:
    """Let it show its release again."""
    plan = &w.operator_state[w.nodes[n].row]
    plan.arriving = w.planned[n, <Int> STEADY]
    w.planned[n, <Int> STEADY], w.duties[n].required = plan.release, 0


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


cdef inline void meet_standard(AgentTables w, Standard* standard, Int n) noexcept nogil:
    if not standard.supplier_count:
        return
    owed = 0.0
    for i in range(standard.supplier_count):
        owed += standard.shares[i]
    flow = w.planned[n, <Int> STEADY]
    owed *= required_flow(w, n) - flow if w.nodes[n].kind == DELTA_NODE else gauge_deficit(w, standard, flow)
    add_releases(
        w, owed, standard.supplier_count, standard.suppliers, standard.shares, Limit.GAUGE_STANDARD, n
    )


cdef void fill_order(AgentTables w, Int d) noexcept nogil:
    """An order takes any flow that rights have left. Each reservoir in turn then releases what it lacks."""
    diversion, draw = &w.diversions[d], &w.draws[d]
    cdef double weight = 1, lacking, wanted, released
    wanted = order_ahead(w, d, claim(w, d, False))
    if wanted <= 0:
        return
    draw.wanted = wanted
    take_passing_flow(w, d)
    wanted -= draw.granted
    lacking = wanted + max(-w.planned[diversion.node, <Int> STEADY], 0.0)
    for i in range(diversion.supplier_count):
        supplier = &diversion.suppliers[i]
        lacking -= add_releases(w, lacking, 1, supplier, &weight, Limit.INTAKE_ORDERS, diversion.node)
    released = max(wanted - lacking, 0.0)
    w.planned[diversion.node, <Int> STEADY] -= released
    w.duties[diversion.node].taken += released
    draw.planned = draw.granted + released
    draw.granted = min(draw.planned, claim(w, d, False))
    try_canal(w, d)


cdef double add_releases(
    AgentTables w, double total, Int count, Int* reservoirs, double* weights, Int reason, Int target
) noexcept nogil:
    """Ask reservoirs for more water at a node, by weight and as far as they can. Return what will arrive."""
    cdef double[MOST] spare, parts
    if total <= 0:
        return 0
    for i in range(count):
        way = way_from(w, reservoirs[i], target)
        spare[i] = max(spare_release(w, reservoirs[i], target) - way.toll, 0.0) * way.kept
    split(total, count, weights, spare, parts)
    added = 0.0
    for i in range(count):
        if parts[i] > 0:  # the way again, since the last may have wetted it or used its outlets
            way = way_from(w, reservoirs[i], target)
            volume = min(way.toll + parts[i] / way.kept, spare_release(w, reservoirs[i], target))
            release_to(w, reservoirs[i], target, volume, reason)
            added += max(volume - way.toll, 0.0) * way.kept
    return added


cdef inline Way way_from(AgentTables w, Int r, Int target) noexcept nogil:
    return way_down(w, plan_of(w), STEADY, w.reservoirs[r].node, target)


cdef inline double spare_release(AgentTables w, Int r, Int target) noexcept nogil:
    """What a reservoir could still release, through its own outlets and those of any dams on the way."""
    dam, plan = &w.reservoirs[r], &w.operator_state[r]
    active = w.reservoir_state[r].storage + plan.arriving - dam.dead_pool
    spare, n = min(dam.max_release, active) - plan.release, w.nodes[dam.node].below
    while n != target:
        if w.nodes[n].kind == RESERVOIR_NODE:
            way, lower = way_from(w, r, n), w.nodes[n].row
            if way.kept > 0 and w.reservoirs[lower].capacity > 0:
                outlets = w.reservoirs[lower].max_release - w.operator_state[lower].release
                spare = min(spare, way.toll + outlets / way.kept)
        n = w.nodes[n].below
    return max(spare, 0.0)


cdef void release_to(AgentTables w, Int r, Int target, double volume, Int reason) noexcept nogil:
    """Dams on the way pass the water on. An order ends at its intake, and the rest at the next dam."""
    cdef Int n = w.reservoirs[r].node
    cdef bint is_past = False, is_taken = False
    while True:
        node, before = &w.nodes[n], w.planned[n, <Int> STEADY]
        if node.kind == RESERVOIR_NODE:
            plan = &w.operator_state[node.row]
            plan.arriving += 0 if node.row == r or is_taken else volume
            if is_past:
                return
            if not at_least(plan.release, plan.release + volume):
                plan.limit = reason
                plan.limit_at = w.nodes[target].row if w.nodes[target].kind == GAUGE_NODE else NONE
            plan.release += volume
            w.duties[n].passed_on += 0 if node.row == r else volume
        w.planned[n, <Int> STEADY] += 0 if is_taken else volume
        w.planned[n, <Int> UNDIVERTED] += volume
        if node.below == NONE:
            return
        if before < 0:
            volume = max(before + volume, 0.0)
        is_past |= n == target
        is_taken = is_past and reason == Limit.INTAKE_ORDERS
        n = node.below
        volume *= w.nodes[n].kept
