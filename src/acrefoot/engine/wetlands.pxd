# Wetlands in the daily loop.

from .books cimport Books


cdef void open_wetlands(Books w) noexcept nogil
cdef void step_wetlands(Books w, double month_length) noexcept nogil
