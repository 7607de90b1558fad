# What set each right's diversion.

from ..agents.tables cimport AgentTables
from ..institutions.tables cimport Call, Route
from ..numerics cimport Int


cdef void note_cause(AgentTables w, Route* route, Call* call) noexcept nogil
cdef void note_right_limits(AgentTables w, Int first, Int end, bint is_late) noexcept nogil
