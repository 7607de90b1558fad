# The energy that the day's water gave and took.

from ..agents.land_tables cimport LandTables


cdef void book_energy(LandTables w) noexcept nogil
