# How the projects plan their exports and release water for them (eqs. 16 and 29-31 of Zeff et al. 2021).

from .tables cimport AgentTables


cdef void expect_exports(AgentTables w) noexcept nogil
cdef void decide_exports(AgentTables w) noexcept nogil
cpdef double export_support(double available, double volume, double firm) noexcept nogil
