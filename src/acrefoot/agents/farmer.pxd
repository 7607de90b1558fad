# What farmers plant, and what they earn: eqs. 18-24 and section 3.3 of Kahil et al. (2015).

from .land_tables cimport LandTables


cdef void choose_crops(LandTables w) noexcept nogil
cdef void value_crops(LandTables w) noexcept nogil
