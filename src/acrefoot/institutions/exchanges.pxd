# Trades on paper, which move no water.

from ..hydrology.conditions cimport Int
from .ledger cimport Ledger


cdef double host_repayment(Ledger w, Int s) noexcept nogil
cdef void repay_from_hosts(Ledger w) noexcept nogil
cdef void sell_balances(Ledger w) noexcept nogil
cdef void open_swaps(Ledger w) noexcept nogil
cdef void close_swaps(Ledger w) noexcept nogil
