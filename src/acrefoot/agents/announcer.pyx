"""An allocation is the largest whose deliveries keep the reservoir on its target in every month to come.

It is set and raised on a cautious forecast. It is cut only if the median forecast cannot supply it by the end
of the year, since a reservoir that runs low for a while just delays the juniors' deliveries.
"""

from libc.math cimport floor

from ..hydrology.calendar cimport today
from ..hydrology.tables cimport DAYS, MONTHS, is_day
from ..infrastructure.curves cimport interpolate
from ..institutions.accounts cimport undelivered_carryover
from ..institutions.contract_year cimport days_into, days_left_in, days_to_come, months_left_in, rest_of
from ..numerics cimport NONE, Int, clamp
from .district cimport meant_to_keep, recharge_capacity
from .export_outlook cimport expect_exports_at
from .manager cimport most_allocation, planned_on, with_floors
from .outlook cimport opening_spread, quantile

cdef Int HALVINGS = 16  # of the range in which an allocation is sought


cdef struct Prospect:           # against which an allocation is tried
    double* gains               # of the reservoir in each month, before deliveries
    double target               # storage to be kept
    bint is_monthly             # whether that is in every month, and not only the last


cdef bint any_announcement(AgentTables w) noexcept nogil:
    cdef bint found = False
    for r in range(w.announcers.shape[0]):
        found |= is_due(w, r)
    return found


cdef inline bint is_due(AgentTables w, Int r) noexcept nogil:
    """A run's first day has an announcement too."""
    announcer = &w.announcers[r]
    for k in range(announcer.date_count):
        if is_day(&w.clock_state[0], announcer.dates[k]) or not w.clock_state[0].steps:
            return True
    return False


cdef void announce(AgentTables w) noexcept nogil:
    """A reservoir that stands by for others goes after them."""
    for has_standby in range(2 if w.clock_state[0].is_revising else 0):
        for r in range(w.announcers.shape[0]):
            if w.announcers[r].has_standby == has_standby and is_due(w, r):
                announce_for(w, r)


cdef void announce_for(AgentTables w, Int r) noexcept nogil:
    cdef double[MONTHS] cautious, likely
    announcer = &w.announcers[r]
    expect_gains(w, r, today(w, announcer.exceedance), cautious)
    expect_gains(w, r, 0, likely)
    collect_requests(w, r)

    cdef bint is_first = not w.clock_state[0].steps or not days_into(w, announcer.first_month)
    cdef Prospect to_raise = Prospect(&cautious[0], w.operator_state[r].target, True)
    cdef Prospect to_keep = Prospect(&likely[0], w.reservoirs[r].dead_pool, False)
    cdef Int rank = next_rank(w, r, NONE)
    while rank != NONE:
        level = highest_level(w, r, rank, &to_raise)
        if not is_first and level < level_of(w, r, rank):
            level = max(level, min(level_of(w, r, rank), highest_level(w, r, rank, &to_keep)))
        try_level(w, r, rank, level)
        for c in range(w.contracts.shape[0]):
            if has_rank(w, c, r, rank):
                state = &w.contract_state[c]
                state.level = level
                state.trial = state.proposed = with_floors(w, c, state.trial, most_allocation(w, c))
        rank = next_rank(w, r, rank)
    expect_last(w, r, likely)


cdef void expect_last(AgentTables w, Int r, double* likely) noexcept nogil:
    """Until the year's last announcement, holders plan on what the median forecast would give."""
    announcer = &w.announcers[r]
    cdef Prospect prospect = Prospect(likely, w.operator_state[r].target, True)
    cdef bint is_last = days_into(w, announcer.first_month) >= last_date(w, r)
    cdef Int rank = next_rank(w, r, NONE)
    while rank != NONE:
        try_level(w, r, rank, level_of(w, r, rank) if is_last else highest_level(w, r, rank, &prospect))
        for c in range(w.contracts.shape[0]):
            if has_rank(w, c, r, rank):
                state = &w.contract_state[c]
                state.trial = state.expected = max(state.trial, state.proposed)
        rank = next_rank(w, r, rank)


cdef inline Int last_date(AgentTables w, Int r) noexcept nogil:
    """As a day of the contract year."""
    announcer = &w.announcers[r]
    return (announcer.dates[announcer.date_count - 1] - announcer.dates[0] + DAYS) % DAYS


cdef void expect_gains(AgentTables w, Int r, double z, double* gains) noexcept nogil:
    """Each month's inflow at the normal score `z` of its forecast, less losses and the river's due."""
    cdef double[MONTHS] exports, usual
    plan, pump, inflow = &w.operator_state[r], w.announcers[r].pump, w.reservoirs[r].inflow
    this_year, next_year = quantile(z, w.series_state[inflow].spread), quantile(0, opening_spread(w, inflow))
    for m in range(MONTHS):
        exports[m] = usual[m] = 0
    if pump != NONE:
        expect_exports_at(w, pump, z, exports)
        usual = w.exporter_state[pump].expected
    for m in range(MONTHS):
        caution = this_year if m >= w.clock_state[0].month else next_year
        inflows = caution * (plan.inflow[m] - usual[m]) + exports[m] + plan.filling[m]
        gains[m] = days_to_come(w, m) * (inflows - plan.losses[m] - plan.committed[m])


cdef void collect_requests(AgentTables w, Int r) noexcept nogil:
    """A holder asks for what it could still use or bank this year. Its demand tells in which months."""
    first_month = w.announcers[r].first_month
    for c in range(w.contracts.shape[0]):
        if w.contracts[c].reservoir == r:
            set_pattern(w, c)
    w.pool_state[r].carryover = 0
    for a in range(w.accounts.shape[0]):
        terms = &w.accounts[a]
        if terms.reservoir == r:
            w.pool_state[r].carryover += undelivered_carryover(&w.account_state[a])
            user, state = &w.users[terms.user], &w.user_state[terms.user]
            request = state.reachable + rest_of(w, first_month, state.expected)
            if user.follows != NONE:  # which would take more of a full allocation
                request += (1 - planned_on(w, user.follows)) * rest_of(w, first_month, user.fitted_slope)
            banking = recharge_capacity(w, terms.user, days_left_in(w, first_month))
            w.account_state[a].request = terms.reaches_fields * request + banking


cdef void set_pattern(AgentTables w, Int c) noexcept nogil:
    """Holders count by their volumes. A run that begins within the year has missed its earlier months."""
    cdef double[MONTHS] rates
    now, contract, state = &w.clock_state[0], &w.contracts[c], &w.contract_state[c]
    for m in range(MONTHS):
        rates[m] = 0
    for a in range(w.accounts.shape[0]):
        if w.accounts[a].contract == c:
            demand = w.user_state[w.accounts[a].user].expected
            yearly = whole_year(w, demand)
            for m in range(MONTHS):
                rates[m] += w.accounts[a].volume * (demand[m] / yearly if yearly > 0 else 1.0 / DAYS)
    left = rates[now.month] + rest_of(w, contract.first_month, rates)
    for m in range(MONTHS):
        days = days_to_come(w, m) + (1.0 if m == now.month else 0.0)
        state.pattern[m] = days * rates[m] / left if left > 0 else m == now.month
    if not now.steps and days_into(w, contract.first_month) and left > 0:
        state.unseen = max(1 - left / whole_year(w, rates), 0.0)


cdef inline double whole_year(AgentTables w, double* by_month) noexcept nogil:
    total = 0.0
    for m in range(MONTHS):
        total += (w.year[0].starts[m + 1] - w.year[0].starts[m]) * by_month[m]
    return total


cdef double highest_level(AgentTables w, Int r, Int rank, Prospect* prospect) noexcept nogil:
    """The highest common allocation of a rank that the supply bears. Below zero, the lowest tiers are cut."""
    if is_borne(w, r, rank, 1, prospect):
        return 1
    cdef double low = -1, high = 1, step = w.announcers[r].step
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        if is_borne(w, r, rank, middle, prospect):
            low = middle
        else:
            high = middle
    if step > 0 and is_borne(w, r, rank, step * floor(high / step), prospect):
        return step * floor(high / step)
    return step * floor(low / step) if step > 0 else low


cdef void try_level(AgentTables w, Int r, Int rank, double level) noexcept nogil:
    """Juniors have nothing until their turn, and seniors keep what they were given."""
    for c in range(w.contracts.shape[0]):
        contract, state = &w.contracts[c], &w.contract_state[c]
        if has_rank(w, c, r, rank):
            share = max(level, 0.0)
            if contract.tier_count:
                share = clamp(1 + level, 0, 1) * interpolate(
                    share, contract.tier_allocations, contract.tier_shares, contract.tier_count
                )
            state.trial = min(share, most_allocation(w, c)) if contract.size > 0 else 0
        elif contract.reservoir == r and contract.rank > rank:
            state.trial = 0


cdef bint is_borne(AgentTables w, Int r, Int rank, double level, Prospect* prospect) noexcept nogil:
    """Whether storage stays on a target, or where it is if that is lower, until the contract year ends."""
    cdef double[MONTHS] deliveries
    try_level(w, r, rank, level)
    expect_deliveries(w, r, deliveries)
    storage = w.reservoir_state[r].storage
    lowest = min(prospect.target, storage)
    full = max(min(w.reservoirs[r].capacity, w.operators[r].pool_limit), storage)
    full += w.pool_state[r].carryover  # which is forfeited before any other water is lost
    for step in range(months_left_in(w, w.announcers[r].first_month)):
        m = (w.clock_state[0].month + step) % MONTHS
        storage = min(storage + prospect.gains[m] - deliveries[m], full)
        if prospect.is_monthly and storage < lowest - 1e-12 * full:
            return False
    return storage >= lowest - 1e-12 * full


cdef void expect_deliveries(AgentTables w, Int r, double* deliveries) noexcept nogil:
    """A holder takes the supply that it does not mean to keep, but no more than it asked for."""
    for m in range(MONTHS):
        deliveries[m] = 0
    for c in range(w.contracts.shape[0]):
        contract, state, taken = &w.contracts[c], &w.contract_state[c], 0.0
        if contract.reservoir != r:
            continue
        for a in range(w.accounts.shape[0]):
            if w.accounts[a].contract == c:
                terms, account = &w.accounts[a], &w.account_state[a]
                supply = state.trial * terms.volume * (1 - state.unseen) + account.carryover + account.traded
                taken += clamp(supply - meant_to_keep(w, a, supply) - account.delivered, 0, account.request)
        if state.size > contract.size:  # with what is lost in the river
            taken *= state.size / contract.size
        for m in range(MONTHS):
            deliveries[m] += taken * state.pattern[m]


cdef inline bint has_rank(AgentTables w, Int c, Int r, Int rank) noexcept nogil:
    return w.contracts[c].reservoir == r and w.contracts[c].rank == rank


cdef Int next_rank(AgentTables w, Int r, Int after) noexcept nogil:
    cdef Int found = NONE
    for c in range(w.contracts.shape[0]):
        rank = w.contracts[c].rank
        if w.contracts[c].reservoir == r and rank > after and (found == NONE or rank < found):
            found = rank
    return found


cdef double level_of(AgentTables w, Int r, Int rank) noexcept nogil:
    """As it was last announced."""
    for c in range(w.contracts.shape[0]):
        if has_rank(w, c, r, rank):
            return w.contract_state[c].level
    return 0
