"""The projects that export from the delta."""

from libc.math cimport fmin

from ..hydrology.calendar cimport monthly, today
from ..hydrology.tables cimport MONTHS, rest_of_year
from ..infrastructure.delta cimport delta_use
from ..infrastructure.reservoirs cimport active_storage
from ..institutions.cooperation cimport contribution, entitle, permitted_pumping, share_limit
from ..institutions.standards cimport expect_standards, export_limit, free_exports
from ..institutions.tables cimport Limit
from ..numerics cimport MOST, Int, clamp, fraction
from .day_plan cimport planned_at
from .river_outlook cimport expected_at
from .suppliers cimport add_releases


cdef struct DeltaOutlook:       # daily means, by month
    double surplus[12]          # that could be exported with no further release (eq. 16)
    double deficit[12]          # of water for outflow and use in the delta
    double limit[12]            # on combined exports
    double free[12]             # exports that cost no extra outflow


cdef void expect_exports(AgentTables w) noexcept nogil:
    """Forecast each project's exports, which are the inflow of the reservoir that it fills."""
    cdef DeltaOutlook outlook
    cdef double[MONTHS] outflow, ratio
    if not w.pumps.shape[0]:
        return
    delta = &w.delta[0]
    inflow, gains = expected_at(w, delta.mouth), w.series_state[delta.gains].expected
    expect_standards(w, expected_at(w, delta.gauge), outflow, outlook.limit)
    monthly(w, w.delta_rules[0].export_ratio, ratio)
    for m in range(MONTHS):
        spare = inflow[m] + gains[m] - outflow[m]
        outlook.surplus[m] = max(min(spare, ratio[m] * inflow[m]), 0.0)
        outlook.deficit[m] = max(-spare, 0.0)
        outlook.free[m] = free_exports(ratio[m], outflow[m], -gains[m])
    for p in range(w.pumps.shape[0]):
        expect_project(w, p, &outlook)


cdef void expect_project(AgentTables w, Int p, DeltaOutlook* delta) noexcept nogil:
    """Exports are the project's share of the surplus, and the stored water that it can spare."""
    now, plant, party, habits = &w.clock_state[0], &w.pumps[p], &w.parties[p], &w.exporters[p]
    cdef double[MONTHS] permitted, bonus, utilisation, season, owed, surplus, gap, wish
    monthly(w, plant.capacity, permitted)
    monthly(w, plant.gauge_bonus, bonus)
    monthly(w, habits.utilisation, utilisation)
    monthly(w, habits.release_season, season)
    monthly(w, party.basin_share, owed)
    gauge, diversion = expected_at(w, w.delta[0].gauge), w.series_state[plant.diversion].expected
    for m in range(MONTHS):
        pumps = utilisation[m] * min(permitted[m] + bonus[m] * gauge[m], plant.most_capacity)
        most = min(pumps, party.limit_share * delta.limit[m])
        surplus[m] = min(habits.surplus_capture * party.surplus_share * delta.surplus[m], most)
        gap[m] = max(min(most, party.limit_share * delta.free[m]) - surplus[m], 0.0)
        wish[m] = season[m] * gap[m]
        owed[m] = owed[m] * delta.deficit[m] + diversion[m]

    available = -rest_of_year(now, owed)
    for k in range(party.reservoir_count):
        available += party.kept[k] * w.operator_state[party.reservoirs[k]].available
    volume = rest_of_year(now, wish) + (1 + habits.reserve_days) * permitted[now.month]
    support = w.exporter_state[p].support = export_support(available, volume, habits.firm_share)
    inflow = w.operator_state[plant.storage].inflow
    for m in range(MONTHS):
        inflow[m] += habits.forecast_share * (surplus[m] + min(support * wish[m], gap[m]))


cpdef double export_support(double available, double volume, double firm) noexcept nogil:
    """Spread available water over the exports that it could support (eq. 30)."""
    return max(firm + available / volume, 0.0) if volume > 0 else 0


cdef void decide_exports(AgentTables w) noexcept nogil:
    """Release enough for the delta's outflow and for each project's export target (eqs. 12 and 31)."""
    cdef double[MOST] released, entitled, wished, targets
    count = w.pumps.shape[0]
    outflow = w.delta_rules_state[0].required_outflow
    gauge_flow = max(planned_at(w, w.delta[0].gauge), 0.0)
    for p in range(count):
        released[p] = 0
        for k in range(w.parties[p].reservoir_count):
            released[p] += contribution(w, p, k, w.operator_state[w.parties[p].reservoirs[k]].release)
    entitle(w, planned_at(w, w.delta[0].mouth), released, entitled)

    # Stored water supports no more than can be pumped without extra outflow; the rest is surplus.
    free = free_exports(today(w, w.delta_rules[0].export_ratio), outflow, delta_use(w))
    for p in range(count):
        request = today(w, w.exporters[p].utilisation) * permitted_pumping(w, p, gauge_flow)
        w.exporter_state[p].request = wished[p] = fmin(request, w.given_exports[p])
    share_limit(w, min(free, export_limit(w, gauge_flow)), wished, targets)

    needed = lacking = 0.0
    for p in range(count):
        targets[p] = export_target(w, p, targets[p], entitled[p])
        needed += targets[p] - entitled[p]
        lacking += max(targets[p] - entitled[p], 0.0)
    # Where one project has released more than it can use, the others need add that much less.
    unmet, rules = 0.0, &w.delta_rules_state[0]
    for p in range(count):
        volume = max(targets[p] - entitled[p], 0.0) * fraction(needed, lacking)
        reason = rules.outflow_limit if -entitled[p] > targets[p] else <Int> Limit.EXPORTS
        unmet += release_for_delta(w, p, volume, reason)
    # Outflow comes before exports, so one that runs dry leaves its part of that to the others.
    for p in range(count):
        unmet -= targets[p]
    for p in range(count):
        unmet = release_for_delta(w, p, unmet, rules.outflow_limit)


cdef inline double export_target(AgentTables w, Int p, double most, double entitled) noexcept nogil:
    """Pumping that a project will release for. It eases off as its storage is about to fill."""
    habits, r = &w.exporters[p], w.pumps[p].storage
    plan, store = &w.exporter_state[p], &w.operator_state[r]
    effort = min(plan.support * today(w, habits.release_season), 1.0)
    if store.days_to_fill < habits.pause_days:
        effort *= 1 - today(w, habits.pause_season) * (1 - store.days_to_fill / habits.pause_days)
    in_hand = clamp(entitled, 0, most)
    chosen = in_hand + effort * (most - in_hand)
    wished = max(chosen, min(habits.least_export, most))
    target = clamp(store.pool - w.reservoir_state[r].storage + store.wanted, 0, wished)
    plan.limit = Limit.EXPORT_SHARE
    if target < wished:
        plan.limit = Limit.STORAGE_FULL
    elif effort < 1 and target < most:
        plan.limit = Limit.LEAST_EXPORT if wished > chosen else Limit.STORED_WATER
    plan.target = target if target > in_hand else 0
    return target


cdef double release_for_delta(AgentTables w, Int p, double volume, Int reason) noexcept nogil:
    """Draw on a project's reservoirs by their available water, or else their storage. Return the lack."""
    cdef double[MOST] weights
    party = &w.parties[p]
    cdef bint has_spare = False
    for k in range(party.reservoir_count):
        has_spare |= w.operator_state[party.reservoirs[k]].available > 0
    for k in range(party.reservoir_count):
        r = party.reservoirs[k]
        water = max(w.operator_state[r].available, 0.0) if has_spare else active_storage(w, r)
        weights[k] = w.operators[r].export_weight * water
    mouth = w.gauges[w.delta[0].mouth].node
    return volume - add_releases(w, volume, party.reservoir_count, party.reservoirs, weights, reason, mouth)
