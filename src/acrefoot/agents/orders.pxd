# Stored water for intakes: contracts' orders, and what backed rights lack.

from .tables cimport AgentTables


cdef void fill_orders(AgentTables w) noexcept nogil
