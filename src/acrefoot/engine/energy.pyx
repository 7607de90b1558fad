"""Adds up each pumping plant's energy, and runs the powerhouses."""

from ..agents.land_tables cimport lift_from
from ..infrastructure.powerhouses cimport run_powerhouses
from ..infrastructure.tables cimport EXPORT, PRIVATE_WELLS, REACH, Meter
from ..numerics cimport NONE, Int


cdef void book_energy(LandTables w) noexcept nogil:
    for p in range(w.pumping_plant_state.shape[0]):
        w.pumping_plant_state[p].energy = 0
    cdef Int m = 0
    while m < w.meters.shape[0]:
        plant, energy = w.meters[m].plant, 0.0
        while m < w.meters.shape[0] and w.meters[m].plant == plant:
            energy += intensity(w, &w.meters[m]) * lifted(w, &w.meters[m])
            m += 1
        w.pumping_plant_state[plant].energy += energy
    run_powerhouses(w)


cdef inline double intensity(LandTables w, Meter* meter) noexcept nogil:
    return meter.intensity if meter.aquifer == NONE else meter.per_lift * lift_from(w, meter.aquifer)


cdef inline double lifted(LandTables w, Meter* meter) noexcept nogil:
    if meter.kind == EXPORT:
        return w.pump_state[meter.row].pumped
    if meter.kind == REACH:
        return w.link_state[meter.row].flow
    if meter.kind == PRIVATE_WELLS:
        return w.user_state[meter.row].pumping
    return w.bank_state[meter.row].pumped
