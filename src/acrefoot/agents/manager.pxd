# How contract managers allocate day by day (eq. 17 of Zeff et al. 2021), and the limits on any allocation.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void allow_for_losses(AgentTables w) noexcept nogil
cdef void allocate(AgentTables w) noexcept nogil
cdef double most_allocation(AgentTables w, Int c) noexcept nogil
cdef double with_floors(AgentTables w, Int c, double allocation, double most) noexcept nogil


cdef inline bint is_announced(AgentTables w, Int c) noexcept nogil:
    return w.announcers[w.contracts[c].reservoir].date_count > 0


cdef inline double planned_on(AgentTables w, Int c) noexcept nogil:
    """The allocation that users plan on. If it changes daily, that is last year's until autumn is over."""
    state = &w.contract_state[c]
    if is_announced(w, c):
        return state.expected if w.clock_state[0].steps else state.last_allocation
    return state.last_allocation if w.clock_state[0].day <= w.contracts[c].autumn_until else state.allocation


cdef inline double awaited_share(AgentTables w, Int c) noexcept nogil:
    """What its holders expect later announcements to add to a contract's allocation."""
    state = &w.contract_state[c]
    return (state.expected - state.proposed) * (1 - state.unseen)
