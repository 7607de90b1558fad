# A wetland that lies in the reach of a gauge.

from ..numerics cimport Int
from .audit_tables cimport AuditTables


cdef void exchange_at_dawn(AuditTables w) noexcept nogil
cdef void exchange_later(AuditTables w) noexcept nogil
cdef double settle_with_river(AuditTables w, Int i) noexcept nogil
