# Year types and flood indices.

from .tables cimport HydrologyTables


cdef void update_indices(HydrologyTables c) noexcept nogil
