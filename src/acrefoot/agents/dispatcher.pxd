# Makes the day's plan for the rivers.

from .tables cimport AgentTables


cdef void plan_rivers(AgentTables w) noexcept nogil
