# Turns operators' requests into releases, river flows and exports.

from ..agents.tables cimport AgentTables


cdef void release_from_dams(AgentTables w) noexcept nogil
cdef void route_and_export(AgentTables w) noexcept nogil
