"""Writes today's capacities into the rows of the works, of which a run then has its own copies."""

from ..hydrology.calendar cimport today
from ..infrastructure.tables cimport Works
from ..numerics cimport Int


cdef void set_capacities(LandTables w) noexcept nogil:
    """A capacity is the sum of its rows, since a private user has a share of each host's wells."""
    for k in range(w.capacities.shape[0]):
        capacity_of(w, w.capacities[k].works, w.capacities[k].row)[0] = 0
    for k in range(w.capacities.shape[0]):
        own = &w.capacities[k]
        capacity_of(w, own.works, own.row)[0] += own.scale * max(today(w, own.schedule), 0.0)


cdef inline double* capacity_of(LandTables w, Int works, Int row) noexcept nogil:
    if works == Works.CANAL:
        return &w.links[row].capacity
    if works == Works.OUTLET:
        return &w.reservoirs[row].max_release
    if works == Works.POOL:
        return &w.operators[row].pool_limit
    if works == Works.RIVER_DIVERSION:
        return &w.gauges[row].diversion_capacity
    if works == Works.SPREADING_BASIN:
        return &w.basins[row].recharge
    if works == Works.BANK_RECOVERY:
        return &w.banks[row].wells
    if works == Works.DISTRICT_WELLS:
        return &w.farms[row].well_capacity
    return &w.powerhouses[row].turbine_limit if works == Works.TURBINE else &w.powerhouses[row].rating
