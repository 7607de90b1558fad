# Turns requests to recover into water pumped from the banks (eq. 37 of Zeff et al. 2021).

from ..agents.world cimport World
from ..institutions.ledger cimport Route


cdef void recover(World w, Route* route) noexcept nogil
