# Year types, flood indices, and the zones and stages that follow the state of the system.

from .tables cimport ClockState, HydrologyTables, Index


cdef void update_indices(HydrologyTables c) noexcept nogil
cdef bint is_revised(Index* index, ClockState* now) noexcept nogil
