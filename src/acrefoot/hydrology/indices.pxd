# Year types, flood indices, and the zones and stages that follow the state of the system.

from ..numerics cimport Int
from .tables cimport ClockState, HydrologyTables, Index


cdef void update_indices(HydrologyTables c) noexcept nogil
cdef double expected_level(HydrologyTables c, Int i, Int month) noexcept nogil
cdef bint is_revised(Index* index, ClockState* now) noexcept nogil
