# What each series has done so far, and what it is expected to do (eqs. 5-8 of Zeff et al. 2021).

from .conditions cimport Conditions


cdef void observe_series(Conditions c, const double* values) noexcept nogil
cdef void forecast_series(Conditions c) noexcept nogil
cpdef double hedge(double z, double spread) noexcept nogil
