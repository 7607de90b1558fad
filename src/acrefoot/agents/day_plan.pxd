# The day's plan for the rivers: what each dam releases, and what each intake takes.

from ..infrastructure.network cimport Flows, Way, way_down
from ..infrastructure.tables cimport DELTA_NODE, GAUGE_NODE
from ..numerics cimport Int
from .tables cimport AgentTables

cdef enum:                      # the columns of the plan
    STEADY                      # each flow once today's releases have had time to arrive
    UNDIVERTED                  # the same, if no intake took any
    TODAY                       # each flow today, with the water that is already on its way
    VIEWS                       # their number


cdef inline Flows plan_of(AgentTables w) noexcept nogil:
    return Flows(&w.planned[0, 0], VIEWS)


cdef inline double planned_at(AgentTables w, Int gauge) noexcept nogil:
    return w.planned[w.gauges[gauge].node, <Int> STEADY]


cdef inline Way way_from(AgentTables w, Int r, Int target) noexcept nogil:
    return way_down(w, plan_of(w), STEADY, w.reservoirs[r].node, target)


cdef inline void look_above_dam(AgentTables w, Int n, double needed) noexcept nogil:
    """Let a reservoir's node show what arrives, of which intakes must leave what is `needed`."""
    plan = &w.operator_state[w.nodes[n].row]
    w.planned[n, <Int> STEADY], w.duties[n].required = plan.arriving, min(plan.arriving, needed)


cdef inline void look_below_dam(AgentTables w, Int n) noexcept nogil:
    """Let it show its release again."""
    plan = &w.operator_state[w.nodes[n].row]
    plan.arriving = w.planned[n, <Int> STEADY]
    w.planned[n, <Int> STEADY], w.duties[n].required = plan.release, 0


cdef inline bint has_standards(AgentTables w, Int n) noexcept nogil:
    return w.nodes[n].kind == GAUGE_NODE or w.nodes[n].kind == DELTA_NODE
