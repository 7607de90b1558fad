"""Adds up each pumping plant's energy, and runs the powerhouses."""

from ..agents.land cimport lift_from
from ..hydrology.conditions cimport NONE
from ..infrastructure.powerhouses cimport run_powerhouses
from ..infrastructure.works cimport EXPORT, PRIVATE_WELLS, REACH, Meter


cdef void book_energy(Land w) noexcept nogil:
    for p in range(w.pumping_plant_state.shape[0]):
        w.pumping_plant_state[p].energy = 0
    for m in range(w.meters.shape[0]):
        meter = &w.meters[m]
        intensity = meter.intensity if meter.aquifer == NONE else meter.per_lift * lift_from(w, meter.aquifer)
        w.pumping_plant_state[meter.plant].energy += intensity * lifted(w, meter)
    run_powerhouses(w)


cdef inline double lifted(Land w, Meter* meter) noexcept nogil:
    if meter.kind == EXPORT:
        return w.pump_state[meter.row].pumped
    if meter.kind == REACH:
        return w.link_state[meter.row].flow
    if meter.kind == PRIVATE_WELLS:
        return w.user_state[meter.row].pumping
    return w.bank_state[meter.row].pumped
