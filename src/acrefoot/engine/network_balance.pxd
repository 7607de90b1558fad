# The audit of surface water: each node from its links, and the whole from the forcing to the outfall.

from .audit_tables cimport AuditTables


cdef void note_opening_network(AuditTables w) noexcept nogil
cdef void check_network(AuditTables w) noexcept nogil
