# What operators expect the rivers to bring them, and to ask of them, in each month to come.

from ..numerics cimport Int
from .tables cimport AgentTables


cdef void expect_rivers(AgentTables w) noexcept nogil


cdef inline double* expected_at(AgentTables w, Int gauge) noexcept nogil:
    return &w.expected[w.gauges[gauge].node, 0]
