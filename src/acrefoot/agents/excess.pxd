# Rights that may take only high flows: above a bypass flow, or while the delta is in excess.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void allow_high_flows(AgentTables w, Int first, Int end) noexcept nogil
