# Private wells, and where the water on each user's land goes: eqs. 14-32 of Daza and Peralta (1994).

from .books cimport Books


cdef void pump_wells(Books w) noexcept nogil
cdef void water_fields(Books w) noexcept nogil
