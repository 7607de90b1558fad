# Members' stakes in groundwater banks.

from ..hydrology.conditions cimport Int
from .ledger cimport Call, Ledger


cdef void open_banks(Ledger w) noexcept nogil
cdef void close_banks(Ledger w) noexcept nogil
cdef double deposit_space(Ledger w, Call* call, bint owned_only) noexcept nogil
cdef void deposit(Ledger w, Call* call, double volume) noexcept nogil
cdef double well_space(Ledger w, Int s, bint owned_only) noexcept nogil
cdef void withdraw(Ledger w, Int s, double volume) noexcept nogil
