# The surface of a reservoir: its level, its area, and what it loses to the air and gains from it.

from ..numerics cimport Int
from .tables cimport InfrastructureTables


cdef double net_evaporation(InfrastructureTables w, Int r) noexcept nogil
cdef void expect_net_evaporation(InfrastructureTables w, Int r, double* by_month) noexcept nogil
cdef void read_levels(InfrastructureTables w) noexcept nogil
