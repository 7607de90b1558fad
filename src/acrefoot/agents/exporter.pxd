# How the projects release water for their exports (eqs. 12 and 31 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void decide_exports(AgentTables w) noexcept nogil
cdef double pumping_request(AgentTables w, Int p, double gauge_flow) noexcept nogil
