# How the projects plan their exports and release water for them (eqs. 16 and 29-31 of Zeff et al. 2021).

from .world cimport World


cdef void expect_exports(World w) noexcept nogil
cdef void decide_exports(World w) noexcept nogil
cpdef double export_support(double available, double volume, double firm) noexcept nogil
