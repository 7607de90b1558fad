# What districts ask for (eqs. 19 and 24-28 of Zeff et al. 2021).

from ..hydrology.conditions cimport Int
from .world cimport World


cdef void offer_turnback(World w) noexcept nogil
cdef void request_water(World w) noexcept nogil
cdef void request_banking(World w) noexcept nogil
cdef void request_recovery(World w) noexcept nogil
cdef double recoverable(World w, Int s) noexcept nogil
cdef double recovery_capacity(World w, Int u) noexcept nogil
cdef double usable(World w, Int a) noexcept nogil
cdef Int lack_of_supply(World w, Int u) noexcept nogil
cpdef double scheduled_share(double supply, double remaining, double pace) noexcept nogil
cpdef double recovery_request(
    double demand, double need, double supply, double recoverable, double pace
) noexcept nogil
