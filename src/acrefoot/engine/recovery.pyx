"""Recovery: straight to the owner, or to a district downstream that pays with its contract water."""

from ..institutions.accounts cimport buy
from ..institutions.banks cimport well_space, withdraw
from ..institutions.partnerships cimport convey
from ..institutions.sharing cimport clear_queue, lodge
from ..institutions.tables cimport RECOVERY
from ..numerics cimport NONE, Int, fraction


cdef bint recover(AgentTables w, Route* route) noexcept nogil:
    """Return whether the bank still had requests to meet, and wells to meet them."""
    bank = &w.bank_state[route.source]
    wells = w.banks[route.source].wells - bank.pumped
    if bank.pumped >= bank.requested * (1 - 1e-12) or wells <= 1e-12 * bank.pumped:
        return False
    if route.purpose == RECOVERY:
        recover_directly(w, route, wells)
    else:
        recover_by_exchange(w, route, wells)
    return True


cdef void recover_directly(AgentTables w, Route* route, double wells) noexcept nogil:
    clear_queue(w)
    for k in range(route.first_call, route.end_call):
        lodge(w, k, well_space(w, w.calls[k].stake, route.owned_only))
    if not w.queued:
        return

    convey(w, route, wells)
    for i in range(w.queued):
        k = w.queue[i]
        volume = min(w.claims[k].granted, w.stake_state[w.calls[k].stake].balance)
        withdraw(w, w.calls[k].stake, volume)
        w.user_state[w.calls[k].user].recovery += volume


cdef inline double to_exchange(AgentTables w, Route* route, Int s) noexcept nogil:
    account = w.stakes[s].account
    if w.stake_state[s].request <= 0 or account == NONE or w.accounts[account].contract != route.contract:
        return 0
    return well_space(w, s, route.owned_only)


cdef void recover_by_exchange(AgentTables w, Route* route, double wells) noexcept nogil:
    wanted = 0.0
    s = w.banks[route.source].first_member
    while s != NONE:
        wanted += to_exchange(w, route, s)
        s = w.stakes[s].next_member
    if wanted <= 0:
        return

    # A partner takes groundwater in place of the contract water that it had scheduled.
    clear_queue(w)
    for k in range(route.first_call, route.end_call):
        account = &w.account_state[w.calls[k].account]
        lodge(w, k, min(account.scheduled, account.deliverable))
    pumped = convey(w, route, min(wanted, wells)) if w.queued else 0.0
    if pumped <= 0:
        return
    for i in range(w.queued):
        call, volume = &w.calls[w.queue[i]], w.claims[w.queue[i]].granted
        if volume > 0:
            buy(&w.account_state[call.account], -volume)
            w.account_state[call.account].scheduled -= volume
            w.user_state[call.user].pending -= volume
            w.user_state[call.user].delivery += volume

    s = w.banks[route.source].first_member
    while s != NONE:
        volume = to_exchange(w, route, s) * fraction(pumped, wanted)
        if volume > 0:
            withdraw(w, s, volume)
            buy(&w.account_state[w.stakes[s].account], volume)
            w.account_state[w.stakes[s].account].recovered += volume
        s = w.stakes[s].next_member
