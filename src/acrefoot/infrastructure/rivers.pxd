# Flow from the dams past the gauges (eqs. 1-2 of Zeff et al. 2021).

from .tables cimport InfrastructureTables


cdef void find_gains(InfrastructureTables w) noexcept nogil
cdef void route_rivers(InfrastructureTables w) noexcept nogil
