# Releases from storage for somewhere down the river.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void meet_standards(AgentTables w, Int first, Int end, bint is_delayed) noexcept nogil
cdef double add_releases(
    AgentTables w, double total, Int count, Int* reservoirs, double* weights, Int reason, Int target
) noexcept nogil
cdef double spare_release(AgentTables w, Int r, Int target) noexcept nogil
cdef double spare_outlets(AgentTables w, Int r, Int target) noexcept nogil
