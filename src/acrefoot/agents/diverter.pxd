# What those who divert rivers ask for, under their rights and their contracts.

from ..infrastructure.network cimport Flows
from ..institutions.tables cimport Route
from ..numerics cimport Int
from .tables cimport AgentTables


cdef double claim(AgentTables w, Int d, bint as_planned) noexcept nogil
cdef double carry_off(AgentTables w, Flows flows, Int column, Int d, bint as_planned) noexcept nogil
cdef double try_canal(AgentTables w, Int d) noexcept nogil
cdef double order_ahead(AgentTables w, Int d, double today) noexcept nogil
cdef void expect_claims(AgentTables w, Route* route, double capacity, double* wanted) noexcept nogil
