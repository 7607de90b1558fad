"""A lake keeps what reaches it. But where it would pass more on today, rights above it must give way.

That is when it is spilling, when it passes all of its inflow, or when it is empty and owes a release.
"""

from ..hydrology.calendar cimport today
from ..infrastructure.network cimport way_down
from ..infrastructure.tables cimport RESERVOIR_NODE
from ..institutions.standards cimport required_flow
from ..numerics cimport NONE, Int, at_least
from .day_plan cimport STEADY, has_standards, plan_of, way_from
from .diverter cimport claim
from .suppliers cimport spare_outlets, spare_release


cdef bint call_past_dams(AgentTables w) noexcept nogil:
    """Make one call at most. Return whether there was one, so that the plan must be made again."""
    for n in range(w.nodes.shape[0]):
        if has_standards(w, n) and not at_least(w.planned[n, <Int> STEADY], required_flow(w, n)):
            standard = &w.standards[2 * w.nodes[n].row]
            lack = min(required_flow(w, n) - w.planned[n, <Int> STEADY], standard.most_supplied)
            for i in range(standard.supplier_count):
                if call_for_standard(w, standard.suppliers[i], n, lack):
                    return True
    for r in range(w.reservoirs.shape[0]):
        if taken_above(w, r, NONE) > 0 and call_for_seniors(w, r):
            return True
    return False


cdef double taken_above(AgentTables w, Int r, Int rank) noexcept nogil:
    """What more would reach a lake, if the rights after a rank took none on the stretch above it."""
    n, taken = w.reservoirs[r].node, 0.0
    for d in range(w.stretches[n].first_right, w.stretches[n].end):
        if w.diversions[d].rank > rank and w.draws[d].planned > 0:
            way = way_down(w, plan_of(w), STEADY, w.diversions[d].node, n)
            taken += max(w.draws[d].planned - way.toll, 0.0) * way.kept
    return taken


cdef inline double water_in(AgentTables w, Int r) noexcept nogil:
    return w.reservoir_state[r].storage + w.operator_state[r].arriving


cdef inline bint is_empty(AgentTables w, Int r) noexcept nogil:
    return at_least(w.reservoirs[r].dead_pool + w.operator_state[r].release, water_in(w, r))


cdef inline bint call(AgentTables w, Int r, double more) noexcept nogil:
    """Ask for more to arrive, unless that is only rounding, or was asked already and did not come."""
    duty, arriving = &w.duties[w.reservoirs[r].node], w.operator_state[r].arriving
    if at_least(max(arriving, duty.called), arriving + more):
        return False
    duty.called = arriving + more
    return True


cdef inline bint call_for_standard(AgentTables w, Int r, Int target, double lack) noexcept nogil:
    way, taken = way_from(w, r, target), taken_above(w, r, NONE)
    if way.kept <= 0 or not is_empty(w, r):
        return False
    dead = max(w.reservoirs[r].dead_pool - water_in(w, r), 0.0)
    passed = min(way.toll + lack / way.kept, spare_outlets(w, r, target), taken - dead)
    return passed > way.toll and call(w, r, dead + passed)


cdef bint call_for_seniors(AgentTables w, Int r) noexcept nogil:
    """Each right below is owed what it and its seniors lack, as far as its juniors above the lake take it."""
    cdef double more = 0, lack
    for d in range(w.diversions.shape[0]):
        w.draws[d].ordered = lack_at_dam(w, r, d) if w.diversions[d].rank != NONE else 0
    for d in range(w.diversions.shape[0]):
        if w.draws[d].ordered > 0:
            lack = 0
            for e in range(w.diversions.shape[0]):
                lack += w.draws[e].ordered if w.diversions[e].rank <= w.diversions[d].rank else 0
            more = max(more, min(lack, taken_above(w, r, w.diversions[d].rank)))
    return more > 0 and call(w, r, more)


cdef double lack_at_dam(AgentTables w, Int r, Int d) noexcept nogil:
    """What a dam would have to pass on for a diversion to have all that it wants, if it would."""
    cdef Int n = w.reservoirs[r].node, target = w.diversions[d].node
    cdef double lack = claim(w, d, False)
    cdef bint is_backer = False
    if lack <= 0:
        return 0
    for e in range(w.diversions.shape[0]):
        for i in range(w.diversions[e].supplier_count if w.diversions[e].backs == d else 0):
            backer = w.diversions[e].suppliers[i]
            way = way_from(w, backer, target)
            lack -= max(spare_release(w, backer, target) - way.toll, 0.0) * way.kept
            is_backer = is_backer or backer == r
    is_backer = is_backer and water_in(w, r) >= w.reservoirs[r].dead_pool
    while n != target:
        if w.nodes[n].below == NONE:
            return 0
        if w.nodes[n].kind == RESERVOIR_NODE and not (is_backer or passes_more(w, w.nodes[n].row)):
            return 0
        n = w.nodes[n].below
    way = way_from(w, r, target)
    if lack <= 0 or way.kept <= 0:
        return 0
    lack = way.toll + (lack + max(-w.planned[target, <Int> STEADY], 0.0)) / way.kept
    return min(lack, spare_outlets(w, r, target) - spare_release(w, r, target)) if is_backer else lack


cdef inline bint passes_more(AgentTables w, Int r) noexcept nogil:
    """Whether all of any further inflow would go on down the river today."""
    dam, plan = &w.reservoirs[r], &w.operator_state[r]
    if at_least(water_in(w, r) - plan.release, dam.capacity + plan.most_drawn):
        return True
    cdef bint is_open = plan.release < dam.max_release and water_in(w, r) - plan.release >= dam.dead_pool
    cdef bint is_set_by_inflow = at_least(w.reservoir_state[r].inflow + plan.arriving, plan.release)
    return is_open and is_set_by_inflow and today(w, w.operators[r].pass_inflow) >= 1
