"""Contract managers."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport today
from ..institutions.contract_year cimport days_into
from ..institutions.tables cimport ORDER
from ..numerics cimport NONE, fraction
from .day_plan cimport way_from


cdef void allocate(AgentTables w) noexcept nogil:
    """Revise those that are not announced from the reservoir's yield: water delivered and available."""
    for c in range(w.contracts.shape[0]):
        contract, state = &w.contracts[c], &w.contract_state[c]
        if not is_announced(w, c):
            pool = &w.pool_state[contract.reservoir]
            supply = w.operator_state[contract.reservoir].available + pool.drawn_down + pool.lost
            most = most_allocation(w, c)
            revised = allocation(w, c, max(supply - senior_volume(w, c), 0.0), most)
            state.proposed = state.expected = with_floors(w, c, revised, most)
        state.allocation = state.proposed
        state.pace = today(w, contract.pace)


cdef double with_floors(AgentTables w, Int c, double allocation, double most) noexcept nogil:
    """Early in its year a contract keeps last year's allocation, and late in it the one that it has."""
    contract, state = &w.contracts[c], &w.contract_state[c]
    day = days_into(w, contract.first_month)
    if day <= contract.autumn_until and contract.size > 0:
        allocation = max(allocation, min(state.last_allocation, contract.autumn_cap / contract.size, most))
    if day > contract.firm_from and w.clock_state[0].steps:
        allocation = max(allocation, state.proposed)
    return allocation


cdef void allow_for_losses(AgentTables w) noexcept nogil:
    """Water that goes down the river to a holder takes more from the lake than its account is charged."""
    for c in range(w.contracts.shape[0]):
        w.contract_state[c].size = w.contracts[c].size
        w.pool_state[w.contracts[c].reservoir].lost = 0
    for d in range(w.diversions.shape[0]):
        diversion, route = &w.diversions[d], &w.routes[w.diversions[d].route]
        kept = way_from(w, diversion.suppliers[0], diversion.node).kept if route.purpose == ORDER else 1.0
        for k in range(route.first_call, route.end_call if 0 < kept < 1 else 0):
            a = w.calls[k].account
            if not is_ordered_before(w, a, d):
                terms, account = &w.accounts[a], &w.account_state[a]
                w.contract_state[terms.contract].size += (1 / kept - 1) * terms.volume
                w.pool_state[terms.reservoir].lost += (1 / kept - 1) * (account.delivered - account.carryover)


cdef inline bint is_ordered_before(AgentTables w, Int a, Int end) noexcept nogil:
    """A holder with several intakes is reckoned at the first."""
    for d in range(end):
        route = &w.routes[w.diversions[d].route]
        for k in range(route.first_call, route.end_call if route.purpose == ORDER else 0):
            if w.calls[k].account == a:
                return True
    return False


cdef double most_allocation(AgentTables w, Int c) noexcept nogil:
    contract = &w.contracts[c]
    most = INFINITY if contract.river_right else today(w, contract.most_allocation)
    return most if contract.makes_up == NONE else min(most, share_called(w, c))


cdef inline double share_called(AgentTables w, Int c) noexcept nogil:
    """Of a standby contract: what the other is expected to lack, or else what has been drawn already."""
    other, size = w.contracts[c].makes_up, w.contracts[c].size
    lack = today(w, w.contracts[other].most_allocation) - w.contract_state[other].expected
    called = lack * w.contracts[other].size if w.clock_state[0].steps else 0
    drawn = 0.0
    for a in range(w.accounts.shape[0] if w.contract_state[c].proposed > 0 else 0):
        if w.accounts[a].contract == c:
            drawn += w.account_state[a].delivered / (1 - w.contract_state[c].unseen)
    return fraction(max(called, drawn), size)


cdef inline double senior_volume(AgentTables w, Int c) noexcept nogil:
    """What the contracts of higher rank take before it gets any."""
    volume, peer = 0.0, w.contracts[c].next_peer
    while peer != c:
        if w.contracts[peer].rank < w.contracts[c].rank and w.contracts[peer].size > 0:
            volume += w.contract_state[peer].size * most_allocation(w, peer)
        peer = w.contracts[peer].next_peer
    return volume


cdef inline double allocation(AgentTables w, Int c, double supply, double most) noexcept nogil:
    """Equals share a supply by size, and what a cap denies to one goes to the others.

    The common allocation is raised in rounds, each of which sets aside those whose caps it has passed.
    """
    contract = &w.contracts[c]
    cdef double common = 0
    while contract.size > 0 and common < most:
        left, size, peer = supply, w.contract_state[c].size, contract.next_peer
        while peer != c:
            if w.contracts[peer].rank == contract.rank:
                cap = most_allocation(w, peer)
                if cap < common:
                    left -= cap * w.contract_state[peer].size
                else:
                    size += w.contract_state[peer].size
            peer = w.contracts[peer].next_peer
        if left / size <= common:
            break
        common = left / size
    return min(common, most)
