"""A right stops when its holders have enough, or else at its own terms, a full canal or the river's flow."""

from ..institutions.rights cimport right_left
from ..institutions.tables cimport FIELDS, Limit
from ..institutions.ways cimport bottleneck
from ..numerics cimport NONE

cdef enum:  # passes, since a right that serves districts and fills lakes has a diversion for each
    FORGET, FIND, KEEP


cdef void note_right_limits(AgentTables w, Int first, Int end, bint is_late) noexcept nogil:
    """Of the rights of some diversions. Late in the day, only of those that have since taken more."""
    cdef Int turn
    for turn in range(FORGET if is_late else FIND, KEEP + 1):
        for d in range(first, end):
            route = &w.routes[w.diversions[d].route]
            for k in range(route.first_call, route.end_call):
                if w.calls[k].right == NONE:
                    continue
                state = &w.right_state[w.calls[k].right]
                if is_late and state.diverted <= state.noted:
                    continue
                if turn == FORGET:
                    state.limit, state.limit_at = Limit.DEMAND, NONE
                elif turn == KEEP:
                    state.noted = state.diverted
                elif is_short(w, &w.calls[k]):
                    note_cause(w, route, &w.calls[k])


cdef inline bint is_short(AgentTables w, Call* call) noexcept nogil:
    link = w.users[call.user].fields if call.sink == FIELDS else w.reservoirs[call.reservoir].inlet
    return w.link_state[link].room > 1e-9 * w.link_state[link].flow


cdef void note_cause(AgentTables w, Route* route, Call* call) noexcept nogil:
    """While any holder could have had more, it is the river that limits the right, and not a canal."""
    state, link = &w.right_state[call.right], bottleneck(w, route, call.point)
    if right_left(w, call.right) <= 1e-9 * state.diverted:
        state.limit = Limit.RIGHT_USED
    elif link == NONE:
        state.limit, state.limit_at = Limit.RIVER_FLOW, NONE
    elif state.limit == Limit.DEMAND:
        state.limit, state.limit_at = Limit.CANAL_CAPACITY, link
