# Private wells, and where the water on each user's land goes: eqs. 14-32 of Daza and Peralta (1994).

from .audit_tables cimport AuditTables


cdef void pump_wells(AuditTables w) noexcept nogil
cdef void water_fields(AuditTables w) noexcept nogil
