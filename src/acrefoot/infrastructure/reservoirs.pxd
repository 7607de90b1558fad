# What a reservoir can physically do.

from ..numerics cimport Int
from .tables cimport InfrastructureTables, ReservoirState


cdef void fill_reservoirs(InfrastructureTables w) noexcept nogil
cdef void release_to_river(InfrastructureTables w, Int r, double request) noexcept nogil
cpdef double river_release(
    double request, double storage, double dead_pool, double capacity, double max_release
) noexcept nogil


cdef inline void take_in(InfrastructureTables w, Int r, double volume) noexcept nogil:
    w.reservoir_state[r].inflow += volume
    w.reservoir_state[r].storage += volume


cdef inline double storage_at_dawn(InfrastructureTables w, Int r) noexcept nogil:
    """Before any water has been released or delivered today."""
    cdef ReservoirState* lake = &w.reservoir_state[r]
    return lake.storage - lake.inflow + lake.evaporation + lake.diverted


cdef inline double active_storage(InfrastructureTables w, Int r) noexcept nogil:
    return max(w.reservoir_state[r].storage - w.reservoirs[r].dead_pool, 0.0)
