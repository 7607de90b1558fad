# The day's real flow, from the dams to the outfall.

from ..agents.tables cimport AgentTables
from ..numerics cimport Int
from .audit_tables cimport AuditTables


cdef double release_with(AgentTables w, Int r, double arriving) noexcept nogil
cdef void set_stages(AuditTables w) noexcept nogil
cdef void run_rivers(AuditTables w) noexcept nogil
