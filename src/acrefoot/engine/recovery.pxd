# Turns requests to recover into water pumped from the banks (eq. 37 of Zeff et al. 2021).

from ..agents.tables cimport AgentTables
from ..institutions.tables cimport Route


cdef bint recover(AgentTables w, Route* route) noexcept nogil
