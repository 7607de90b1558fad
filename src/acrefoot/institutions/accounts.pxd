# Holders' accounts of contract water (eqs. 20-21 of Zeff et al. 2021).

from ..infrastructure.curves cimport interpolate
from ..numerics cimport Int
from .tables cimport AccountState, InstitutionTables


cdef void carry_over(InstitutionTables w) noexcept nogil
cdef bint any_year_ends(InstitutionTables w) noexcept nogil
cdef void open_accounts(InstitutionTables w) noexcept nogil
cdef void update_accounts(InstitutionTables w) noexcept nogil
cdef void forfeit_carryover(InstitutionTables w, double* lost) noexcept nogil
cdef void clear_turnback(InstitutionTables w) noexcept nogil
cpdef double carryover(double supply, double deliverable, double limit) noexcept nogil


cdef inline double carryover_limit(InstitutionTables w, Int a) noexcept nogil:
    """What an account may keep into next year, at the allocation that its holder expects."""
    terms, contract = &w.accounts[a], &w.contracts[w.accounts[a].contract]
    if not contract.carryover_tier_count:
        return terms.carryover_limit
    return terms.carryover_limit * interpolate(
        w.contract_state[terms.contract].expected,
        contract.carryover_tier_allocations,
        contract.carryover_tier_shares,
        contract.carryover_tier_count,
    )


cdef inline double undelivered_carryover(AccountState* account) noexcept nogil:
    """Carryover is the first water to be delivered."""
    return max(account.carryover - account.delivered, 0.0)


cdef inline void charge(AccountState* account, double volume) noexcept nogil:
    account.delivered += volume
    account.supply -= volume
    account.deliverable = max(account.deliverable - volume, 0.0)
    account.drawn += volume
    account.taken += volume


cdef inline void buy(AccountState* account, double volume) noexcept nogil:
    account.traded += volume
    account.bought += volume
    account.supply += volume
    account.deliverable = max(account.deliverable + volume, 0.0)


cdef inline void trade(InstitutionTables w, Int seller, Int buyer, double volume) noexcept nogil:
    """Move stored water between two accounts of one contract."""
    buy(&w.account_state[seller], -volume)
    buy(&w.account_state[buyer], volume)
