# Turns projects' requests into exports.

from ..agents.tables cimport AgentTables


cdef void run_pumps(AgentTables w) noexcept nogil
