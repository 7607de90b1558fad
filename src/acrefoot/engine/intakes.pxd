# The flow that is sure to come today, which reservoirs and intakes downstream may use at once.

from ..agents.tables cimport AgentTables


cdef void take_firm_flow(AgentTables w) noexcept nogil
cdef void take_late_flow(AgentTables w) noexcept nogil
