"""Bypass rules."""

from ..hydrology.calendar cimport monthly, today
from ..hydrology.tables cimport MONTHS
from ..numerics cimport MOST, along_curve, clamp
from .tables cimport Party


cdef double tunnel_allowance(InstitutionTables w, Int p, double flow, double pumped) noexcept nogil:
    """Today's, at a flow in its river, beside what the project has `pumped` in the usual way."""
    party = &w.parties[p]
    allowed = 0.0 if party.bypass_count else flow
    for k in range(party.bypass_count):
        if today(w, party.bypass_seasons[k]) > 0.5:
            allowed = max(allowed, by_rule(party, k, flow))
    return max(min(allowed, flow, today(w, party.tunnel_capacity), party.most_exports - pumped), 0.0)


cdef inline double by_rule(Party* party, Int k, double flow) noexcept nogil:
    flows, takes = &party.bypass_flows[k * MOST], &party.bypass_takes[k * MOST]
    return along_curve(party.bypass_points[k], flows, takes, flow)


cdef void expect_allowance(InstitutionTables w, Int p, double* flow, double* allowed) noexcept nogil:
    """Write each month's, at its mean flow."""
    cdef double[MONTHS] season, capacity
    party = &w.parties[p]
    for m in range(MONTHS):
        allowed[m] = 0 if party.bypass_count else flow[m]
    for k in range(party.bypass_count):
        monthly(w, party.bypass_seasons[k], season)
        for m in range(MONTHS):
            allowed[m] = max(allowed[m], season[m] * by_rule(party, k, flow[m]))
    monthly(w, party.tunnel_capacity, capacity)
    for m in range(MONTHS):
        allowed[m] = clamp(allowed[m], 0, capacity[m])
