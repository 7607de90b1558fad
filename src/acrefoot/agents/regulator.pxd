# The agency that holds an aquifer's private pumping to its sustainable yield.

from .land_tables cimport LandTables


cdef void open_land_year(LandTables w) noexcept nogil
