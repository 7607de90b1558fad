# What reservoir operators ask to release (eqs. 11, 14 and 18 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void set_pools(AgentTables w) noexcept nogil
cdef void decide_at_dam(AgentTables w, Int r, double arriving) noexcept nogil
cdef double customary_share(AgentTables w, Int r) noexcept nogil
cdef double unallocated_water(AgentTables w, Int r) noexcept nogil
cpdef double flood_release(double storage, double top_of_conservation, double drawdown) noexcept nogil
cpdef double customary_release(double flow, double firm, double supply, double capacity) noexcept nogil
