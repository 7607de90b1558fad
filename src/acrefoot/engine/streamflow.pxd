# The day's real flow, from the dams to the outfall.

from .audit_tables cimport AuditTables


cdef void set_stages(AuditTables w) noexcept nogil
cdef void run_rivers(AuditTables w) noexcept nogil
