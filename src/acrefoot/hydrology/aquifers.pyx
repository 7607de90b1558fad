"""Darcy flow between cells and to streams, implicit in time, so that any step is stable."""

import numpy as np

cdef Int MOST_TURNS = 50
cdef double row[64]  # as large as any row

#: The NumPy type of each table's rows.
ROWS = {
    "aquifers": np.asarray(<Aquifer[:1]> <void*> row).dtype,
    "contacts": np.asarray(<Contact[:1]> <void*> row).dtype,
    "streams": np.asarray(<Stream[:1]> <void*> row).dtype,
    "aquifer_state": np.asarray(<AquiferState[:1]> <void*> row).dtype,
    "contact_state": np.asarray(<ContactState[:1]> <void*> row).dtype,
    "stream_state": np.asarray(<StreamState[:1]> <void*> row).dtype,
}


cdef class Aquifers:
    pass


cpdef void solve_heads(Aquifers g, double days) noexcept nogil:
    """Move the heads on, given each cell's daily recharge and pumping and each stream's stage.

    Flows are straight lines in the heads, with kinks. Newton's method is exact once no kink is crossed.
    """
    cdef bint has_crossed
    for a in range(g.aquifers.shape[0]):
        g.rises[a] = 0
    find_flows(g)
    for _ in range(MOST_TURNS):
        write_equations(g, days)
        eliminate(g.diagonals, g.residuals)
        for a in range(g.aquifers.shape[0]):
            g.rises[a] += g.residuals[g.aquifers[a].slot]
        has_crossed = find_flows(g)
        if not has_crossed:
            break
    for a in range(g.aquifers.shape[0]):
        state = &g.aquifer_state[a]
        state.head += g.rises[a]
        state.depth = g.aquifers[a].surface - state.head
        state.change = g.aquifers[a].storativity * g.rises[a] / days


cdef void cut_stream(Aquifers g, Int s, double flow) noexcept nogil:
    """A stream that ran dry in the day gave less than was solved for."""
    a = g.streams[s].aquifer
    state, less = &g.aquifer_state[a], g.stream_state[s].flow - flow
    g.stream_state[s].flow = flow
    state.exchange -= less
    state.change -= less
    state.head -= less / g.aquifers[a].storativity
    state.depth = g.aquifers[a].surface - state.head


cdef inline double head(Aquifers g, Int a) noexcept nogil:
    return g.aquifer_state[a].head + g.rises[a]


cdef bint find_flows(Aquifers g) noexcept nogil:
    """Return whether any has crossed a kink."""
    cdef bint has_crossed = False, follows
    cdef Int above
    for a in range(g.aquifers.shape[0]):
        g.aquifer_state[a].exchange = g.aquifer_state[a].underflow = 0
    for c in range(g.contacts.shape[0]):
        contact, between = &g.contacts[c], &g.contact_state[c]
        first = max(head(g, contact.first), contact.floor)
        second = max(head(g, contact.second), contact.floor)
        above = (first > contact.floor) + 2 * (second > contact.floor)
        has_crossed |= above != between.are_above
        between.are_above, between.flow = above, contact.conductance * (first - second)
        g.aquifer_state[contact.first].underflow -= between.flow
        g.aquifer_state[contact.second].underflow += between.flow
    for s in range(g.streams.shape[0]):
        stream, state = &g.streams[s], &g.stream_state[s]
        # Leakage levels off once the water table is below the bed (eq. 8).
        leakage = stream.conductance * (state.stage - max(head(g, stream.aquifer), stream.bed))
        follows = head(g, stream.aquifer) > stream.bed and leakage < state.most
        has_crossed |= follows != state.is_connected
        state.is_connected, state.flow = follows, min(leakage, state.most)
        g.aquifer_state[stream.aquifer].exchange += state.flow
    return has_crossed


cdef void write_equations(Aquifers g, double days) noexcept nogil:
    """Row i holds the columns from i - reach to i + reach."""
    cdef Int reach = g.diagonals.shape[1] // 2
    for a in range(g.aquifers.shape[0]):
        i, state, storing = g.aquifers[a].slot, &g.aquifer_state[a], g.aquifers[a].storativity / days
        for k in range(g.diagonals.shape[1]):
            g.diagonals[i, k] = 0
        g.diagonals[i, reach] = storing
        gained = state.recharge - state.pumping + state.exchange + state.underflow
        g.residuals[i] = gained - storing * g.rises[a]
    for c in range(g.contacts.shape[0]):
        contact = &g.contacts[c]
        i, j = g.aquifers[contact.first].slot, g.aquifers[contact.second].slot
        if g.contact_state[c].are_above & 1:
            g.diagonals[i, reach] += contact.conductance
            g.diagonals[j, reach + i - j] -= contact.conductance
        if g.contact_state[c].are_above & 2:
            g.diagonals[j, reach] += contact.conductance
            g.diagonals[i, reach + j - i] -= contact.conductance
    for s in range(g.streams.shape[0]):
        if g.stream_state[s].is_connected:
            g.diagonals[g.aquifers[g.streams[s].aquifer].slot, reach] += g.streams[s].conductance


cdef void eliminate(double[:, ::1] band, double[::1] values) noexcept nogil:
    """Solve in place. The diagonal outweighs its column, so no pivoting is needed."""
    cdef Int count = band.shape[0], reach = band.shape[1] // 2, i, j, k, last
    for i in range(count):
        last = min(reach, count - 1 - i)
        for j in range(1, last + 1):
            factor = band[i + j, reach - j] / band[i, reach]
            if factor != 0:
                values[i + j] -= factor * values[i]
                for k in range(1, last + 1):
                    band[i + j, reach - j + k] -= factor * band[i, reach + k]
    for i in range(count - 1, -1, -1):
        for k in range(1, min(reach, count - 1 - i) + 1):
            values[i] -= band[i, reach + k] * values[i + k]
        values[i] /= band[i, reach]
