"""Supply, carryover and its forfeiture, and the turnback pool."""

from ..hydrology.tables cimport is_day
from ..infrastructure.reservoirs cimport active_storage
from ..numerics cimport clamp, fraction
from .contract_year cimport days_left_in
from .tables cimport Account


cdef void carry_over(InstitutionTables w) noexcept nogil:
    """Close the contracts' years that have ended. What is not carried over joins the next year's yield."""
    now = &w.clock_state[0]
    for c in range(w.contracts.shape[0] if now.steps else 0):
        if not is_day(now, w.year[0].starts[w.contracts[c].first_month]):
            continue
        for a in range(w.accounts.shape[0]):
            if w.accounts[a].contract == c:
                account = &w.account_state[a]
                account.carryover = carryover(account.supply, account.deliverable, carryover_limit(w, a))
                account.traded = account.delivered = 0
        w.contract_state[c].last_allocation = w.contract_state[c].allocation
        w.contract_state[c].unseen = 0


cdef bint any_year_ends(InstitutionTables w) noexcept nogil:
    """Whether today is the last day of the water year, or of a contract's year."""
    cdef bint ends = w.clock_state[0].days_left == 1
    for c in range(w.contracts.shape[0]):
        ends |= days_left_in(w, w.contracts[c].first_month) == 1
    return ends


cpdef double carryover(double supply, double deliverable, double limit) noexcept nogil:
    """Only water that reached the reservoir is kept, up to a limit. A debt is kept in full."""
    return supply if supply < 0 else min(deliverable, limit)


cdef void open_accounts(InstitutionTables w) noexcept nogil:
    for r in range(w.pool_state.shape[0]):
        w.pool_state[r].drawn_down = 0
    for c in range(w.contracts.shape[0]):
        w.contract_state[c].imported = 0
    for a in range(w.accounts.shape[0]):
        account = &w.account_state[a]
        account.drawn = account.taken = account.bought = account.forfeited = 0
        w.pool_state[w.accounts[a].reservoir].drawn_down += account.delivered - account.carryover


cdef inline double own_water(Account* terms, AccountState* account) noexcept nogil:
    """Carryover and purchases not yet delivered, or what is set aside: storage under the holder's name."""
    own = max(account.carryover + account.traded - account.delivered, 0.0)
    return max(own, min(terms.set_aside, account.supply))


cdef void update_accounts(InstitutionTables w) noexcept nogil:
    """Work out each holder's supply (eq. 20), and share out the water that is in storage now."""
    for r in range(w.pool_state.shape[0]):
        pool = &w.pool_state[r]
        pool.owned = pool.common = pool.late = 0
    for a in range(w.accounts.shape[0]):
        terms, account = &w.accounts[a], &w.account_state[a]
        contract = &w.contract_state[terms.contract]
        allocated = contract.allocation * terms.volume * (1 - contract.unseen)
        account.supply = allocated + account.carryover + account.traded - account.delivered
        account.recovered = clamp(account.supply, 0, account.recovered)
        pool, own = &w.pool_state[terms.reservoir], own_water(terms, account)
        pool.owned += own
        if terms.last_call:
            pool.late += max(account.supply - own, 0.0)
        else:
            pool.common += max(account.supply - own, 0.0)

    # Each total becomes the share of it that storage covers, in order of right.
    for r in range(w.pool_state.shape[0]):
        pool, stored = &w.pool_state[r], active_storage(w, r)
        pool.late = fraction(stored - pool.owned - pool.common, pool.late)
        pool.common = fraction(stored - pool.owned, pool.common)
        pool.owned = fraction(stored, pool.owned)
    for a in range(w.accounts.shape[0]):
        terms, account = &w.accounts[a], &w.account_state[a]
        pool, own = &w.pool_state[terms.reservoir], own_water(terms, account)
        arrived = pool.late if terms.last_call else pool.common
        account.deliverable = pool.owned * own + arrived * max(account.supply - own, 0.0)


cdef void forfeit_carryover(InstitutionTables w, double* lost) noexcept nogil:
    """Water that each reservoir lost for want of room cancels as much carryover, pro rata."""
    cdef bint any_lost = False
    for r in range(w.pool_state.shape[0]):
        w.pool_state[r].carryover = 0
    for a in range(w.accounts.shape[0]):
        left = undelivered_carryover(&w.account_state[a])
        if left > 0:
            w.pool_state[w.accounts[a].reservoir].carryover += left
            any_lost |= lost[w.accounts[a].reservoir] > 0
    for a in range(w.accounts.shape[0] if any_lost else 0):
        r, account = w.accounts[a].reservoir, &w.account_state[a]
        if lost[r] > 0:
            account.forfeited = undelivered_carryover(account) * fraction(lost[r], w.pool_state[r].carryover)
            account.carryover -= account.forfeited


cdef void clear_turnback(InstitutionTables w) noexcept nogil:
    """Within each contract, the smaller side of the pool clears in full and the larger pro rata."""
    for c in range(w.contracts.shape[0]):
        w.contract_state[c].offered = w.contract_state[c].sought = 0
    for a in range(w.accounts.shape[0]):
        pool, offer = &w.contract_state[w.accounts[a].contract], w.account_state[a].turnback
        pool.offered += max(offer, 0.0)
        pool.sought += max(-offer, 0.0)
    for a in range(w.accounts.shape[0]):
        pool, offer = &w.contract_state[w.accounts[a].contract], w.account_state[a].turnback
        cleared = fraction(pool.sought, pool.offered) if offer > 0 else fraction(pool.offered, pool.sought)
        buy(&w.account_state[a], -offer * cleared)
    update_accounts(w)
