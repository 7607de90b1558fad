# Decisions that a rule written in Python can take over. It changes a request, and never moves water.

from ..hydrology.conditions cimport Int
from .world cimport World

cpdef enum Decision:
    ALLOCATION, REQUEST, BANKING, RELEASE, RECOVERY


cdef int consult(World w, Int decision, list rules) except -1
