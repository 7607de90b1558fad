# The audit of soil water and groundwater.

from .audit_tables cimport AuditTables


cdef void note_opening_land(AuditTables w) noexcept nogil
cdef void check_land(AuditTables w) noexcept nogil
