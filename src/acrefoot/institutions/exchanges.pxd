# Trades on paper, which move no water.

from ..numerics cimport Int
from .tables cimport InstitutionTables


cdef double host_repayment(InstitutionTables w, Int s) noexcept nogil
cdef void repay_from_hosts(InstitutionTables w) noexcept nogil
cdef void sell_balances(InstitutionTables w) noexcept nogil
cdef void open_swaps(InstitutionTables w) noexcept nogil
cdef void close_swaps(InstitutionTables w) noexcept nogil
