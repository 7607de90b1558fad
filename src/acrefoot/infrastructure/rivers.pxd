# River reaches: their gains (eqs. 1-2 of Zeff et al. 2021), losses and delays.

from ..numerics cimport Int
from .tables cimport InfrastructureTables

cdef enum:
    DAYS_AHEAD = 64     # most for which water on its way is followed


cdef void open_rivers(InfrastructureTables w) noexcept nogil
cdef void expect_diversions(InfrastructureTables w, Int g, double* gains) noexcept nogil
cdef void clear_exchanges(InfrastructureTables w) noexcept nogil
cdef double routed(InfrastructureTables w, Int g, double inflow) noexcept nogil
cdef void route(InfrastructureTables w, Int g, double inflow, double outflow) noexcept nogil
cdef void route_ahead(InfrastructureTables w, Int g, double* flows, Int count) noexcept nogil
cdef double passing_share(InfrastructureTables w, Int g) noexcept nogil
cpdef double muskingum(double stored, double inflow, double travel_days, double inflow_weight) noexcept nogil


cdef inline double entering(InfrastructureTables w, Int g, double arriving) noexcept nogil:
    """What sets off down a reach: the flow from upstream that is not lost, and the reach's gain."""
    return w.nodes[w.gauges[g].node].kept * arriving + max(w.gauge_state[g].gain, 0.0)


cdef inline bint delays(InfrastructureTables w, Int g) noexcept nogil:
    return w.gauges[g].lag > 0 or w.gauges[g].travel_days > 0 or w.gauge_state[g].in_transit > 0


cdef inline double flow_today(InfrastructureTables w, Int g, double arriving) noexcept nogil:
    """At the end of a reach, before drains, aquifers and intakes."""
    cdef double inflow = entering(w, g, arriving)
    cdef double flow = (routed(w, g, inflow) if delays(w, g) else inflow) + min(w.gauge_state[g].gain, 0.0)
    return min(flow, w.gauges[g].channel_capacity)
