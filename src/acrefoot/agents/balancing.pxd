# Releases that even the storage of two reservoirs.

from .tables cimport AgentTables


cdef void balance_reservoirs(AgentTables w) noexcept nogil
cpdef double balancing_volume(
    double own, double other, double ratio, double lowers, double raises
) noexcept nogil
