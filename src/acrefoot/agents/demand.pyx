"""Demand: today's, the rest of the year's, and each reservoir's part of it."""

from libc.math cimport isnan

from ..hydrology.calendar cimport monthly, today
from ..hydrology.tables cimport MONTHS
from ..institutions.contract_year cimport rest_of
from ..numerics cimport NONE, Int, clamp
from .manager cimport planned_on


cdef void expect_demands(AgentTables w, const double* recorded) noexcept nogil:
    """`recorded` replaces today's fitted demand of each user for whom it is not NaN."""
    now = &w.clock_state[0]
    cdef Int year_type = 0
    if w.users.shape[0] and w.users[0].index != NONE:  # which is the same for all
        year_type = w.index_state[w.users[0].index].year_type
    for r in range(w.reservoirs.shape[0] if now.is_revising else 0):
        for m in range(MONTHS):
            w.operator_state[r].draw[m] = w.usual_draws[r, year_type, m]

    for u in range(w.users.shape[0]):
        user, state = &w.users[u], &w.user_state[u]
        own = &user.demand[year_type * MONTHS]
        state.demand = on_this_day(now, own)
        state.remaining = user.surface_share * now.span[now.month] * own[now.month]
        state.remaining += user.later[year_type * MONTHS + now.month]
        for m in range(MONTHS if user.plans_months and looks_ahead(w) else 0):
            state.expected[m] = user.surface_share * own[m]
        if user.varies:
            add_further_demand(w, u, own, recorded[u])
        elif not isnan(recorded[u]):
            state.demand += recorded[u]
        if not isnan(w.given_demands[u]):
            state.demand = w.given_demands[u]
        state.reachable = w.link_state[user.fields].room = user.surface_share * state.demand
        state.remaining += state.reachable
        state.delivery = state.unscheduled = state.recovery = state.recharge = state.curtailed = 0
        state.diversion = 0


cdef inline bint looks_ahead(AgentTables w) noexcept nogil:
    """Whether anyone reads today what users expect in each month: an outlook, or an order at an intake."""
    return w.clock_state[0].is_revising or w.diversions.shape[0]


cdef inline void add_further_demand(AgentTables w, Int u, double* own, double recorded) noexcept nogil:
    """Scheduled demand, and that of a city that takes more from other sources when its allocation is low."""
    now, user, state = &w.clock_state[0], &w.users[u], &w.user_state[u]
    cdef double[MONTHS] further, scheduled
    cdef Int first = 0 if looks_ahead(w) or user.first_month else now.month
    if user.follows == NONE and not (looks_ahead(w) or user.first_month):
        add_scheduled_demand(w, u, recorded)
        return
    for m in range(MONTHS):
        further[m] = 0
    if user.follows != NONE:
        allocation = planned_on(w, user.follows)
        for m in range(first, MONTHS):
            further[m] = max(user.fitted_base[m] + user.fitted_slope[m] * allocation, 0.0)
    state.demand += on_this_day(now, further) if isnan(recorded) else recorded
    for k in range(user.first_demand, user.end_demand):
        demand = &w.scheduled_demands[k]
        state.demand += demand.share * today(w, demand.schedule)
        monthly(w, demand.schedule, scheduled)
        for m in range(first, MONTHS):
            further[m] += demand.share * max(scheduled[m], 0.0)
    state.remaining += user.surface_share * rest_of(w, user.first_month, further)
    if looks_ahead(w):
        for m in range(MONTHS):
            state.expected[m] = user.surface_share * (own[m] + further[m])
        expect_draws(w, u, state.expected)


cdef inline void add_scheduled_demand(AgentTables w, Int u, double recorded) noexcept nogil:
    """The same for a user with no fitted demand, on a day when no one needs it month by month."""
    now, user, state = &w.clock_state[0], &w.users[u], &w.user_state[u]
    cdef double[MONTHS] scheduled
    state.demand += 0 if isnan(recorded) else recorded
    later = 0.0
    for k in range(user.first_demand, user.end_demand):
        demand = &w.scheduled_demands[k]
        state.demand += demand.share * today(w, demand.schedule)
        monthly(w, demand.schedule, scheduled)
        for m in range(now.month, MONTHS):
            later += now.span[m] * (demand.share * max(scheduled[m], 0.0))
    state.remaining += user.surface_share * later


cdef void curtail_demands(AgentTables w) noexcept nogil:
    """The part that canals may not serve is a shortage, and no one plans to supply it."""
    cdef double[MONTHS] served
    for u in range(w.users.shape[0]):
        user, state = &w.users[u], &w.user_state[u]
        if not user.curtailment:
            continue
        share = min(today(w, user.curtailment), 1.0)
        state.curtailed = share * state.reachable
        state.reachable = w.link_state[user.fields].room = state.reachable - state.curtailed
        state.remaining *= 1 - share
        if looks_ahead(w):
            shares_served(w, u, served)
            for m in range(MONTHS):
                state.expected[m] *= served[m]


cdef inline void shares_served(AgentTables w, Int u, double* served) noexcept nogil:
    monthly(w, w.users[u].curtailment, served)
    for m in range(MONTHS):
        served[m] = clamp(1 - served[m], 0, 1)


cdef void expect_draws(AgentTables w, Int u, double* reachable) noexcept nogil:
    """In a year that could spill, each account supplies its full volume or its share of the demand."""
    user = &w.users[u]
    if not w.clock_state[0].is_revising or user.first_account == user.end_account:
        return
    cdef Int* starts = w.year[0].starts
    cdef double[MONTHS] served
    shares_served(w, u, served)
    yearly = 0.0
    for m in range(MONTHS):
        yearly += (starts[m + 1] - starts[m]) * served[m] * reachable[m]
    for a in range(user.first_account, user.end_account):
        if w.accounts[a].volume > 0 and not w.accounts[a].on_standby:
            part = w.accounts[a].volume / max(user.contracted, yearly)
            draw = w.operator_state[w.accounts[a].reservoir].draw
            for m in range(MONTHS):
                draw[m] += part * served[m] * reachable[m]
