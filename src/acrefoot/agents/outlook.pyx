"""Operators' outlooks, in twelve monthly pieces. Months gone by stand for next year's."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport chosen, month_ends, monthly, today, value_at
from ..hydrology.forecast cimport hedge
from ..hydrology.tables cimport DAYS, MONTHS, is_day, rest_of_year
from ..infrastructure.lakes cimport expect_net_evaporation
from ..numerics cimport NONE
from .releases cimport expect_planned


cdef void expect_at_dam(AgentTables w, Int r, double* arriving) noexcept nogil:
    """`arriving` is what is expected from upstream."""
    dam, operator, plan = &w.reservoirs[r], &w.operators[r], &w.operator_state[r]
    cdef double[MONTHS] least, restoration, passed, diversion, evaporation, reaching
    monthly(w, operator.minimum_release, least)
    monthly(w, operator.restoration_release, restoration)
    monthly(w, operator.pass_inflow, passed)
    monthly(w, dam.diversion, diversion)
    expect_net_evaporation(w, r, evaporation)
    inflow = w.series_state[dam.inflow].expected
    exchange = w.reservoir_state[r].exchange
    for m in range(MONTHS):
        reaching[m] = inflow[m] + arriving[m] + exchange
    for m in range(MONTHS):  # which reads only local arrays, so that the compiler takes two months at a time
        plan.inflow[m] = reaching[m]
        plan.losses[m] = evaporation[m] + diversion[m]
        plan.committed[m] = max(least[m], restoration[m], passed[m] * reaching[m])
        plan.balancing[m] = plan.backing[m] = 0
    plan.yearly = plan.balanced = 0
    if operator.has_plans:
        expect_planned(w, r)


cdef void plan_year(AgentTables w, Int r) noexcept nogil:
    """Set the carryover target, and find the water available above it."""
    now, dam, operator, plan = &w.clock_state[0], &w.reservoirs[r], &w.operators[r], &w.operator_state[r]
    storage = w.reservoir_state[r].storage
    if now.steps == 0 or is_day(now, 0):
        plan.opening_storage, plan.last_target = storage, plan.target
    base, most = today(w, operator.carryover_target), operator.carryover_most
    target = carryover_target(base, plan.opening_storage, operator.carryover_retained, most)
    plan.target = max(target, dam.dead_pool)
    if operator.drought_reserve != NONE:
        plan.target = max(plan.target, value_at(w, chosen(w, operator.drought_reserve), DAYS - 1))
    if now.steps == 0:
        plan.last_target = plan.target

    caution = hedge(today(w, operator.exceedance), w.series_state[dam.inflow].spread)
    reserved = rest_of_year(now, plan.committed) + rest_of_year(now, plan.losses)
    plan.forecast = rest_of_year(now, plan.inflow)
    if dam.inlet != NONE:
        plan.forecast += rest_of_year(now, plan.filling)
    net_inflow = caution * plan.forecast - reserved
    trust = today(w, operator.forecast_trust)
    plan.available = available_water(storage, plan.target, plan.last_target, net_inflow, trust)


cpdef double carryover_target(double base, double opening, double retained, double most) noexcept nogil:
    """A year that began with more than the base target keeps part of the difference."""
    return min(base + retained * max(opening - base, 0.0), most)


cpdef double available_water(
    double storage, double target, double last_target, double net_inflow, double trust
) noexcept nogil:
    """Eq. 15. While the forecast is not fully trusted, water above last year's target still counts."""
    forecast = storage - target + net_inflow
    return max(forecast, trust * forecast + (1 - trust) * (storage - last_target))


cdef void look_for_spill(AgentTables w, Int r) noexcept nogil:
    """Find the steady release that would avert a spill (eq. 18), and when one would come (eq. 22)."""
    now, dam, operator, plan = &w.clock_state[0], &w.reservoirs[r], &w.operators[r], &w.operator_state[r]
    cdef Int* starts = w.year[0].starts
    cdef double[MONTHS] gains, ceilings
    cdef bint in_sight
    full = min(dam.capacity, operator.pool_limit)
    caution = hedge(today(w, operator.spill_exceedance), w.series_state[dam.inflow].spread)
    expect_ceilings(w, r, full, ceilings)
    for m in range(MONTHS):
        gains[m] = caution * plan.inflow[m] - plan.losses[m] - plan.committed[m] - plan.draw[m]
    for m in range(MONTHS):
        plan.spill[m] = 0

    level = held = w.reservoir_state[r].storage  # if nothing were let go, and if it spilled when full
    room, days = (full if operator.fills_to_capacity else plan.pool) - level, 0.0
    plan.spill_rate = 0
    plan.days_to_fill = 0 if room <= 0 else INFINITY
    plan.days_to_fill_again = INFINITY
    for step in range(now.month, now.month + MONTHS):
        m = step if step < MONTHS else step - MONTHS
        length = now.span[m] if step < MONTHS else <double> (starts[m + 1] - starts[m])
        level += length * gains[m]
        held = max(held + length * gains[m], dam.dead_pool)
        excess, in_sight = held - ceilings[m], step - now.month < operator.look_ahead_months
        if excess > 0:
            crossing = days + length * max(room, 0.0) / (max(room, 0.0) + excess)
            if in_sight:
                plan.days_to_fill = min(plan.days_to_fill, crossing)
            if step >= MONTHS:
                plan.days_to_fill_again = min(plan.days_to_fill_again, crossing)
            plan.spill[m] = excess / (starts[m + 1] - starts[m])
            held = ceilings[m]
        days += length
        room = ceilings[m] - held
        if level > ceilings[m] and in_sight:
            # However near the end of the month, the space is cleared no faster than in a flood.
            soonest = max(days, 1 / operator.flood_drawdown)
            plan.spill_rate = max(plan.spill_rate, (level - ceilings[m]) / soonest)
    plan.fill_time = min(plan.days_to_fill, <double> DAYS)


cdef inline void expect_ceilings(AgentTables w, Int r, double full, double* ceilings) noexcept nogil:
    """The storage above which it would have to let water go, as each month ends."""
    cdef double[MONTHS] margins
    if w.operators[r].fills_to_capacity:
        for m in range(MONTHS):
            ceilings[m] = full
        return
    month_ends(w, w.operators[r].flood_curve, ceilings)
    month_ends(w, w.operators[r].flood_margin, margins)
    for m in range(MONTHS):
        ceilings[m] = min(ceilings[m], full) - margins[m]


cdef double inflow_within(AgentTables w, Int r, double days) noexcept nogil:
    """Expected inflow over a number of days from tomorrow."""
    now = &w.clock_state[0]
    cdef Int* starts = w.year[0].starts
    total = 0.0
    for step in range(now.month, now.month + MONTHS):
        if days <= 0:
            break
        m = step if step < MONTHS else step - MONTHS
        length = min(now.span[m] if step < MONTHS else <double> (starts[m + 1] - starts[m]), days)
        total += length * w.operator_state[r].inflow[m]
        days -= length
    return total
