"""Balancing. It is worked out afresh each day, on top of all that a reservoir must release anyway."""

from ..hydrology.calendar cimport today
from ..hydrology.tables cimport MONTHS, rest_of_year
from ..infrastructure.curves cimport storage_at
from ..numerics cimport NONE, Int
from .projection cimport projected_storage
from .releases cimport released_so_far, spread_over_year
from .tables cimport Balance


cdef void balance_reservoirs(AgentTables w) noexcept nogil:
    """Of a reservoir's balances, the one that asks most of today is followed."""
    cdef double[MONTHS] rates
    cdef Int first = 0, k, best
    while first < w.balances.shape[0]:
        k, best, most = first, NONE, 0.0
        while k < w.balances.shape[0] and w.balances[k].reservoir == w.balances[first].reservoir:
            flow = plan_balance(w, &w.balances[k], rates)
            if flow > most:
                best, most = k, flow
            k += 1
        if best != NONE:
            follow(w, &w.balances[best], plan_balance(w, &w.balances[best], rates), rates)
        first = k


cdef double plan_balance(AgentTables w, Balance* balance, double* rates) noexcept nogil:
    """Write the further release in each month, as a daily mean, and return today's."""
    now, r = &w.clock_state[0], balance.reservoir
    volume = volume_to_move(w, balance, balance.days if balance.days else <Int> now.days_left)
    if not balance.days:
        return spread_over_year(w, r, volume, rates)
    for m in range(MONTHS):
        rates[m] = volume / max(<double> balance.days, now.span[m] + 1) if m == now.month else 0
    return volume / balance.days


cdef double volume_to_move(AgentTables w, Balance* balance, Int days) noexcept nogil:
    now, r, other = &w.clock_state[0], balance.reservoir, balance.other
    own, theirs = projected(w, r, days), projected(w, other, days)
    lowers = 1 / (1 + w.lakes[r].bank_share)
    raises = balance.kept / (1 + w.lakes[other].bank_share) if balance.below == other else 0.0
    volume = balancing_volume(own, theirs, balance.ratio, lowers, raises)
    if balance.down_to != NONE:
        volume = min(volume, (own - level(w, balance, r, balance.down_to)) / lowers)
    if balance.up_to != NONE and raises > 0:
        volume = min(volume, (level(w, balance, other, balance.up_to) - theirs) / raises)
    if balance.most != NONE:
        committed = w.operator_state[r].committed
        due = released_so_far(w, r) + committed[now.month] + rest_of_year(now, committed)
        volume = min(volume, today(w, balance.most) - due)
    return max(volume, 0.0)


cpdef double balancing_volume(
    double own, double other, double ratio, double lowers, double raises
) noexcept nogil:
    """It leaves `own` at `ratio` times `other`, if each unit of it `lowers` one and `raises` the other."""
    return (own - ratio * other) / (lowers + ratio * raises)


cdef inline double projected(AgentTables w, Int r, Int days) noexcept nogil:
    """Today's own inflow and losses are already in the lake, so those that were expected are taken out."""
    month, plan = w.clock_state[0].month, &w.operator_state[r]
    expected = w.series_state[w.reservoirs[r].inflow].expected[month] + w.reservoir_state[r].exchange
    at_dawn = w.reservoir_state[r].storage - (expected - plan.losses[month])
    return projected_storage(w, r, at_dawn, days, 0, True)


cdef inline double level(AgentTables w, Balance* balance, Int r, Int schedule) noexcept nogil:
    """As a storage."""
    return storage_at(&w.curves[r], today(w, schedule)) if balance.by_elevation else today(w, schedule)


cdef void follow(AgentTables w, Balance* balance, double flow, double* rates) noexcept nogil:
    """Ask for today's release, and put the rest in the outlooks of this reservoir and the one below."""
    now, plan = &w.clock_state[0], &w.operator_state[balance.reservoir]
    plan.balanced = now.leap_share * plan.committed[now.month] + flow
    for m in range(now.month, MONTHS):
        rate = max(min(rates[m], w.reservoirs[balance.reservoir].max_release - plan.committed[m]), 0.0)
        plan.committed[m] += rate
        plan.balancing[m] -= rate
        if balance.below != NONE:
            w.operator_state[balance.below].inflow[m] += balance.kept * rate
            w.operator_state[balance.below].balancing[m] += balance.kept * rate
