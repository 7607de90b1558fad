"""Powerhouses."""

from libc.math cimport cbrt, isnan

from ..hydrology.calendar cimport today
from ..numerics cimport NONE
from .curves cimport elevation_at, interpolate

cdef int ROUNDS = 20  # each of which leaves a small share of the error in the head


cdef void run_powerhouses(InfrastructureTables w) noexcept nogil:
    for h in range(w.powerhouses.shape[0]):
        house = &w.powerhouses[h]
        energy = run_at_dam(w, house) if house.gauge == NONE else run_of_river(w, house)
        w.powerhouse_state[h].energy = min(energy, house.rating)


cdef inline double run_of_river(InfrastructureTables w, Powerhouse* house) noexcept nogil:
    bypass = max(today(w, house.bypasses[0]), today(w, house.bypasses[1]))
    flow = max(w.gauge_state[house.gauge].flow - bypass, 0.0)
    return house.output * house.head * min(flow, house.turbine_limit)


cdef inline double run_at_dam(InfrastructureTables w, Powerhouse* house) noexcept nogil:
    """It works on the mean of the day's opening and closing storage."""
    storage = capacity = let_out = inflow = diverted = 0.0
    for k in range(house.reservoir_count):
        lake = &w.reservoir_state[house.reservoirs[k]]
        storage += lake.storage - (lake.inflow - lake.evaporation - lake.release) / 2
        capacity += w.reservoirs[house.reservoirs[k]].capacity
        let_out += house.river * lake.to_river + house.canals * lake.delivered
        inflow += lake.inflow
        diverted += lake.diverted
    if house.plant == NONE:
        intensity = house.output * max(head(w, house, min(storage, capacity)), 0.0)
    else:  # what arrives and leaves on one day passes the lake by
        let_out += house.canals * diverted
        lifted, let_out = max(inflow - let_out, 0.0), max(let_out - inflow, 0.0)
        pumping = interpolate(storage, house.storages, house.pumping, house.point_count)
        w.pumping_plant_state[house.plant].energy = lifted * pumping
        intensity = interpolate(storage, house.storages, house.generation, house.point_count)
    return intensity * min(let_out, house.turbine_limit)


cdef double flow_for(
    InfrastructureTables w, Powerhouse* house, double energy, double opening, double water
) noexcept nogil:
    """The day's flow that makes some energy, where the lake would otherwise close with `water` in it."""
    capacity, flow = w.reservoirs[house.reservoirs[0]].capacity, 0.0
    for _ in range(ROUNDS):
        intensity = house.output * head(w, house, min((opening + max(water - flow, 0.0)) / 2, capacity))
        if intensity <= 0:
            break
        last, flow = flow, min(min(energy, house.rating) / intensity, house.turbine_limit)
        if abs(flow - last) <= 1e-13 * flow:
            break
    return flow


cdef inline double head(InfrastructureTables w, Powerhouse* house, double storage) noexcept nogil:
    """Without a curve, a lake that widens and lengthens as it rises deepens with the cube root of storage."""
    if not isnan(house.tailwater):
        return elevation_at(&w.curves[house.reservoirs[0]], storage) - house.tailwater
    return house.head - house.lake_depth * (1 - (cbrt(storage / house.full_pool) if storage > 0 else 0))
