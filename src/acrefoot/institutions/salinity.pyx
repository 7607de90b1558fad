"""The salt line's target, and the days on which it must lie seaward of each station."""

from libc.math cimport INFINITY, M_LN10, exp, floor

from ..hydrology.calendar cimport chosen, chosen_at, monthly, today, value_at
from ..hydrology.indices cimport expected_level
from ..hydrology.tables cimport MONTHS
from ..numerics cimport Int, at_least, fraction


cdef double outflow_for_salt(InstitutionTables w) noexcept nogil:
    """Today's. Days at a station are met as soon as they can be, since holding the line costs least."""
    rules, x2 = &w.delta_rules[0], w.delta_state[0].x2
    if not w.delta[0].has_salinity:
        return 0
    target = x2 + today(w, rules.salt_approach) * (today(w, rules.salt_target) - x2)
    target = within_standard(target, today(w, rules.salt_standard))
    outflow = outflow_to_reach(w, x2, target, today(w, rules.most_salt_outflow))
    for s in range(rules.station_count):
        if days_owed(w, s) > 0 and today(w, rules.station_seasons[s]) > 0.5:
            outflow = max(outflow, outflow_at_station(w, s, x2))
    return outflow


cdef inline double within_standard(double target, double standard) noexcept nogil:
    return min(target, standard) if standard > 0 else target


cdef inline double outflow_to_reach(
    InstitutionTables w, double yesterday, double target, double most
) noexcept nogil:
    delta = &w.delta[0]
    return salinity_outflow(
        yesterday, target, delta.salt_constant, delta.salt_persistence, delta.salt_slope, most
    )


cpdef double salinity_outflow(
    double yesterday, double target, double constant, double persistence, double slope, double most
) noexcept nogil:
    """Outflow that puts X2 on its target today (eq. 13), up to a cap."""
    return min(exp(M_LN10 * (constant + persistence * yesterday - target) / slope), most)


cdef inline double outflow_at_station(InstitutionTables w, Int s, double yesterday) noexcept nogil:
    """The cheaper of the two ways to satisfy a day."""
    rules = &w.delta_rules[0]
    return outflow_to_reach(w, yesterday, rules.station_positions[s], rules.station_outflows[s])


cdef inline double days_owed(InstitutionTables w, Int s) noexcept nogil:
    state = &w.delta_rules_state[0]
    return state.days_asked[s] - state.days_met[s] - state.days_carried[s]


cdef void count_salt_days(InstitutionTables w) noexcept nogil:
    """At dawn. A run that starts within a month takes its earlier days to have been met."""
    now, rules, state = &w.clock_state[0], &w.delta_rules[0], &w.delta_rules_state[0]
    x2, outflow = w.delta_state[0].x2, w.delta_state[0].outflow
    cdef Int days_gone = now.day - w.year[0].starts[now.month]
    for s in range(rules.station_count):
        if at_least(rules.station_positions[s], x2) or at_least(outflow, rules.station_outflows[s]):
            state.days_met[s] += 1
        if not days_gone or not now.steps:
            spare = max(state.days_met[s] - state.days_asked[s], 0.0)
            state.days_carried[s] = spare if rules.station_carries[s] and state.days_asked[s] else 0
            state.days_met[s], state.is_untriggered[s] = days_gone, x2 > rules.station_triggers[s]
        state.days_asked[s] = 0 if state.is_untriggered[s] else floor(today(w, rules.station_days[s]) + 0.5)


cdef void expect_salt(InstitutionTables w, double* outflow) noexcept nogil:
    """Raise each month's least outflow to the mean that will hold the salt line."""
    cdef double[MONTHS] target, season, highest
    rules = &w.delta_rules[0]
    if not w.delta[0].has_salinity:
        return
    monthly(w, rules.salt_target, target)
    most = today(w, rules.most_salt_outflow)
    for m in range(MONTHS):
        outflow[m] = highest[m] = max(outflow[m], outflow_to_reach(w, target[m], target[m], most))
    for s in range(rules.station_count):  # whose days fall within those of the stations before it
        monthly(w, rules.station_seasons[s], season)
        steady = outflow_at_station(w, s, rules.station_positions[s])
        for m in range(MONTHS):
            share = season[m] * share_of_month(w, s, m) if season[m] > 0 and steady > highest[m] else 0.0
            if share > 0:
                outflow[m] += share * (steady - highest[m])
                highest[m] = steady


cdef inline double share_of_month(InstitutionTables w, Int s, Int m) noexcept nogil:
    """Of its days still to come, those owed at a station. A trigger is not foreseen, as it follows floods."""
    now, rules = &w.clock_state[0], &w.delta_rules[0]
    cdef Int* starts = w.year[0].starts
    if m == now.month:
        return fraction(days_owed(w, s), now.span[m] + 1)
    if rules.station_triggers[s] < INFINITY:
        return 0
    days, blend = &w.schedules[rules.station_days[s]], chosen(w, rules.station_days[s])
    if days.level_count:
        blend = chosen_at(days, expected_level(w, days.index, m))
    return fraction(value_at(w, blend, starts[m]), starts[m + 1] - starts[m])
