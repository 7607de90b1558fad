# The outflow that holds back the delta's salt (eq. 13 of Zeff et al. 2021), and standards that count days.

from .tables cimport InstitutionTables


cdef double outflow_for_salt(InstitutionTables w) noexcept nogil
cdef void count_salt_days(InstitutionTables w) noexcept nogil
cdef void expect_salt(InstitutionTables w, double* outflow) noexcept nogil
cpdef double salinity_outflow(
    double yesterday, double target, double constant, double persistence, double slope, double most
) noexcept nogil
