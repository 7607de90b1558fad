"""Demand: today's, the rest of the year's, and each reservoir's part of it."""

from libc.math cimport isnan

from ..hydrology.tables cimport MONTHS, rest_of_year
from ..numerics cimport NONE, Int
from .manager cimport announced


cdef void expect_demands(AgentTables w, const double* recorded) noexcept nogil:
    """`recorded` replaces today's fitted demand of each user for whom it is not NaN."""
    now = &w.clock_state[0]
    cdef Int year_type = 0
    if w.users.shape[0] and w.users[0].index != NONE:  # which is the same for all
        year_type = w.index_state[w.users[0].index].year_type
    for r in range(w.reservoirs.shape[0]):
        for m in range(MONTHS):
            w.operator_state[r].draw[m] = w.usual_draws[r, year_type, m]

    for u in range(w.users.shape[0]):
        user, state = &w.users[u], &w.user_state[u]
        own = &user.demand[year_type * MONTHS]
        state.demand = on_this_day(now, own)
        state.remaining = user.surface_share * now.span[now.month] * own[now.month]
        state.remaining += user.later[year_type * MONTHS + now.month]
        if user.follows != NONE:
            follow_allocation(w, u, own, recorded[u])
        elif not isnan(recorded[u]):
            state.demand += recorded[u]
        if not isnan(w.given_demands[u]):
            state.demand = w.given_demands[u]
        state.reachable = w.link_state[user.fields].room = user.surface_share * state.demand
        state.remaining += state.reachable
        for m in range(MONTHS if user.diverts else 0):
            state.expected[m] = user.surface_share * own[m]
        state.delivery = state.unscheduled = state.recovery = state.recharge = 0


cdef inline void follow_allocation(AgentTables w, Int u, double* own, double recorded) noexcept nogil:
    """Add the demand of a city that takes more from its other sources when its allocation is low."""
    now, user, state = &w.clock_state[0], &w.users[u], &w.user_state[u]
    cdef double[MONTHS] fitted, reachable
    allocation = announced(w, user.follows)
    for m in range(MONTHS):
        fitted[m] = max(user.fitted_base[m] + user.fitted_slope[m] * allocation, 0.0)
        reachable[m] = user.surface_share * (own[m] + fitted[m])
    state.demand += on_this_day(now, fitted) if isnan(recorded) else recorded
    state.remaining += user.surface_share * rest_of_year(now, fitted)
    expect_draws(w, u, reachable)


cdef void expect_draws(AgentTables w, Int u, double* reachable) noexcept nogil:
    """In a year that could spill, each account supplies its full volume or its share of the demand."""
    user = &w.users[u]
    cdef Int* starts = w.year[0].starts
    yearly = 0.0
    for m in range(MONTHS):
        yearly += (starts[m + 1] - starts[m]) * reachable[m]
    for a in range(user.first_account, user.end_account):
        if w.accounts[a].volume > 0:
            part = w.accounts[a].volume / max(user.contracted, yearly)
            draw = w.operator_state[w.accounts[a].reservoir].draw
            for m in range(MONTHS):
                draw[m] += part * reachable[m]
