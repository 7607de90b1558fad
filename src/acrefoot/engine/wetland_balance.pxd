# The audit of wetlands and their communities.

from .audit_tables cimport AuditTables


cdef void note_opening_wetlands(AuditTables w) noexcept nogil
cdef void check_wetlands(AuditTables w) noexcept nogil
