# Calls on rights above a dam, for a minimum flow or a senior below it.

from .tables cimport AgentTables


cdef bint call_past_dams(AgentTables w) noexcept nogil
