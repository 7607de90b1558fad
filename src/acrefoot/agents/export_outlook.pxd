# How the projects forecast their exports (eqs. 16, 29 and 30 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void expect_exports(AgentTables w) noexcept nogil
cdef void expect_exports_at(AgentTables w, Int p, double z, double* exports) noexcept nogil
cpdef double export_support(double available, double volume, double firm) noexcept nogil
