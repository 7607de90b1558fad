# Flow standards on the rivers and in the delta (eqs. 11-13 and 29 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport InstitutionTables, Standard


cdef double gauge_deficit(InstitutionTables w, Standard* standard, double flow) noexcept nogil
cdef void expect_minimum(InstitutionTables w, Standard* standard, double* least) noexcept nogil
cdef double required_flow(InstitutionTables w, Int node) noexcept nogil
cdef double required_later(InstitutionTables w, Int gauge, double days) noexcept nogil
cdef void open_standards(InstitutionTables w) noexcept nogil
cdef double required_outflow(InstitutionTables w) noexcept nogil
cdef double export_limit(InstitutionTables w, double gauge_flow) noexcept nogil
cdef void expect_standards(
    InstitutionTables w, double* gauge_flow, double* outflow, double* limit
) noexcept nogil
cdef double tunnel_limit(InstitutionTables w) noexcept nogil
cdef double own_limit(InstitutionTables w, Int p, double gauge_flow) noexcept nogil
cdef void expect_own_limit(InstitutionTables w, Int p, double* gauge_flow, double* pumping) noexcept nogil
cpdef double reverse_flow_exports(
    double gauge_flow, double limit, double river, double constant, double exports
) noexcept nogil
cpdef double free_exports(double ratio, double outflow, double use) noexcept nogil
