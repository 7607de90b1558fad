# Spreading basins, whose infiltration declines with use.

from ..numerics cimport Int
from .tables cimport InfrastructureTables


cdef void open_basins(InfrastructureTables w) noexcept nogil
cdef void infiltrate(InfrastructureTables w) noexcept nogil


cdef inline double infiltration_rate(InfrastructureTables w, Int b) noexcept nogil:
    return w.basins[b].recharge * (1 - w.basin_state[b].clogging)
