"""Drought reserves. Standards have first call on a lake, then backed rights, and last exports and habit.

Each is judged at the end of every month left in the water year, on the operator's hedged forecast.
"""

from libc.math cimport INFINITY

from ..hydrology.calendar cimport month_ends, monthly, today
from ..hydrology.forecast cimport hedge
from ..hydrology.tables cimport MONTHS
from ..institutions.tables cimport Party
from ..numerics cimport MOST, NONE, at_least, fraction
from .river_outlook cimport expected_at

cdef double EASING_DAYS = 30  # over which the last water above a reserve is let go


cdef struct Prospect:           # of one lake, from now to the end of each month
    double water[12]            # above its reserve, once its own river's standards are met
    double backing[12]          # that backed rights will ask for
    double duty[12]             # its part of what the delta will lack


cdef void guard_reserves(AgentTables w) noexcept nogil:
    cdef Prospect lake
    cdef bint any_kept = False
    for r in range(w.reservoirs.shape[0]):
        w.operator_state[r].is_guarding = False
        any_kept |= w.operators[r].drought_reserve != NONE
    if any_kept and w.parties.shape[0]:
        guard_projects(w)
    for r in range(w.reservoirs.shape[0]):
        if w.operators[r].drought_reserve != NONE and not w.operator_state[r].is_guarding:
            foresee(w, r, &lake)
            ration(w, r, &lake)


cdef void guard_projects(AgentTables w) noexcept nogil:
    """Each owes its share of what the delta lacks. What one cannot find falls on the others."""
    cdef Prospect lakes[MOST][MOST]
    cdef double shares[MOST][MONTHS]
    cdef double[MOST] owed, held
    now, count = &w.clock_state[0], w.parties.shape[0]
    inflow, gains = expected_at(w, w.delta[0].mouth), w.series_state[w.delta[0].gains].expected
    for p in range(count):
        owed[p] = 0
        monthly(w, w.parties[p].basin_share, shares[p])
        for k in range(w.parties[p].reservoir_count):
            foresee(w, w.parties[p].reservoirs[k], &lakes[p][k])
    for m in range(now.month, MONTHS):
        lack = max(w.delta_rules_state[0].expected_outflow[m] - inflow[m] - gains[m], 0.0)
        unmet = spare = 0.0
        for p in range(count):
            diverted = w.series_state[w.pumps[p].diversion].expected[m] if lack > 0 else 0.0
            owed[p] += days_in(w, m) * (shares[p][m] * lack + diverted)
            held[p] = 0
            for k in range(w.parties[p].reservoir_count):
                held[p] += w.parties[p].kept[k] * max(lakes[p][k].water[m], 0.0)
            unmet += max(owed[p] - held[p], 0.0)
            spare += max(held[p] - owed[p], 0.0)
        for p in range(count):
            due = owed[p] + fraction(unmet, spare) * max(held[p] - owed[p], 0.0)
            share_duty(&w.parties[p], lakes[p], m, due, held[p])
    for p in range(count):
        for k in range(w.parties[p].reservoir_count):
            if w.operators[w.parties[p].reservoirs[k]].drought_reserve != NONE:
                ration(w, w.parties[p].reservoirs[k], &lakes[p][k])


cdef inline void share_duty(Party* party, Prospect* lakes, Int m, double due, double held) noexcept nogil:
    """It comes first from water that no right needs, in any of a project's lakes."""
    free = 0.0
    for k in range(party.reservoir_count):
        free += party.kept[k] * max(lakes[k].water[m] - lakes[k].backing[m], 0.0)
    for k in range(party.reservoir_count):
        own = max(lakes[k].water[m] - lakes[k].backing[m], 0.0)
        needed = max(lakes[k].water[m], 0.0) - own
        lakes[k].duty[m] = fraction(due, free) * own + fraction(due - free, held - free) * needed


cdef inline double days_in(AgentTables w, Int m) noexcept nogil:
    """Still to be released for, which includes today."""
    return w.clock_state[0].span[m] + (m == w.clock_state[0].month)


cdef void foresee(AgentTables w, Int r, Prospect* lake) noexcept nogil:
    """A lake that would fill counts on none of what it would spill."""
    cdef double[MONTHS] reserve
    now, dam, operator, plan = &w.clock_state[0], &w.reservoirs[r], &w.operators[r], &w.operator_state[r]
    month_ends(w, max(operator.drought_reserve, 0), reserve)
    caution = hedge(today(w, operator.exceedance), w.series_state[dam.inflow].spread)
    storage, backing = w.reservoir_state[r].storage, 0.0
    for m in range(now.month, MONTHS):
        storage += now.span[m] * (caution * plan.inflow[m] - plan.losses[m])
        storage = min(storage - days_in(w, m) * plan.committed[m], dam.capacity)
        backing += days_in(w, m) * plan.backing[m]
        lake.water[m] = storage + backing - max(reserve[m], dam.dead_pool)
        lake.backing[m], lake.duty[m] = backing, 0


cdef void ration(AgentTables w, Int r, Prospect* lake) noexcept nogil:
    """Backed rights have the same share in each month, so that they are not served in spring alone."""
    now, plan = &w.clock_state[0], &w.operator_state[r]
    cdef double free = INFINITY, share = 1
    for m in range(now.month, MONTHS):
        left = lake.water[m] - lake.duty[m]
        free = min(free, left - lake.backing[m])
        if not at_least(left, lake.backing[m]):
            share = min(share, fraction(left, lake.backing[m]))
    plan.is_guarding, plan.free_rate, plan.cut = True, max(free, 0.0) / EASING_DAYS, 1 - share


cdef double daily_ration(AgentTables w, Int r) noexcept nogil:
    """Of a guarded lake's water, for intakes. Seniors ask first, so the cut falls on juniors."""
    plan = &w.operator_state[r]
    usual = max(plan.asked_before, plan.backing[w.clock_state[0].month])
    return (1 - plan.cut) * usual if plan.cut > 0 else INFINITY


cdef double habit_allowed(AgentTables w, Int r) noexcept nogil:
    """The most that a guarded lake lets out by habit. Its standards and rights ask for their own water."""
    plan, month = &w.operator_state[r], w.clock_state[0].month
    return plan.free_rate + (plan.committed[month] if plan.free_rate > 0 else 0)


cdef double exports_allowed(AgentTables w, Int p) noexcept nogil:
    """The most that a project's guarded lakes release for export. It is unlimited if it has none."""
    cdef double allowed = 0
    cdef bint any_guarded = False
    for k in range(w.parties[p].reservoir_count):
        plan = &w.operator_state[w.parties[p].reservoirs[k]]
        any_guarded |= plan.is_guarding
        rate = plan.free_rate if plan.is_guarding else max(plan.available, 0.0) / EASING_DAYS
        allowed += w.parties[p].kept[k] * rate
    return allowed if any_guarded else INFINITY
