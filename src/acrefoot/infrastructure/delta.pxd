# The delta's water balance, salt line and reverse flow (eqs. 3-4 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport Delta, InfrastructureTables


cdef double delta_use(InfrastructureTables w) noexcept nogil
cdef void enter_delta(InfrastructureTables w) noexcept nogil
cdef void pump(InfrastructureTables w, Int p, double volume) noexcept nogil
cdef void take_for(InfrastructureTables w, Int p, double volume) noexcept nogil
cdef void pump_by_tunnel(InfrastructureTables w, Int p, double volume) noexcept nogil
cdef void leave_delta(InfrastructureTables w) noexcept nogil
cpdef double salt_line(
    double yesterday, double outflow, double constant, double persistence, double slope
) noexcept nogil


cdef inline Int band_of(Delta* delta, double gauge_flow) noexcept nogil:
    cdef Int band = 0
    while band + 1 < delta.band_count and gauge_flow >= delta.band_below[band]:
        band += 1
    return band
