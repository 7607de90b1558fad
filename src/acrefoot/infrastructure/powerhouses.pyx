"""Powerhouses."""

from libc.math cimport cbrt

from ..numerics cimport NONE, Int, fraction
from .tables cimport Powerhouse


cdef void run_powerhouses(InfrastructureTables w) noexcept nogil:
    """Each works on the mean of the day's opening and closing storage."""
    for h in range(w.powerhouses.shape[0]):
        house = &w.powerhouses[h]
        storage = capacity = let_out = inflow = 0.0
        for k in range(house.reservoir_count):
            lake = &w.reservoir_state[house.reservoirs[k]]
            storage += lake.storage - (lake.inflow - lake.evaporation - lake.release) / 2
            capacity += w.reservoirs[house.reservoirs[k]].capacity
            let_out += house.river * lake.to_river + house.canals * lake.delivered
            inflow += lake.inflow
        if house.plant == NONE:
            intensity = house.output * head(house.head, house.lake_depth, storage, capacity)
        else:  # what arrives and leaves on one day passes the lake by
            lifted, let_out = max(inflow - let_out, 0.0), max(let_out - inflow, 0.0)
            w.pumping_plant_state[house.plant].energy = lifted * at_storage(house, house.pumping, storage)
            intensity = at_storage(house, house.generation, storage)
        w.powerhouse_state[h].energy = min(intensity * min(let_out, house.turbine_limit), house.rating)


cpdef double head(double when_full, double lake_depth, double storage, double capacity) noexcept nogil:
    """The depth of a lake that widens and lengthens as it rises grows with the cube root of its volume."""
    return max(when_full - lake_depth * (1 - cbrt(fraction(storage, capacity))), 0.0)


cdef inline double at_storage(Powerhouse* house, double* values, double storage) noexcept nogil:
    """Straight lines between the points, and level beyond them."""
    cdef Int i = 0
    while i + 1 < house.point_count and storage >= house.storages[i + 1]:
        i += 1
    if i + 1 >= house.point_count:
        return values[i]
    weight = fraction(storage - house.storages[i], house.storages[i + 1] - house.storages[i])
    return values[i] + weight * (values[i + 1] - values[i])
