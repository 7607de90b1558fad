"""What each project expects to export in the months to come."""

from ..hydrology.calendar cimport monthly, today
from ..hydrology.forecast cimport hedge
from ..hydrology.tables cimport MONTHS, rest_of_year
from ..institutions.standards cimport expect_own_limit, expect_standards, free_exports
from ..institutions.tunnels cimport expect_allowance
from ..numerics cimport MOST
from .operator cimport customary_share
from .outlook cimport opening_spread, quantile
from .river_outlook cimport expected_at


cdef struct DeltaOutlook:       # daily means, by month
    double surplus[12]          # that could be exported with no further release (eq. 16)
    double deficit[12]          # of water for outflow and use in the delta
    double limit[12]            # on combined exports
    double gauge[12]            # flow on the river by the pumps
    double caution[12]          # multiplier of the forecast flows
    double free[12]             # exports that cost no extra outflow


cdef void expect_exports(AgentTables w) noexcept nogil:
    """Forecast each project's exports, which are the inflow of the reservoir that it fills."""
    cdef DeltaOutlook outlook
    cdef double[MOST] available
    if not w.pumps.shape[0]:
        return
    expect_delta(w, 1, 1, &outlook)
    for p in range(w.pumps.shape[0]):
        party, plan = &w.parties[p], &w.exporter_state[p]
        for k in range(party.reservoir_count):
            available[k] = w.operator_state[party.reservoirs[k]].available
        plan.support = expect_project(w, p, &outlook, available, plan.expected)
        for m in range(MONTHS):
            w.operator_state[w.pumps[p].storage].inflow[m] += plan.expected[m]


cdef void expect_exports_at(AgentTables w, Int p, double z, double* exports) noexcept nogil:
    """The same for one project, if this year's runoff has the normal score `z`, and next year's is median."""
    cdef DeltaOutlook outlook
    cdef double[MOST] available
    party = &w.parties[p]
    this_year = next_year = 0.0
    for k in range(party.reservoir_count):
        r = party.reservoirs[k]
        plan, inflow = &w.operator_state[r], w.reservoirs[r].inflow
        spread = w.series_state[inflow].spread
        change = quantile(z, spread) - hedge(today(w, w.operators[r].exceedance), spread)
        available[k] = plan.available + change * plan.forecast
        this_year += spread / party.reservoir_count
        next_year += opening_spread(w, inflow) / party.reservoir_count
    expect_delta(w, quantile(z, this_year), quantile(0, next_year), &outlook)
    expect_project(w, p, &outlook, available, exports)


cdef void expect_delta(
    AgentTables w, double this_year, double next_year, DeltaOutlook* outlook
) noexcept nogil:
    """The surplus is that of the forecast inflow times a multiplier, for this water year and for the next."""
    cdef double[MONTHS] outflow, ratio
    cdef double* caution = outlook.caution
    delta = &w.delta[0]
    inflow, gains = expected_at(w, delta.mouth), w.series_state[delta.gains].expected
    for m in range(MONTHS):
        caution[m] = this_year if m >= w.clock_state[0].month else next_year
        outlook.gauge[m] = caution[m] * expected_at(w, delta.gauge)[m]
    expect_standards(w, outlook.gauge, outflow, outlook.limit)
    monthly(w, w.delta_rules[0].export_ratio, ratio)
    for m in range(MONTHS):
        hedged = caution[m] * inflow[m]
        outlook.surplus[m] = max(min(hedged + gains[m] - outflow[m], ratio[m] * hedged), 0.0)
        outlook.deficit[m] = max(-(inflow[m] + gains[m] - outflow[m]), 0.0)
        outlook.free[m] = free_exports(ratio[m], outflow[m], -gains[m])


cdef double expect_project(
    AgentTables w, Int p, DeltaOutlook* delta, double* in_reservoirs, double* exports
) noexcept nogil:
    """Exports are its share of the surplus, and the stored water that it can spare. Return their support."""
    now, plant, party, habits = &w.clock_state[0], &w.pumps[p], &w.parties[p], &w.exporters[p]
    cdef double[MONTHS] permitted, bonus, utilisation, season, owed, surplus, gap, wish, released
    monthly(w, plant.capacity, permitted)
    expect_own_limit(w, p, delta.gauge, permitted)
    monthly(w, plant.gauge_bonus, bonus)
    monthly(w, habits.utilisation, utilisation)
    monthly(w, habits.release_season, season)
    monthly(w, party.basin_share, owed)
    gauge, diversion = delta.gauge, w.series_state[plant.diversion].expected
    for m in range(MONTHS):
        pumps = utilisation[m] * min(permitted[m] + bonus[m] * gauge[m], plant.most_capacity)
        most = min(pumps, party.limit_share * delta.limit[m])
        surplus[m] = min(habits.surplus_capture * party.surplus_share * delta.surplus[m], most)
        gap[m] = max(min(most, party.limit_share * delta.free[m]) - surplus[m], 0.0)
        wish[m] = season[m] * gap[m]
        owed[m] = owed[m] * delta.deficit[m] + diversion[m]

    available = -rest_of_year(now, owed)
    for k in range(party.reservoir_count):
        available += party.kept[k] * in_reservoirs[k]
    volume = rest_of_year(now, wish) + (1 + habits.reserve_days) * permitted[now.month]
    support = export_support(available, volume, habits.firm_share)
    for m in range(MONTHS):
        exports[m] = habits.forecast_share * (surplus[m] + min(support * wish[m], gap[m]))
    # An announcement, which may look at a very dry year, counts on the pumping that goes on in any.
    if w.announcers[plant.storage].date_count:
        expect_customary(w, p, released)
        for m in range(MONTHS):
            sure = max(habits.least_export, released[m] - owed[m])
            exports[m] = max(exports[m], min(sure, surplus[m] + gap[m]))
    if party.tunnel_capacity:
        expect_tunnel(w, p, delta, exports)
    return support


cdef void expect_customary(AgentTables w, Int p, double* released) noexcept nogil:
    """What a project's dams will release by habit, beyond what their own rivers take."""
    cdef double[MONTHS] flow
    party = &w.parties[p]
    for m in range(MONTHS):
        released[m] = 0
    for k in range(party.reservoir_count):
        r = party.reservoirs[k]
        share, committed = customary_share(w, r), w.operator_state[r].committed
        monthly(w, w.operators[r].customary_flow, flow)
        for m in range(w.clock_state[0].month, MONTHS):
            released[m] += party.kept[k] * max(share * flow[m] - committed[m], 0.0)


cdef void expect_tunnel(AgentTables w, Int p, DeltaOutlook* delta, double* exports) noexcept nogil:
    """Add what it will take of the surplus that all the pumps leave."""
    cdef double[MONTHS] flow, allowed, permitted, pumped
    party, habits = &w.parties[p], &w.exporters[p]
    for m in range(MONTHS):
        flow[m], pumped[m] = delta.caution[m] * expected_at(w, party.tunnel_gauge)[m], 0
    expect_allowance(w, p, flow, allowed)
    for other in range(w.pumps.shape[0]):
        monthly(w, w.pumps[other].capacity, permitted)
        for m in range(MONTHS):
            pumped[m] += min(permitted[m], w.pumps[other].most_capacity)
    for m in range(MONTHS):
        left = habits.surplus_capture * (delta.surplus[m] - min(pumped[m], delta.limit[m]))
        taken = min(habits.forecast_share * min(left, allowed[m]), party.most_exports - exports[m])
        exports[m] += max(taken, 0.0)


cpdef double export_support(double available, double volume, double firm) noexcept nogil:
    """Spread available water over the exports that it could support (eq. 30)."""
    return max(firm + available / volume, 0.0) if volume > 0 else 0
