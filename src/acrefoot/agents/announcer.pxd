# How contract managers announce allocations on dates.

from .tables cimport AgentTables


cdef bint any_announcement(AgentTables w) noexcept nogil
cdef void announce(AgentTables w) noexcept nogil
