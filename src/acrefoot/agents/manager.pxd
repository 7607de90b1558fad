# How contract managers allocate (eq. 17 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void allocate(AgentTables w) noexcept nogil


cdef inline double announced(AgentTables w, Int c) noexcept nogil:
    """The allocation that users plan on: until the autumn is over, still last year's."""
    state = &w.contract_state[c]
    return state.last_allocation if w.clock_state[0].day <= w.contracts[c].autumn_until else state.allocation
