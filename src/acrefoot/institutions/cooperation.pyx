"""The agreement between the projects that export from the delta."""

from ..hydrology.calendar cimport today
from ..numerics cimport MOST, at_least
from .sharing cimport split
from .standards cimport export_limit
from .tables cimport Limit


cdef double permitted_pumping(InstitutionTables w, Int p, double gauge_flow) noexcept nogil:
    plant = &w.pumps[p]
    return min(today(w, plant.capacity) + today(w, plant.gauge_bonus) * gauge_flow, plant.most_capacity)


cdef void entitle(InstitutionTables w, double inflow, double* released, double* entitled) noexcept nogil:
    """What each project may export, or if negative still owes.

    Each keeps what it released. Unstored water beyond the basin's needs is shared one way, and a
    lack of it another.
    """
    unstored = inflow + w.series_state[w.delta[0].gains].today - w.delta_rules_state[0].required_outflow
    for p in range(w.parties.shape[0]):
        unstored -= released[p] - w.pump_state[p].carriage
    for p in range(w.parties.shape[0]):
        party = &w.parties[p]
        part = party.surplus_share if unstored > 0 else today(w, party.basin_share)
        entitled[p] = released[p] + part * unstored - w.series_state[w.pumps[p].diversion].today
        entitled[p] -= w.pump_state[p].carriage


cdef void share_limit(InstitutionTables w, double limit, double* asked, double* allowed) noexcept nogil:
    """Share a limit on combined exports. Each may take what the others leave."""
    cdef double shares[MOST]
    for p in range(w.parties.shape[0]):
        shares[p] = w.parties[p].limit_share
    split(limit, w.parties.shape[0], shares, asked, allowed)


cdef Int share_exports(InstitutionTables w, double* asked, double* allowed) noexcept nogil:
    """Share the water that really reached the delta, beyond its required outflow and within its limits.

    Return the standard that holds back any more.
    """
    cdef double[MOST] released, entitled, within_limits
    delta, rules = &w.delta_state[0], &w.delta_rules_state[0]
    count = w.parties.shape[0]
    for p in range(count):
        released[p] = 0
        for k in range(w.parties[p].reservoir_count):
            released[p] += contribution(w, p, k, w.reservoir_state[w.parties[p].reservoirs[k]].to_river)
    entitle(w, delta.inflow, released, entitled)
    for p in range(count):
        entitled[p] = max(entitled[p], 0.0)

    by_ratio = today(w, w.delta_rules[0].export_ratio) * delta.inflow
    limit = min(by_ratio, export_limit(w, w.gauge_state[w.delta[0].gauge].flow))
    spare = delta.inflow - delta.use - rules.required_outflow
    split(spare, count, entitled, asked, within_limits)
    share_limit(w, limit, within_limits, allowed)
    if not at_least(spare, limit):
        return rules.outflow_limit
    return rules.export_limit if limit < by_ratio else <Int> Limit.EXPORT_RATIO
