# What districts ask for (eqs. 19 and 24-28 of Zeff et al. 2021).

from ..numerics cimport Int, clamp
from .tables cimport AgentTables


cdef void offer_turnback(AgentTables w) noexcept nogil
cdef void request_water(AgentTables w) noexcept nogil
cdef void request_banking(AgentTables w) noexcept nogil
cdef void request_recovery(AgentTables w) noexcept nogil
cdef double recoverable(AgentTables w, Int s) noexcept nogil
cdef double recharge_capacity(AgentTables w, Int u, double days) noexcept nogil
cdef double recovery_capacity(AgentTables w, Int u) noexcept nogil
cdef Int lack_of_supply(AgentTables w, Int u) noexcept nogil
cpdef double scheduled_share(double supply, double remaining, double pace) noexcept nogil
cpdef double recovery_request(
    double demand, double need, double supply, double recoverable, double pace
) noexcept nogil


cdef inline double meant_to_keep(AgentTables w, Int a, double supply) noexcept nogil:
    """The part of an account's supply for the whole year that its holder plans to carry over."""
    terms = &w.accounts[a]
    return 0 if w.users[terms.user].must_serve else clamp(terms.kept_share * supply, 0, terms.carryover_limit)


cdef inline double usable(AgentTables w, Int a) noexcept nogil:
    """An account's supply, less what its holder means to carry over."""
    terms, account = &w.accounts[a], &w.account_state[a]
    if not terms.reaches_fields:
        return 0
    return max(account.supply - meant_to_keep(w, a, account.supply + account.delivered), 0.0)
