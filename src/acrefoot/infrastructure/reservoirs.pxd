# What a reservoir can physically do.

from ..hydrology.conditions cimport Int
from .works cimport Works


cdef void fill_reservoirs(Works w) noexcept nogil
cdef void release_to_river(Works w, Int r, double request) noexcept nogil
cpdef double lake_evaporation(double when_full, double storage, double capacity) noexcept nogil
cpdef double river_release(
    double request, double storage, double dead_pool, double capacity, double max_release
) noexcept nogil


cdef inline double active_storage(Works w, Int r) noexcept nogil:
    return max(w.reservoir_state[r].storage - w.reservoirs[r].dead_pool, 0.0)
