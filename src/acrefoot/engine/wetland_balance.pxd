# The audit of wetlands and their communities.

from .books cimport Books


cdef void note_opening_wetlands(Books w) noexcept nogil
cdef void check_wetlands(Books w) noexcept nogil
