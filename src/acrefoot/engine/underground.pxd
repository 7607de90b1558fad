# Joins the aquifers to all that reaches them, and to the rivers.

from .audit_tables cimport AuditTables


cdef void flow_underground(AuditTables w) noexcept nogil
cdef void book_yields(AuditTables w) noexcept nogil
