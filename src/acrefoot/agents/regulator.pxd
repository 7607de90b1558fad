# The agency that holds an aquifer's private pumping to its sustainable yield.

from .land cimport Land


cdef void open_land_year(Land w) noexcept nogil
