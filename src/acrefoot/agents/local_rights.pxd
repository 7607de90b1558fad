# Rights on which no one below their own gauge has a call.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef double plan_local_rights(AgentTables w, Int n, double flow) noexcept nogil
cdef void back_local_rights(AgentTables w, Int n) noexcept nogil
cdef void free_local_canals(AgentTables w) noexcept nogil
