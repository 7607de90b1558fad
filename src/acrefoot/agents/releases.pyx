"""Yearly volumes, and targets for power."""

from ..hydrology.calendar cimport monthly, today
from ..hydrology.tables cimport MONTHS, is_day, rest_of_year
from ..infrastructure.powerhouses cimport flow_for
from ..infrastructure.reservoirs cimport storage_at_dawn
from ..infrastructure.tables cimport Powerhouse
from ..numerics cimport clamp


cdef void expect_planned(AgentTables w, Int r) noexcept nogil:
    """Set today's part of the yearly release, and add both kinds of release to what is committed."""
    cdef double[MONTHS] rates, shares
    plan, volume = &w.operator_state[r], today(w, w.operators[r].yearly_volume)
    plan.yearly = spread_over_year(w, r, max(volume - released_so_far(w, r), 0.0), rates)
    daily_shares(w, r, shares)
    for m in range(MONTHS):  # of which those gone by stand for next year's
        rate = rates[m] if m >= w.clock_state[0].month else volume * shares[m]
        plan.committed[m] = max(plan.committed[m], rate)
    for h in range(w.powerhouses.shape[0]):
        if has_target(&w.powerhouses[h], r):
            expect_power(w, r, &w.powerhouses[h])


cdef inline void daily_shares(AgentTables w, Int r, double* shares) noexcept nogil:
    """The share of a year's volume that the pattern gives to one day of each month."""
    cdef Int* starts = w.year[0].starts
    monthly(w, w.operators[r].yearly_pattern, shares)
    total = 0.0
    for m in range(MONTHS):
        total += shares[m]
    for m in range(MONTHS):
        shares[m] = shares[m] / (total * (starts[m + 1] - starts[m])) if total > 0 else 0


cdef double spread_over_year(AgentTables w, Int r, double volume, double* by_month) noexcept nogil:
    """Write the daily means that release a volume on the pattern by the year's end, and return today's."""
    now = &w.clock_state[0]
    daily_shares(w, r, by_month)
    cdef double days = now.span[now.month] + 1  # left of this month
    if now.leap_share < 1:  # one more, and each has less of the month's total
        days = now.leap_share * (days + 1 - now.repeated)
    left = rest_of_year(now, by_month) + (days - now.span[now.month]) * by_month[now.month]
    for m in range(MONTHS):
        by_month[m] *= volume / left if left > 0 and m >= now.month else 0
    return now.leap_share * by_month[now.month]


cdef double released_so_far(AgentTables w, Int r) noexcept nogil:
    """A run that starts within a water year takes the earlier days to have kept to the pattern."""
    cdef double[MONTHS] shares
    cdef Int* starts = w.year[0].starts
    plan, unseen = &w.operator_state[r], 0.0
    if plan.counted_from:
        daily_shares(w, r, shares)
        for m in range(MONTHS):
            unseen += shares[m] * clamp(plan.counted_from - starts[m], 0, starts[m + 1] - starts[m])
    return plan.released + unseen * today(w, w.operators[r].yearly_volume)


cdef void count_releases(AgentTables w) noexcept nogil:
    """At dawn. Every reservoir keeps the count, since a dated change may give it a rule."""
    now = &w.clock_state[0]
    for r in range(w.reservoirs.shape[0]):
        plan = &w.operator_state[r]
        plan.asked_before = plan.asked
        plan.released += w.reservoir_state[r].to_river
        if is_day(now, 0) or not now.steps:
            plan.released, plan.counted_from = 0, now.day


cdef inline bint has_target(Powerhouse* house, Int r) noexcept nogil:
    return house.target > 0 and house.reservoirs[0] == r


cdef inline void expect_power(AgentTables w, Int r, Powerhouse* house) noexcept nogil:
    """At today's head."""
    cdef double[MONTHS] targets
    plan, storage = &w.operator_state[r], w.reservoir_state[r].storage
    monthly(w, house.target, targets)
    for m in range(MONTHS):
        flow = flow_for(w, house, targets[m], storage, storage)
        plan.committed[m] = max(plan.committed[m], flow - house.canals * plan.draw[m])


cdef double power_release(AgentTables w, Int r, double water, bint by_any_way) noexcept nogil:
    """For the targets of the plants that only the river's water passes, or of those that canals' does too."""
    flow = 0.0
    for h in range(w.powerhouses.shape[0]):
        house = &w.powerhouses[h]
        if has_target(house, r) and by_any_way == (house.canals > 0 and w.operators[r].has_canals > 0):
            flow = max(flow, flow_for(w, house, today(w, house.target), storage_at_dawn(w, r), water))
    return flow
