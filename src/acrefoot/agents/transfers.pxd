# Water that a project buys upstream of the delta for its contractors.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void buy_transfers(AgentTables w) noexcept nogil
cdef void credit_transfers(AgentTables w, Int p) noexcept nogil
