# The storage that operators keep in a drought for minimum flows and the delta's outflow.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void guard_reserves(AgentTables w) noexcept nogil
cdef double daily_ration(AgentTables w, Int r) noexcept nogil
cdef double habit_allowed(AgentTables w, Int r) noexcept nogil
cdef double exports_allowed(AgentTables w, Int p) noexcept nogil
