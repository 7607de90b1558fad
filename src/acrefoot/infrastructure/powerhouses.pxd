# Hydropower and pumped storage. They use the water that is let out.

from .tables cimport InfrastructureTables, Powerhouse


cdef void run_powerhouses(InfrastructureTables w) noexcept nogil
cdef double flow_for(
    InfrastructureTables w, Powerhouse* house, double energy, double opening, double water
) noexcept nogil
