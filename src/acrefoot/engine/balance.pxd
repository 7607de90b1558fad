# The daily balance of every store and account.

from .audit_tables cimport AuditTables


cdef void note_opening_stocks(AuditTables w) noexcept nogil
cdef bint balances(AuditTables w) noexcept nogil
