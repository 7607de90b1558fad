# Wetlands in the daily loop.

from .audit_tables cimport AuditTables


cdef void open_wetlands(AuditTables w) noexcept nogil
cdef void step_wetlands(AuditTables w, double month_length) noexcept nogil
