# Capacities that follow a schedule.

from ..agents.land_tables cimport LandTables


cdef void set_capacities(LandTables w) noexcept nogil
