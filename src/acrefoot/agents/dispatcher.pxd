# The day's plan for the rivers: what each dam releases, and what each intake takes.

from ..infrastructure.network cimport Flows
from ..numerics cimport Int
from .tables cimport AgentTables

cdef enum:                      # the columns of the plan
    STEADY                      # each flow once today's releases have had time to arrive
    UNDIVERTED                  # the same, if no intake took any
    TODAY                       # each flow today, with the water that is already on its way


cdef void plan_rivers(AgentTables w) noexcept nogil
cdef double add_releases(
    AgentTables w, double total, Int count, Int* reservoirs, double* weights, Int reason, Int target
) noexcept nogil


cdef inline Flows plan_of(AgentTables w) noexcept nogil:
    return Flows(&w.planned[0, 0], w.planned.shape[1])


cdef inline double planned_at(AgentTables w, Int gauge) noexcept nogil:
    return w.planned[w.gauges[gauge].node, <Int> STEADY]
