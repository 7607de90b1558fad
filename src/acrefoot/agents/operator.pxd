# What reservoir operators ask to release (eqs. 11, 14 and 18 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void set_pools(AgentTables w) noexcept nogil
cdef void decide_releases(AgentTables w) noexcept nogil
cdef double add_releases(
    AgentTables w, double total, Int count, Int* reservoirs, double* weights, Int reason, Int gauge
) noexcept nogil
cpdef double flood_release(double storage, double top_of_conservation, double drawdown) noexcept nogil
cpdef double customary_release(double flow, double firm, double supply, double capacity) noexcept nogil
