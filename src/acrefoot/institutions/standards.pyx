"""What the law asks of the rivers and the delta."""

from libc.math cimport INFINITY, ceil, isnan

from ..hydrology.calendar cimport chosen, monthly, today, value_at
from ..hydrology.tables cimport DAYS, MONTHS, WINDOW, is_day
from ..infrastructure.delta cimport band_of, delta_use
from ..infrastructure.tables cimport DELTA_NODE, GAUGE_NODE
from ..numerics cimport along_curve, at_least
from .salinity cimport count_salt_days, expect_salt, outflow_for_salt
from .tables cimport DeltaRules, Limit

cdef double UNLIMITED = 1e30  # finite, so that it can be weighted by zero


cdef double gauge_deficit(InstitutionTables w, Standard* standard, double flow) noexcept nogil:
    """What the suppliers must add to a flow. A negative flow is diverters going short."""
    required = highest_ahead(w, standard)
    if standard.step_count:
        required = max(required, stepped_up(standard, flow, <Int> (today(w, standard.steps_up) + 0.5)))
    return min(max(required - flow, 0.0), standard.most_supplied)


cdef inline double highest_ahead(InstitutionTables w, Standard* standard) noexcept nogil:
    """Of its flows on the days when today's release will be passing."""
    blend, now, highest = chosen(w, standard.minimum_flow), w.clock_state[0].day, 0.0
    if standard.natural_share:
        highest = share_of_natural(w, standard)
    for day in range(now + standard.soonest, now + standard.latest + 1):
        highest = max(highest, value_at(w, blend, day % DAYS))
    return highest


cdef double share_of_natural(InstitutionTables w, Standard* standard) noexcept nogil:
    """Of the mean natural flow over its days, today included."""
    steps, seen, total = w.clock_state[0].steps, &w.series_state[standard.natural_flow], 0.0
    cdef Int days = min(standard.natural_days, steps + 1)
    for back in range(days):
        total += seen.window[(steps - back) % WINDOW]
    return today(w, standard.natural_share) * max(total, 0.0) / days


cdef inline double minimum_today(InstitutionTables w, Standard* standard) noexcept nogil:
    least = today(w, standard.minimum_flow)
    return max(least, share_of_natural(w, standard)) if standard.natural_share else least


cdef void expect_minimum(InstitutionTables w, Standard* standard, double* least) noexcept nogil:
    """Write each month's minimum flow, with any share of the natural flow that is forecast."""
    cdef double[MONTHS] share
    monthly(w, standard.minimum_flow, least)
    if standard.natural_share:
        monthly(w, standard.natural_share, share)
        for m in range(MONTHS):
            least[m] = max(least[m], share[m] * w.series_state[standard.natural_flow].expected[m])


cdef double required_flow(InstitutionTables w, Int node) noexcept nogil:
    """What intakes must leave at a node today."""
    row = w.nodes[node].row
    if w.nodes[node].kind == GAUGE_NODE:
        base, pulse = &w.standards[2 * row], &w.standards[2 * row + 1]
        return max(minimum_today(w, base), minimum_today(w, pulse))
    if w.nodes[node].kind == DELTA_NODE:
        return max(w.delta_rules_state[0].required_outflow + delta_use(w), 0.0)
    return 0


cdef double required_later(InstitutionTables w, Int gauge, double days) noexcept nogil:
    """A gauge's minimum flow some days from now. A part of a day counts for the days on either side."""
    now, highest = w.clock_state[0].day, 0.0
    for k in range(2 * gauge, 2 * gauge + 2):
        blend = chosen(w, w.standards[k].minimum_flow)
        if w.standards[k].natural_share:
            highest = max(highest, share_of_natural(w, &w.standards[k]))
        for day in range(now + <Int> days, now + <Int> ceil(days) + 1):
            highest = max(highest, value_at(w, blend, day % DAYS))
    return highest


cdef inline double stepped_up(Standard* standard, double flow, Int steps) noexcept nogil:
    if steps == 0:
        return 0
    cdef Int below = 0
    while below < standard.step_count and standard.steps[below] <= flow:
        below += 1
    return standard.steps[min(below + steps, standard.step_count) - 1]


cdef void open_standards(InstitutionTables w) noexcept nogil:
    """At dawn, count what yesterday gave to the delta's standards."""
    rules, state = &w.delta_rules[0], &w.delta_rules_state[0]
    count_salt_days(w)
    for p in range(0 if rules.spring_is_shared else w.parties.shape[0]):
        state.forgone[p] += forgone_yesterday(w, p)
    for p in range(w.parties.shape[0] if is_day(&w.clock_state[0], 0) else 0):
        state.forgone[p] = 0


cdef inline double forgone_yesterday(InstitutionTables w, Int p) noexcept nogil:
    """If its own limit held it, the rest of its share of what the other standards allowed."""
    delta, state, pumped = &w.delta_state[0], &w.delta_rules_state[0], w.pump_state[p].pumped
    if not w.clock_state[0].steps or not at_least(pumped, state.own_limits[p]):
        return 0
    allowed = min(state.combined_limit, today(w, w.delta_rules[0].export_ratio) * delta.inflow)
    most = min(w.parties[p].limit_share * allowed, today(w, w.pumps[p].capacity), w.pumps[p].most_capacity)
    return max(min(most - pumped, delta.outflow - state.required_outflow), 0.0)


cdef double required_outflow(InstitutionTables w) noexcept nogil:
    """The larger of today's minimum outflow and the outflow that holds back the salt."""
    rules, salt = &w.delta_rules[0], outflow_for_salt(w)
    least = today(w, rules.minimum_outflow) + today(w, rules.outflow_margin)
    w.delta_rules_state[0].outflow_limit = Limit.SALINITY if salt > least else Limit.MINIMUM_OUTFLOW
    return max(least, salt)


cdef double export_limit(InstitutionTables w, double gauge_flow) noexcept nogil:
    """Most that the projects may pump together, under the reverse-flow and spring limits and any cap."""
    rules, state = &w.delta_rules[0], &w.delta_rules_state[0]
    recorded = state.recorded_limit
    reverse = -INFINITY
    if today(w, rules.reverse_season) > 0.5:
        reverse = today(w, rules.reverse_limit) * (rules.unrecorded_share if isnan(recorded) else 1)
    if recorded > reverse:
        reverse = recorded

    limit = exports_at_reverse_flow(w, gauge_flow, reverse)
    spring = spring_exports(rules, gauge_flow) if rules.spring_is_shared and is_spring(w) else INFINITY
    state.export_limit = Limit.SPRING_LIMIT if spring < limit else Limit.REVERSE_FLOW
    state.combined_limit = min(limit, spring)
    if today(w, rules.cap_season) > 0.5 and capped_exports(w) < state.combined_limit:
        state.export_limit, state.combined_limit = Limit.EXPORT_CAP, capped_exports(w)
    return state.combined_limit


cdef inline bint is_spring(InstitutionTables w) noexcept nogil:
    return today(w, w.delta_rules[0].spring_season) > 0.5


cdef inline double capped_exports(InstitutionTables w) noexcept nogil:
    """Until today's water has arrived, the projects plan on yesterday's."""
    rules, delta = &w.delta_rules[0], &w.delta_state[0]
    return max(today(w, rules.cap_exports), delta.inflow - delta.use - today(w, rules.cap_lifted_above))


cdef double tunnel_limit(InstitutionTables w) noexcept nogil:
    """What may still be exported today, under the standards that do not depend on where it is taken."""
    rules, delta = &w.delta_rules[0], &w.delta_state[0]
    limit = today(w, rules.export_ratio) * delta.inflow
    if today(w, rules.cap_season) > 0.5:
        limit = min(limit, capped_exports(w))
    limit -= delta.inflow - delta.use - delta.outflow
    return max(min(limit, delta.outflow - w.delta_rules_state[0].required_outflow), 0.0)


cdef double own_limit(InstitutionTables w, Int p, double gauge_flow) noexcept nogil:
    """Most that a project may pump, if the spring limit binds it and not all of them together."""
    rules, state = &w.delta_rules[0], &w.delta_rules_state[0]
    state.own_limits[p] = INFINITY
    if keeps_own_limit(w, p) and is_spring(w) and w.delta_state[0].outflow <= rules.spring_lifted_above:
        state.own_limits[p] = w.parties[p].limit_share * spring_exports(rules, gauge_flow)
    return state.own_limits[p]


cdef inline bint keeps_own_limit(InstitutionTables w, Int p) noexcept nogil:
    rules = &w.delta_rules[0]
    return rules.spring_binds[p] and not at_least(w.delta_rules_state[0].forgone[p], rules.most_forgone)


cdef void expect_own_limit(InstitutionTables w, Int p, double* gauge_flow, double* pumping) noexcept nogil:
    """Lower a project's pumping in each month to that limit, as if it would never be lifted."""
    cdef double[MONTHS] season
    if not keeps_own_limit(w, p):
        return
    monthly(w, w.delta_rules[0].spring_season, season)
    for m in range(MONTHS):
        if season[m] > 0:
            most = w.parties[p].limit_share * spring_exports(&w.delta_rules[0], gauge_flow[m])
            pumping[m] += season[m] * min(most - pumping[m], 0.0)


cdef inline double exports_at_reverse_flow(
    InstitutionTables w, double gauge_flow, double limit
) noexcept nogil:
    delta = &w.delta[0]
    if not delta.band_count or limit == -INFINITY:
        return UNLIMITED
    band = band_of(delta, gauge_flow)
    exports = reverse_flow_exports(
        gauge_flow, limit, delta.band_river[band], delta.band_constant[band], delta.band_exports[band]
    )
    return max(exports, w.delta_rules[0].least_exports)


cpdef double reverse_flow_exports(
    double gauge_flow, double limit, double river, double constant, double exports
) noexcept nogil:
    """Pumping at which the channels run backwards at just the limit, which is negative."""
    return max((river * gauge_flow + constant - limit) / exports, 0.0)


cdef inline double spring_exports(DeltaRules* rules, double gauge_flow) noexcept nogil:
    return along_curve(rules.spring_count, rules.spring_flows, rules.spring_exports, gauge_flow)


cpdef double free_exports(double ratio, double outflow, double use) noexcept nogil:
    """Most that can be exported before the export/inflow ratio costs extra outflow (eq. 29)."""
    return UNLIMITED if ratio >= 1 else max(ratio * (outflow + use) / (1 - ratio), 0.0)


cdef void expect_standards(
    InstitutionTables w, double* gauge_flow, double* outflow, double* limit
) noexcept nogil:
    """Write each month's required outflow and, given the gauge's flow, its limit on exports."""
    rules = &w.delta_rules[0]
    cdef double[MONTHS] margin, reverse_season, reverse, spring_season, cap_season, cap
    monthly(w, rules.minimum_outflow, outflow)
    monthly(w, rules.outflow_margin, margin)
    monthly(w, rules.reverse_season, reverse_season)
    monthly(w, rules.reverse_limit, reverse)
    monthly(w, rules.spring_season, spring_season)
    monthly(w, rules.cap_season, cap_season)
    monthly(w, rules.cap_exports, cap)
    for m in range(MONTHS):
        outflow[m] += margin[m]
    expect_salt(w, outflow)

    pumps = 0.0
    for p in range(w.pumps.shape[0]):
        pumps += today(w, w.pumps[p].capacity)
    for m in range(MONTHS):
        w.delta_rules_state[0].expected_outflow[m] = outflow[m]
        # A limit that holds for part of a month leaves the pumps free for the rest of it.
        limit[m] = UNLIMITED
        if reverse_season[m] > 0:
            most = exports_at_reverse_flow(w, gauge_flow[m], reverse[m] * rules.unrecorded_share)
            limit[m] = reverse_season[m] * most + (1 - reverse_season[m]) * pumps
        if spring_season[m] > 0 and rules.spring_is_shared:
            free = min(limit[m], pumps)
            limit[m] = free + spring_season[m] * min(spring_exports(rules, gauge_flow[m]) - free, 0.0)
        if cap_season[m] > 0:
            free = min(limit[m], pumps)
            limit[m] = free + cap_season[m] * min(cap[m] - free, 0.0)
