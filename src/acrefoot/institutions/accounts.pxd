# Holders' accounts of contract water (eqs. 20-21 of Zeff et al. 2021).

from ..hydrology.conditions cimport Int
from .ledger cimport AccountState, Ledger


cdef void carry_over(Ledger w) noexcept nogil
cdef void open_accounts(Ledger w) noexcept nogil
cdef void update_accounts(Ledger w) noexcept nogil
cdef void forfeit_carryover(Ledger w, double* lost) noexcept nogil
cdef void clear_turnback(Ledger w) noexcept nogil
cpdef double carryover(double supply, double deliverable, double limit) noexcept nogil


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


cdef inline void trade(Ledger w, Int seller, Int buyer, double volume) noexcept nogil:
    """Move stored water between two accounts of one contract."""
    buy(&w.account_state[seller], -volume)
    buy(&w.account_state[buyer], volume)
