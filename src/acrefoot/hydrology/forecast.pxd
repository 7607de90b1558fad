# What each series has done so far, and what it is expected to do (eqs. 5-8 of Zeff et al. 2021).

from .tables cimport HydrologyTables


cdef void observe_series(HydrologyTables c, const double* values) noexcept nogil
cdef void forecast_series(HydrologyTables c) noexcept nogil
cpdef double hedge(double z, double spread) noexcept nogil
