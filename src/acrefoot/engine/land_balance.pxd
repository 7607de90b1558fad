# The audit of soil water and groundwater.

from .books cimport Books


cdef void note_opening_land(Books w) noexcept nogil
cdef void check_land(Books w) noexcept nogil
