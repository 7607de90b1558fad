"""Shares the flow of a stretch of river among its intakes. A stretch ends at a reservoir, or at the delta."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today
from ..hydrology.tables cimport is_day
from ..infrastructure.network cimport at
from ..numerics cimport NONE
from .tables cimport Limit


cdef void open_rights(InstitutionTables w) noexcept nogil:
    """Nothing has been taken yet today."""
    for k in range(w.rights.shape[0]):
        w.right_state[k].diverted, w.right_state[k].limit, w.right_state[k].limit_at = 0, Limit.DEMAND, NONE
        if is_day(&w.clock_state[0], 0):
            w.right_state[k].this_year = 0
    for n in range(w.nodes.shape[0]):
        w.duties[n].taken = 0


cdef double right_left(InstitutionTables w, Int right) noexcept nogil:
    """What may still be taken under a right today. An intake with no right has no such limit."""
    if right == NONE:
        return INFINITY
    terms, state = &w.rights[right], &w.right_state[right]
    flow = INFINITY if terms.flow == NONE else today(w, terms.flow)
    if terms.bypass or terms.needs_excess:
        flow = min(flow, state.allowed)
    return max(min(flow, terms.volume - state.this_year) - state.diverted, 0.0)


cdef void share_river(InstitutionTables w, Flows flows, Int column, Int first, Int end) noexcept nogil:
    """Grant some diversions of one rank the same share of what they want, as far as each can be served.

    The share rises until a node has no more to spare. Those above it stop there, and the others go on.
    """
    for d in range(first, end):
        w.draws[d].granted = 0
    for _ in range(w.nodes.shape[0] + 1):
        if not spread_loads(w, flows, column, first, end):
            return
        met = 1.0
        for n in range(w.nodes.shape[0]):
            if w.duties[n].load > 0 and spare(w, flows, column, n) > 0:
                met = min(met, spare(w, flows, column, n) / w.duties[n].load)
        for n in range(w.nodes.shape[0]):
            lower(w, flows, column, n, met * w.duties[n].load)
        for d in range(first, end):
            draw = &w.draws[d]
            draw.granted += met * draw.wanted
            w.duties[w.diversions[d].node].taken += met * draw.wanted
            draw.wanted *= 1 - met


cdef inline double spare(InstitutionTables w, Flows flows, Int column, Int n) noexcept nogil:
    return at(flows, n)[column] - w.duties[n].required


cdef inline void lower(InstitutionTables w, Flows flows, Int column, Int n, double volume) noexcept nogil:
    """What rounding would leave to spare is taken too."""
    at(flows, n)[column] -= volume
    if abs(spare(w, flows, column, n)) < 1e-12 * (volume + w.duties[n].required) and volume > 0:
        at(flows, n)[column] = w.duties[n].required


cdef bint spread_loads(InstitutionTables w, Flows flows, Int column, Int first, Int end) noexcept nogil:
    """Note what each node would lose if the diversions had all that they want. Return whether any would."""
    cdef bint has_load = False
    for n in range(w.nodes.shape[0]):
        w.duties[n].load = 0
    for d in range(first, end):
        if w.draws[d].wanted <= 0 or is_called_out(w, flows, column, d):
            w.draws[d].wanted = 0
            continue
        has_load, n, load = True, w.diversions[d].node, w.draws[d].wanted
        while True:
            w.duties[n].load += load
            if n == w.diversions[d].last or spare(w, flows, column, n) <= 0:
                break
            n = w.nodes[n].below
            load *= w.duties[n].passed
    return has_load


cdef bint is_called_out(InstitutionTables w, Flows flows, Int column, Int d) noexcept nogil:
    """Whether a minimum flow or a senior needs all that is left. One beyond a dry reach has no call on it."""
    cdef Int n = w.diversions[d].node
    while spare(w, flows, column, n) > 0:
        if n == w.diversions[d].last:
            return False
        n = w.nodes[n].below
        if w.duties[n].passed <= 0:
            return False
    return n == w.diversions[d].node or w.duties[n].required > 0 or w.duties[n].taken > 0


cdef void take_from_river(InstitutionTables w, Flows flows, Int column, Int d, double volume) noexcept nogil:
    """With no regard to rank. A negative volume puts back water that a canal could not carry."""
    cdef Int n = w.diversions[d].node
    w.duties[n].taken += volume
    while True:
        flow = at(flows, n) + column
        before = max(flow[0], 0.0)
        flow[0] -= volume
        if n == w.diversions[d].last:
            return
        n = w.nodes[n].below
        volume = w.duties[n].passed * (before - max(flow[0], 0.0))
