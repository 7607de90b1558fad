# The river water that farmers can count on under their rights, to the end of the water year.

from ..numerics cimport Int
from .land_tables cimport LandTables

cdef enum:
    WHOLE_YEAR = 12             # the column after the months


cdef void expect_river_supplies(LandTables w) noexcept nogil


cdef inline double river_supply(LandTables w, Int user) noexcept nogil:
    return w.river_supplies[user, <Int> WHOLE_YEAR]
