# Spreading basins, whose infiltration declines with use.

from ..hydrology.conditions cimport Int
from .works cimport Works


cdef void open_basins(Works w) noexcept nogil
cdef void infiltrate(Works w) noexcept nogil


cdef inline double infiltration_rate(Works w, Int b) noexcept nogil:
    return w.basins[b].recharge * (1 - w.basin_state[b].clogging)
