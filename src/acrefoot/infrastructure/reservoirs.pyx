"""Reservoirs: inflow, evaporation, outlets and spillways."""

from ..hydrology.calendar cimport today
from .lakes cimport net_evaporation


cdef void fill_reservoirs(InfrastructureTables w) noexcept nogil:
    """Add today's inflow, and take evaporation and local diversions."""
    for r in range(w.reservoirs.shape[0]):
        dam, lake = &w.reservoirs[r], &w.reservoir_state[r]
        demanded = net_evaporation(w, r)
        # Inflow worked out from lake levels can be negative, but cannot take more than is there.
        lake.inflow = max(w.series_state[dam.inflow].today, -lake.storage)
        lake.storage += lake.inflow
        lake.evaporation = min(demanded, lake.storage)
        lake.storage -= lake.evaporation
        lake.diverted = min(today(w, dam.diversion), active_storage(w, r))
        lake.storage -= lake.diverted
        lake.delivered = lake.arrived = lake.filled = 0


cdef void release_to_river(InfrastructureTables w, Int r, double request) noexcept nogil:
    dam, lake = &w.reservoirs[r], &w.reservoir_state[r]
    lake.to_river = river_release(request, lake.storage, dam.dead_pool, dam.capacity, dam.max_release)
    lake.storage -= lake.to_river
    lake.release = lake.diverted + lake.delivered + lake.to_river


cpdef double river_release(
    double request, double storage, double dead_pool, double capacity, double max_release
) noexcept nogil:
    """As much of a request as the outlets and the dead pool allow, or the spill if that is more."""
    return max(min(request, max_release, storage - dead_pool), storage - capacity, 0.0)
