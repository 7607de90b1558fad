# The energy that the day's water gave and took.

from ..agents.world cimport World


cdef void book_energy(World w) noexcept nogil
