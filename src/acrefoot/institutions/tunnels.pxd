# What a project's tunnel may take from the river above the delta.

from ..numerics cimport Int
from .tables cimport InstitutionTables


cdef double tunnel_allowance(InstitutionTables w, Int p, double flow, double pumped) noexcept nogil
cdef void expect_allowance(InstitutionTables w, Int p, double* flow, double* allowed) noexcept nogil
