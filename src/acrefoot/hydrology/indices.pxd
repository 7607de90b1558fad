# Year types and flood indices.

from .conditions cimport Conditions


cdef void update_indices(Conditions c) noexcept nogil
