# Hydropower and pumped storage. They use the water that is let out anyway, and never ask for any.

from .tables cimport InfrastructureTables


cdef void run_powerhouses(InfrastructureTables w) noexcept nogil
