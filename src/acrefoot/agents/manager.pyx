"""Contract managers."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today


cdef void allocate(AgentTables w) noexcept nogil:
    """Revise every allocation from its reservoir's yield: water delivered so far, and still available."""
    day = w.clock_state[0].day
    for c in range(w.contracts.shape[0]):
        contract, state = &w.contracts[c], &w.contract_state[c]
        supply = w.operator_state[contract.reservoir].available + w.pool_state[contract.reservoir].drawn_down
        senior, size = 0.0, contract.size
        peer = contract.next_peer
        while peer != c:
            if w.contracts[peer].rank < contract.rank:
                senior += w.contracts[peer].size * most_allocation(w, peer)
            elif w.contracts[peer].rank == contract.rank:
                size += w.contracts[peer].size
            peer = w.contracts[peer].next_peer

        most = most_allocation(w, c)
        revised = allocation(supply, senior, size, most)
        if day <= contract.autumn_until and contract.size > 0:
            revised = max(revised, min(state.last_allocation, contract.autumn_cap / contract.size, most))
        if day > contract.firm_from and w.clock_state[0].steps:
            revised = max(revised, state.proposed)
        state.allocation = state.proposed = revised
        state.pace = today(w, contract.pace)


cdef inline double most_allocation(AgentTables w, Int c) noexcept nogil:
    return INFINITY if w.contracts[c].river_right else today(w, w.contracts[c].most_allocation)


cpdef double allocation(double supply, double senior, double size, double most) noexcept nogil:
    """Seniors fill first, and equals share what is left by size."""
    return min(max(supply - senior, 0.0) / size, most) if size > 0 else 0
