# Turns requests into water moved through the canals, one class of claims at a time.

from ..agents.tables cimport AgentTables


cdef void deliver(AgentTables w) noexcept nogil
cdef void leave_to_wells(AgentTables w) noexcept nogil
