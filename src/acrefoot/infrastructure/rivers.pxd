# Flow from the dams past the gauges (eqs. 1-2 of Zeff et al. 2021).

from .works cimport Works


cdef void find_gains(Works w) noexcept nogil
cdef void route_rivers(Works w) noexcept nogil
