"""Contract managers."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today


cdef void allocate(AgentTables w) noexcept nogil:
    """Revise every allocation from its reservoir's yield: water delivered so far, and still available."""
    day = w.clock_state[0].day
    for c in range(w.contracts.shape[0]):
        contract, state = &w.contracts[c], &w.contract_state[c]
        supply = w.operator_state[contract.reservoir].available + w.pool_state[contract.reservoir].drawn_down
        most = most_allocation(w, c)
        revised = allocation(w, c, max(supply - senior_volume(w, c), 0.0), most)
        if day <= contract.autumn_until and contract.size > 0:
            revised = max(revised, min(state.last_allocation, contract.autumn_cap / contract.size, most))
        if day > contract.firm_from and w.clock_state[0].steps:
            revised = max(revised, state.proposed)
        state.allocation = state.proposed = revised
        state.pace = today(w, contract.pace)


cdef inline double most_allocation(AgentTables w, Int c) noexcept nogil:
    return INFINITY if w.contracts[c].river_right else today(w, w.contracts[c].most_allocation)


cdef inline double senior_volume(AgentTables w, Int c) noexcept nogil:
    """What the contracts of higher rank take before it gets any."""
    volume, peer = 0.0, w.contracts[c].next_peer
    while peer != c:
        if w.contracts[peer].rank < w.contracts[c].rank and w.contracts[peer].size > 0:
            volume += w.contracts[peer].size * most_allocation(w, peer)
        peer = w.contracts[peer].next_peer
    return volume


cdef inline double allocation(AgentTables w, Int c, double supply, double most) noexcept nogil:
    """Equals share a supply by size, and what a cap denies to one goes to the others.

    The common allocation is raised in rounds, each of which sets aside those whose caps it has passed.
    """
    contract = &w.contracts[c]
    cdef double common = 0
    while contract.size > 0 and common < most:
        left, size, peer = supply, contract.size, contract.next_peer
        while peer != c:
            if w.contracts[peer].rank == contract.rank:
                cap = most_allocation(w, peer)
                if cap < common:
                    left -= cap * w.contracts[peer].size
                else:
                    size += w.contracts[peer].size
            peer = w.contracts[peer].next_peer
        if left / size <= common:
            break
        common = left / size
    return min(common, most)
