# Hydropower and pumped storage. They use the water that is let out anyway, and never ask for any.

from .tables cimport InfrastructureTables


cdef void run_powerhouses(InfrastructureTables w) noexcept nogil
cpdef double head(double when_full, double lake_depth, double storage, double capacity) noexcept nogil
