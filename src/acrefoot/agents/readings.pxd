# What indices read from the system at dawn: storage, elevation, recent flow, and projections.

from .tables cimport AgentTables


cdef void read_system(AgentTables w) noexcept nogil
