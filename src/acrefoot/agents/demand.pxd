# What crops and towns need (eqs. 9-10 of Zeff et al. 2021).

from .world cimport World


cdef void expect_demands(World w, const double* recorded) noexcept nogil
