# Members' stakes in groundwater banks.

from ..numerics cimport Int
from .tables cimport Call, InstitutionTables


cdef void open_banks(InstitutionTables w) noexcept nogil
cdef void close_banks(InstitutionTables w) noexcept nogil
cdef double deposit_space(InstitutionTables w, Call* call, bint owned_only) noexcept nogil
cdef void deposit(InstitutionTables w, Call* call, double volume) noexcept nogil
cdef double well_space(InstitutionTables w, Int s, bint owned_only) noexcept nogil
cdef void withdraw(InstitutionTables w, Int s, double volume) noexcept nogil
