"""What the law asks of the rivers and the delta."""

from libc.math cimport INFINITY, M_LN10, ceil, exp, isnan

from ..hydrology.calendar cimport chosen, monthly, today, value_at
from ..hydrology.tables cimport DAYS, MONTHS
from ..infrastructure.delta cimport band_of, delta_use
from ..infrastructure.tables cimport DELTA_NODE, GAUGE_NODE
from ..numerics cimport fraction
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
    for day in range(now + standard.soonest, now + standard.latest + 1):
        highest = max(highest, value_at(w, blend, day % DAYS))
    return highest


cdef double required_flow(InstitutionTables w, Int node) noexcept nogil:
    """What intakes must leave at a node today."""
    row = w.nodes[node].row
    if w.nodes[node].kind == GAUGE_NODE:
        base, pulse = &w.standards[2 * row], &w.standards[2 * row + 1]
        return max(today(w, base.minimum_flow), today(w, pulse.minimum_flow))
    if w.nodes[node].kind == DELTA_NODE:
        return max(w.delta_rules_state[0].required_outflow + delta_use(w), 0.0)
    return 0


cdef double required_later(InstitutionTables w, Int gauge, double days) noexcept nogil:
    """A gauge's minimum flow some days from now. A part of a day counts for the days on either side."""
    now, highest = w.clock_state[0].day, 0.0
    for k in range(2 * gauge, 2 * gauge + 2):
        blend = chosen(w, w.standards[k].minimum_flow)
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


cdef double required_outflow(InstitutionTables w) noexcept nogil:
    """The larger of today's minimum outflow and the outflow that holds back the salt."""
    rules = &w.delta_rules[0]
    x2 = w.delta_state[0].x2
    target = x2 + today(w, rules.salt_approach) * (today(w, rules.salt_target) - x2)
    salt = outflow_to_reach(w, x2, within_standard(target, today(w, rules.salt_standard)))
    least = today(w, rules.minimum_outflow) + today(w, rules.outflow_margin)
    w.delta_rules_state[0].outflow_limit = Limit.SALINITY if salt > least else Limit.MINIMUM_OUTFLOW
    return max(least, salt)


cdef inline double within_standard(double target, double standard) noexcept nogil:
    return min(target, standard) if standard > 0 else target


cdef inline double outflow_to_reach(InstitutionTables w, double yesterday, double target) noexcept nogil:
    delta = &w.delta[0]
    if not delta.has_salinity:
        return 0
    most = today(w, w.delta_rules[0].most_salt_outflow)
    return salinity_outflow(
        yesterday, target, delta.salt_constant, delta.salt_persistence, delta.salt_slope, most
    )


cpdef double salinity_outflow(
    double yesterday, double target, double constant, double persistence, double slope, double most
) noexcept nogil:
    """Outflow that puts X2 on its target today (eq. 13), up to a cap."""
    return min(exp(M_LN10 * (constant + persistence * yesterday - target) / slope), most)


cdef double export_limit(InstitutionTables w, double gauge_flow) noexcept nogil:
    """Most that the projects may pump together, under the reverse-flow and spring limits."""
    rules = &w.delta_rules[0]
    recorded = w.delta_rules_state[0].recorded_limit
    reverse = -INFINITY
    if today(w, rules.reverse_season) > 0.5:
        reverse = today(w, rules.reverse_limit) * (rules.unrecorded_share if isnan(recorded) else 1)
    if recorded > reverse:
        reverse = recorded

    limit = exports_at_reverse_flow(w, gauge_flow, reverse)
    spring = spring_exports(rules, gauge_flow) if today(w, rules.spring_season) > 0.5 else INFINITY
    w.delta_rules_state[0].export_limit = Limit.SPRING_LIMIT if spring < limit else Limit.REVERSE_FLOW
    return min(limit, spring)


cdef inline double exports_at_reverse_flow(
    InstitutionTables w, double gauge_flow, double limit
) noexcept nogil:
    delta = &w.delta[0]
    if not delta.band_count or limit == -INFINITY:
        return UNLIMITED
    band = band_of(delta, gauge_flow)
    return reverse_flow_exports(
        gauge_flow, limit, delta.band_river[band], delta.band_constant[band], delta.band_exports[band]
    )


cpdef double reverse_flow_exports(
    double gauge_flow, double limit, double river, double constant, double exports
) noexcept nogil:
    """Pumping at which the channels run backwards at just the limit, which is negative."""
    return max((river * gauge_flow + constant - limit) / exports, 0.0)


cdef inline double spring_exports(DeltaRules* rules, double gauge_flow) noexcept nogil:
    limit = rules.spring_exports[0]
    for k in range(1, rules.spring_count):
        along = fraction(
            gauge_flow - rules.spring_flows[k - 1], rules.spring_flows[k] - rules.spring_flows[k - 1]
        )
        limit += along * (rules.spring_exports[k] - rules.spring_exports[k - 1])
    return limit


cpdef double free_exports(double ratio, double outflow, double use) noexcept nogil:
    """Most that can be exported before the export/inflow ratio costs extra outflow (eq. 29)."""
    return UNLIMITED if ratio >= 1 else max(ratio * (outflow + use) / (1 - ratio), 0.0)


cdef void expect_standards(
    InstitutionTables w, double* gauge_flow, double* outflow, double* limit
) noexcept nogil:
    """Write each month's required outflow and, given the gauge's flow, its limit on exports."""
    rules = &w.delta_rules[0]
    cdef double[MONTHS] margin, target, reverse_season, reverse, spring_season
    monthly(w, rules.minimum_outflow, outflow)
    monthly(w, rules.outflow_margin, margin)
    monthly(w, rules.salt_target, target)
    monthly(w, rules.reverse_season, reverse_season)
    monthly(w, rules.reverse_limit, reverse)
    monthly(w, rules.spring_season, spring_season)

    pumps = 0.0
    for p in range(w.pumps.shape[0]):
        pumps += today(w, w.pumps[p].capacity)
    for m in range(MONTHS):
        outflow[m] = max(outflow[m] + margin[m], outflow_to_reach(w, target[m], target[m]))
        # A limit that holds for part of a month leaves the pumps free for the rest of it.
        limit[m] = UNLIMITED
        if reverse_season[m] > 0:
            most = exports_at_reverse_flow(w, gauge_flow[m], reverse[m] * rules.unrecorded_share)
            limit[m] = reverse_season[m] * most + (1 - reverse_season[m]) * pumps
        if spring_season[m] > 0:
            free = min(limit[m], pumps)
            limit[m] = free + spring_season[m] * min(spring_exports(rules, gauge_flow[m]) - free, 0.0)
