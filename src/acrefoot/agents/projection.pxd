# Where a reservoir is heading, if inflow is as forecast and today's rules stay in force.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef double projected_storage(
    AgentTables w, Int r, double storage, Int days, double z, bint counts_balancing
) noexcept nogil
