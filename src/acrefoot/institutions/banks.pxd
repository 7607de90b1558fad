# Members' stakes in groundwater banks: ownership, the use of idle capacity, deposits and withdrawals.

from ..numerics cimport Int, clamp
from .tables cimport IN_LIEU, Call, InstitutionTables


cdef void open_banks(InstitutionTables w) noexcept nogil
cdef void close_banks(InstitutionTables w) noexcept nogil


cdef inline double deposit_space(InstitutionTables w, Call* call, bint owned_only) noexcept nogil:
    """What a member could put in now: the rest of its own share, or all that is idle."""
    terms, stake = &w.stakes[call.stake], &w.stake_state[call.stake]
    if call.sink == IN_LIEU:
        free = w.link_state[w.banks[terms.bank].in_lieu].room
        owned = terms.share * w.bank_state[terms.bank].in_lieu_space - stake.in_lieu
    else:
        free = w.link_state[w.basins[terms.basin].intake].room
        owned = terms.share * w.basin_state[terms.basin].space - stake.spread
    most = call.portion * max(terms.limit - stake.balance, 0.0)
    return clamp(min(owned, free) if owned_only else free, 0, most)


cdef inline void deposit(InstitutionTables w, Call* call, double volume) noexcept nogil:
    terms, stake = &w.stakes[call.stake], &w.stake_state[call.stake]
    if call.sink == IN_LIEU:
        stake.in_lieu += volume
    else:
        stake.spread += volume
        w.basin_state[terms.basin].received += volume
    stake.balance += terms.credit * volume


cdef inline double well_space(InstitutionTables w, Int s, bint owned_only) noexcept nogil:
    """As much of a member's request as its balance, and if need be its own wells, can meet."""
    terms, stake = &w.stakes[s], &w.stake_state[s]
    wanted = min(stake.request, stake.balance)
    if owned_only:
        wanted = min(wanted, terms.share * w.banks[terms.bank].wells - stake.pumped)
    return max(wanted, 0.0)


cdef inline void withdraw(InstitutionTables w, Int s, double volume) noexcept nogil:
    stake, bank = &w.stake_state[s], &w.bank_state[w.stakes[s].bank]
    stake.balance -= volume
    stake.request -= volume
    stake.pumped += volume
    bank.pumped += volume
