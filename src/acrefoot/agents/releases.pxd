# Releases that are planned ahead: a yearly volume, and water for a target of power.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void expect_planned(AgentTables w, Int r) noexcept nogil
cdef double spread_over_year(AgentTables w, Int r, double volume, double* by_month) noexcept nogil
cdef double released_so_far(AgentTables w, Int r) noexcept nogil
cdef double power_release(AgentTables w, Int r, double water, bint by_any_way) noexcept nogil
cdef void count_releases(AgentTables w) noexcept nogil
