# Decisions that a rule written in Python can take over. It changes a request, and never moves water.

from ..numerics cimport Int
from .tables cimport AgentTables

cpdef enum Decision:
    ALLOCATION, REQUEST, BANKING, RELEASE, RECOVERY


cdef int consult(AgentTables w, Int decision, list rules) except -1
