"""Operators' outlooks, in twelve monthly pieces. Months gone by stand for next year's."""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport chosen, monthly, today, value_at
from ..hydrology.forecast cimport hedge
from ..hydrology.tables cimport DAYS, ENDS, MONTHS, is_day, rest_of_year
from ..infrastructure.lakes cimport expect_net_evaporation
from ..numerics cimport NONE
from .releases cimport expect_planned


cdef void expect_at_dam(AgentTables w, Int r, double* arriving) noexcept nogil:
    """`arriving` is what is expected from upstream."""
    dam, operator, plan = &w.reservoirs[r], &w.operators[r], &w.operator_state[r]
    cdef double[MONTHS] least, restoration, passed, diversion, evaporation
    monthly(w, operator.minimum_release, least)
    monthly(w, operator.restoration_release, restoration)
    monthly(w, operator.pass_inflow, passed)
    monthly(w, dam.diversion, diversion)
    expect_net_evaporation(w, r, evaporation)
    inflow = w.series_state[dam.inflow].expected
    for m in range(MONTHS):
        plan.inflow[m] = inflow[m] + arriving[m] + w.reservoir_state[r].exchange
        plan.losses[m] = evaporation[m] + diversion[m]
        plan.committed[m] = max(least[m], restoration[m], passed[m] * plan.inflow[m])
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
    cdef bint in_sight
    curve, margin = chosen(w, operator.flood_curve), chosen(w, operator.flood_margin)
    full = min(dam.capacity, operator.pool_limit)
    caution = hedge(today(w, operator.spill_exceedance), w.series_state[dam.inflow].spread)

    level = w.reservoir_state[r].storage  # if nothing were let go
    room = (full if operator.fills_to_capacity else plan.pool) - level  # if it spilled when full
    days = 0.0
    plan.spill_rate = 0
    plan.days_to_fill = 0 if room <= 0 else INFINITY
    plan.days_to_fill_again = INFINITY
    held = level
    for step in range(now.month, now.month + MONTHS):
        m = step if step < MONTHS else step - MONTHS
        length = now.span[m] if step < MONTHS else <double> (starts[m + 1] - starts[m])
        ceiling = full
        if not operator.fills_to_capacity:
            ceiling = min(value_at(curve, ENDS + m), full) - value_at(margin, ENDS + m)
        gain = length * (caution * plan.inflow[m] - plan.losses[m] - plan.committed[m] - plan.draw[m])
        level += gain
        held = max(held + gain, dam.dead_pool)
        excess = held - ceiling
        in_sight = step - now.month < operator.look_ahead_months

        plan.spill[m] = 0
        if excess > 0:
            crossing = days + length * max(room, 0.0) / (max(room, 0.0) + excess)
            if in_sight:
                plan.days_to_fill = min(plan.days_to_fill, crossing)
            if step >= MONTHS:
                plan.days_to_fill_again = min(plan.days_to_fill_again, crossing)
            plan.spill[m] = excess / (starts[m + 1] - starts[m])
            held = ceiling
        days += length
        room = ceiling - held
        if in_sight and level > ceiling:
            # However near the end of the month, the space is cleared no faster than in a flood.
            plan.spill_rate = max(plan.spill_rate, (level - ceiling) / max(days, 1 / operator.flood_drawdown))
    plan.fill_time = min(plan.days_to_fill, <double> DAYS)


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
