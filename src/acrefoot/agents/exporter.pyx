"""The projects that export from the delta."""

from libc.math cimport fmin

from ..hydrology.calendar cimport today
from ..infrastructure.delta cimport delta_use
from ..infrastructure.reservoirs cimport active_storage
from ..institutions.cooperation cimport contribution, entitle, permitted_pumping, share_limit
from ..institutions.standards cimport export_limit, free_exports, own_limit
from ..institutions.tables cimport Limit
from ..numerics cimport MOST, NONE, beyond_rounding, clamp, fraction
from .day_plan cimport planned_at
from .reserves cimport exports_allowed
from .suppliers cimport add_releases


cdef void decide_exports(AgentTables w) noexcept nogil:
    """Release enough for the delta's outflow and for each project's export target (eqs. 12 and 31)."""
    cdef double[MOST] released, entitled, wished, targets
    count = w.pumps.shape[0]
    for p in range(count):
        w.delta_rules_state[0].required_outflow += w.pump_state[p].carriage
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
        w.exporter_state[p].request = wished[p] = pumping_request(w, p, gauge_flow)
    share_limit(w, min(free, export_limit(w, gauge_flow)), wished, targets)

    needed = lacking = 0.0
    for p in range(count):
        allowed = max(entitled[p], 0.0) + exports_allowed(w, p)
        targets[p] = export_target(w, p, min(targets[p], allowed), entitled[p])
        if targets[p] >= allowed:
            w.exporter_state[p].limit = Limit.DROUGHT_RESERVE
        needed += targets[p] - entitled[p]
        lacking += max(targets[p] - entitled[p], 0.0)
    for p in range(count if needed > 0 else 0):
        if w.exporters[p].surplus_needs_excess:
            withdraw_offer(w, w.pumps[p].storage)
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


cdef double pumping_request(AgentTables w, Int p, double gauge_flow) noexcept nogil:
    """What its pumps would take today, if there were water and room."""
    request = today(w, w.exporters[p].utilisation) * permitted_pumping(w, p, gauge_flow)
    return fmin(min(request, own_limit(w, p, gauge_flow)), w.given_exports[p])


cdef inline void withdraw_offer(AgentTables w, Int r) noexcept nogil:
    """While the projects release stored water for the delta, none is surplus."""
    plan = &w.operator_state[r]
    plan.offer = 0
    plan.flooding = plan.flooding and plan.outflow > 0


cdef inline double export_target(AgentTables w, Int p, double most, double entitled) noexcept nogil:
    """Pumping that a project will release for. It eases off at its rule curve, or ahead of filling."""
    habits, r = &w.exporters[p], w.pumps[p].storage
    plan, store = &w.exporter_state[p], &w.operator_state[r]
    effort = min(plan.support * today(w, habits.release_season), 1.0)
    if store.days_to_fill < habits.pause_days:
        effort *= 1 - today(w, habits.pause_season) * (1 - store.days_to_fill / habits.pause_days)
    in_hand = clamp(entitled, 0, most)
    chosen = in_hand + effort * (most - in_hand)
    guided, tonight = chosen, w.reservoir_state[r].storage - store.wanted
    if habits.rule_curve != NONE:
        guided = clamp(today(w, habits.rule_curve) - tonight, in_hand, chosen)
    wished = max(guided, min(habits.least_export, most))
    space = store.pool - w.reservoir_state[r].storage + store.wanted
    target = clamp(space, 0, wished)
    plan.limit = Limit.EXPORT_SHARE
    if target < wished:
        plan.limit = Limit.STORAGE_FULL
    elif wished > guided and target < most:
        plan.limit = Limit.LEAST_EXPORT
    elif guided < chosen:
        plan.limit = Limit.RULE_CURVE
    elif effort < 1 and target < most:
        plan.limit = Limit.STORED_WATER
    plan.idle = beyond_rounding(min(most, space) - target, most)
    target += min(plan.bought - w.pump_state[p].carriage, plan.idle)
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
