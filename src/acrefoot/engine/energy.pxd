# The energy that the day's water gave and took.

from ..agents.land cimport Land


cdef void book_energy(Land w) noexcept nogil
