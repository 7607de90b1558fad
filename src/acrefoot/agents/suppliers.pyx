"""Reservoirs make up what a standard lacks, allowing for what is lost and delayed on the way."""

from libc.math cimport INFINITY

from ..infrastructure.tables cimport DELTA_NODE, GAUGE_NODE, RESERVOIR_NODE
from ..institutions.sharing cimport split
from ..institutions.standards cimport gauge_deficit, required_flow
from ..institutions.tables cimport Limit, Standard
from ..numerics cimport MOST, NONE, at_least
from .day_plan cimport STEADY, UNDIVERTED, has_standards, way_from
from .transit cimport days_to, flow_met


cdef void meet_standards(AgentTables w, Int first, Int end, bint is_delayed) noexcept nogil:
    """Those of some nodes. `is_delayed` says whether any reach has water in transit."""
    for n in range(first, end):
        for k in range(2 if has_standards(w, n) else 0):
            standard = &w.standards[2 * w.nodes[n].row + k]
            if standard.supplier_count and is_delayed:
                meet_in_time(w, standard, n)
            elif standard.supplier_count:
                lack = owed(w, standard, n, w.planned[n, <Int> STEADY])
                count = standard.supplier_count
                add_releases(w, lack, count, standard.suppliers, standard.shares, Limit.GAUGE_STANDARD, n)


cdef inline double owed(AgentTables w, Standard* standard, Int n, double flow) noexcept nogil:
    """The suppliers' share of what a flow lacks."""
    share = 0.0
    for i in range(standard.supplier_count):
        share += standard.shares[i]
    if w.nodes[n].kind == DELTA_NODE:
        return share * (required_flow(w, n) - flow)
    return share * gauge_deficit(w, standard, flow)


cdef void meet_in_time(AgentTables w, Standard* standard, Int n) noexcept nogil:
    """Far suppliers give their parts of the steady lack, and the nearest what its release will find."""
    cdef double[MOST] spare, parts, weights, days
    cdef Int[MOST] near
    cdef Int count = standard.supplier_count, near_count = 0
    cdef Standard own = standard[0]
    find_spare(w, count, standard.suppliers, n, spare)
    lack = max(owed(w, standard, n, w.planned[n, <Int> STEADY]), 0.0)
    split(lack, count, standard.shares, spare, parts)
    for i in range(count):
        days[i] = days_to(w, w.reservoirs[standard.suppliers[i]].node, n)
    first, steady_part = nearest(standard, spare, days), 0.0
    if first == NONE:
        return
    cdef bint is_prompt = days[first] == 0
    for i in range(count):
        if i == first or (is_prompt and standard.shares[i] > 0 and days[i] == 0):
            near[near_count], weights[near_count] = standard.suppliers[i], standard.shares[i]
            near_count += 1
            steady_part += parts[i]
            parts[i] = 0
    added = release_parts(w, count, standard.suppliers, parts, Limit.GAUGE_STANDARD, n)

    flow = flow_met(w, near[0], n, NONE)
    if has_orders(w, n):  # whose water may be among that on its way
        flow = min(flow, w.planned[n, <Int> UNDIVERTED])
    if is_prompt:
        own.soonest = own.latest = 0
    lack = owed(w, &own, n, flow - added) - added
    added = add_releases(w, lack, near_count, near, weights, Limit.GAUGE_STANDARD, n)
    w.duties[n].required += max(added - steady_part, 0.0)  # which only stands in for water on its way


cdef inline Int nearest(Standard* standard, double* spare, double* days) noexcept nogil:
    """The position of the supplier whose water comes soonest. One with no share is a last resort."""
    cdef Int best = NONE
    for last_resort in range(2):
        for i in range(standard.supplier_count):
            if spare[i] > 0 and (last_resort or standard.shares[i] > 0):
                best = i if best == NONE or days[i] < days[best] else best
        if best != NONE:
            break
    return best


cdef inline bint has_orders(AgentTables w, Int n) noexcept nogil:
    """Whether any intake on a node's stretch of river takes stored water."""
    while w.nodes[n].kind == GAUGE_NODE:
        n = w.nodes[n].below
    return w.stretches[n].first < w.stretches[n].first_right


cdef double add_releases(
    AgentTables w, double total, Int count, Int* reservoirs, double* weights, Int reason, Int target
) noexcept nogil:
    """Ask reservoirs for more water at a node, by weight and as far as they can. Return what will arrive."""
    cdef double[MOST] spare, parts
    if total <= 0:
        return 0
    find_spare(w, count, reservoirs, target, spare)
    for i in range(count if reason == Limit.INTAKE_ORDERS else 0):
        spare[i] = min(spare[i], w.operator_state[reservoirs[i]].ration)
    split(total, count, weights, spare, parts)
    for i in range(count if reason == Limit.INTAKE_ORDERS else 0):
        plan = &w.operator_state[reservoirs[i]]
        plan.asked, plan.ration = plan.asked + total / count, max(plan.ration - parts[i], 0.0)
    return release_parts(w, count, reservoirs, parts, reason, target)


cdef inline void find_spare(
    AgentTables w, Int count, Int* reservoirs, Int target, double* spare
) noexcept nogil:
    """Write what more each could bring to a node."""
    for i in range(count):
        way = way_from(w, reservoirs[i], target)
        spare[i] = max(spare_release(w, reservoirs[i], target) - way.toll, 0.0) * way.kept


cdef inline double release_parts(
    AgentTables w, Int count, Int* reservoirs, double* parts, Int reason, Int target
) noexcept nogil:
    added = 0.0
    for i in range(count):
        if parts[i] > 0:  # the way again, since the last may have wetted it or used its outlets
            way = way_from(w, reservoirs[i], target)
            volume = min(way.toll + parts[i] / way.kept, spare_release(w, reservoirs[i], target))
            release_to(w, reservoirs[i], target, volume, reason)
            added += max(volume - way.toll, 0.0) * way.kept
    return added


cdef double spare_release(AgentTables w, Int r, Int target) noexcept nogil:
    """What a reservoir could still release for a node."""
    plan = &w.operator_state[r]
    active = w.reservoir_state[r].storage + plan.arriving - w.reservoirs[r].dead_pool
    return max(min(active - plan.release, spare_outlets(w, r, target)), 0.0)


cdef double spare_outlets(AgentTables w, Int r, Int target) noexcept nogil:
    """Its own, those of any dams on the way, and the room in the channels."""
    dam = &w.reservoirs[r]
    spare, n = dam.max_release - w.operator_state[r].release, w.nodes[dam.node].below
    while n != target:
        if w.nodes[n].kind == RESERVOIR_NODE:
            way, lower = way_from(w, r, n), w.nodes[n].row
            if way.kept > 0 and w.reservoirs[lower].capacity > 0:
                outlets = w.reservoirs[lower].max_release - w.operator_state[lower].release
                spare = min(spare, way.toll + outlets / way.kept)
        else:
            spare = within_channel(w, r, n, spare)
        n = w.nodes[n].below
    return within_channel(w, r, n, spare) if w.nodes[n].kind == GAUGE_NODE else spare


cdef inline double channel_room(AgentTables w, Int n) noexcept nogil:
    """What more could reach a gauge, beside the planned flow and what intakes there are to take."""
    reaching = w.planned[n, <Int> STEADY] + w.duties[n].taken
    return max(w.gauges[w.nodes[n].row].channel_capacity - reaching, 0.0)


cdef inline double within_channel(AgentTables w, Int r, Int n, double release) noexcept nogil:
    if w.gauges[w.nodes[n].row].channel_capacity == INFINITY:
        return release
    way = way_from(w, r, n)
    return min(release, way.toll + channel_room(w, n) / way.kept) if way.kept > 0 else release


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
        if w.nodes[n].kind == GAUGE_NODE and w.gauges[w.nodes[n].row].channel_capacity < INFINITY:
            volume = min(volume, channel_room(w, n))
