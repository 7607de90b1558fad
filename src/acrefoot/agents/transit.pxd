# What a reservoir's release will find at a node below it, with the water that is already on its way.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef bint has_transit(AgentTables w) noexcept nogil
cdef double days_to(AgentTables w, Int node, Int target) noexcept nogil
cdef double flow_met(AgentTables w, Int r, Int target, Int rank) noexcept nogil
cdef double needed_later(AgentTables w, Int node) noexcept nogil
cdef void require_on_arrival(AgentTables w) noexcept nogil
