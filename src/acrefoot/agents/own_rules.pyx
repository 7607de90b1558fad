"""Shows a Python rule the built-in answer, and puts its own in that place as far as it is possible."""

from libc.math cimport INFINITY

from ..infrastructure.reservoirs cimport river_release
from ..institutions.tables cimport Limit
from ..numerics cimport NONE, at_least, fraction
from .district cimport lack_of_supply, recoverable


cdef int consult(AgentTables w, Int decision, list rules) except -1:
    """`rules` are pairs of a row and a function. One that agrees with the proposal changes nothing."""
    cdef Int row
    cdef double proposal, answer
    for row, rule in rules:
        proposal = proposed(w, decision, row)
        answer = rule(proposal)
        if answer != proposal:
            overrule(w, decision, row, proposal, max(answer, 0.0))
    return 0


cdef double proposed(AgentTables w, Int decision, Int row) noexcept:
    if decision == ALLOCATION:
        return w.contract_state[row].allocation
    if decision == RELEASE:
        return max(w.operator_state[row].release, w.operator_state[row].outflow)
    if decision == REQUEST:
        return w.user_state[row].pending
    user, total = &w.users[row], 0.0
    if decision == BANKING:
        for a in range(user.first_account, user.end_account):
            total += w.account_state[a].banking
    else:
        for s in range(user.first_stake, user.end_stake):
            total += w.stake_state[s].request
    return total


cdef void overrule(AgentTables w, Int decision, Int row, double proposal, double answer) noexcept:
    if decision == ALLOCATION:
        allocate(w, row, answer)
    elif decision == RELEASE:
        release(w, row, answer)
    elif decision == REQUEST:
        request(w, row, proposal, answer)
    elif decision == BANKING:
        bank(w, row, proposal, answer)
    else:
        recover(w, row, proposal, answer)


cdef void allocate(AgentTables w, Int c, double share) noexcept:
    """Beyond its full size, a contract can be promised no more than its reservoir could yield."""
    contract, state, most = &w.contracts[c], &w.contract_state[c], 1.0
    r = contract.reservoir
    if contract.size > 0:
        water = w.pool_state[r].drawn_down + w.reservoir_state[r].storage + w.operator_state[r].forecast
        most = max(most, water / contract.size, state.proposed)
    state.allocation = min(share, most)


cdef void release(AgentTables w, Int r, double volume) noexcept:
    """Where there are canals, districts may still take what is beyond the river's needs."""
    dam, plan = &w.reservoirs[r], &w.operator_state[r]
    storage = w.reservoir_state[r].storage + plan.arriving
    plan.outflow = min(volume, storage)
    if w.operators[r].has_canals:
        plan.release, plan.most_drawn = min(plan.release - plan.spilling, volume), INFINITY
    else:
        plan.release = river_release(volume, storage, dam.dead_pool, dam.capacity, dam.max_release)
    plan.limit, plan.outflow_limit, plan.spilling = Limit.OWN_RULE, Limit.OWN_RULE, 0
    if not at_least(volume, plan.release):
        plan.limit = Limit.SPILLWAY


cdef inline double changed(
    double part, double proposal, double answer, double room, double all_room
) noexcept:
    """One part of a request. A cut falls on all alike, and a rise goes where there is room."""
    if answer < proposal:
        return part * answer / proposal
    return part + room * fraction(answer - proposal, all_room)


cdef inline double undrawn(AgentTables w, Int a) noexcept:
    account = &w.account_state[a]
    return max(account.deliverable - account.scheduled - account.banking, 0.0)


cdef void request(AgentTables w, Int u, double proposal, double answer) noexcept:
    """No more than its demand, or than its accounts have in storage."""
    user, state, room = &w.users[u], &w.user_state[u], 0.0
    answer = min(answer, state.reachable)
    for a in range(user.first_account, user.end_account):
        w.account_state[a].banking = 0  # which is yesterday's
        room += w.accounts[a].reaches_fields * undrawn(w, a)
    state.pending = 0
    for a in range(user.first_account, user.end_account):
        terms, account = &w.accounts[a], &w.account_state[a]
        volume = changed(account.scheduled, proposal, answer, terms.reaches_fields * undrawn(w, a), room)
        w.operator_state[terms.reservoir].wanted += volume - account.scheduled
        account.scheduled = volume
        state.pending += volume

    state.limit = Limit.OWN_RULE
    if not at_least(state.pending, answer):
        state.limit = lack_of_supply(w, u)
        if state.limit == Limit.KEPT_FOR_CARRYOVER:
            state.limit = Limit.NOT_IN_STORAGE


cdef void bank(AgentTables w, Int u, double proposal, double answer) noexcept:
    user, room = &w.users[u], 0.0
    if user.first_stake == user.end_stake:
        return
    for a in range(user.first_account, user.end_account):
        room += undrawn(w, a)
    for a in range(user.first_account, user.end_account):
        account = &w.account_state[a]
        volume = changed(account.banking, proposal, answer, undrawn(w, a), room)
        w.operator_state[w.accounts[a].reservoir].to_bank += volume - account.banking
        account.banking = volume


cdef void recover(AgentTables w, Int u, double proposal, double answer) noexcept:
    user, room = &w.users[u], 0.0
    for s in range(user.first_stake, user.end_stake):
        room += recoverable(w, s)
    for s in range(user.first_stake, user.end_stake):
        stake = &w.stake_state[s]
        if w.stakes[s].bank != NONE:
            volume = min(changed(stake.request, proposal, answer, recoverable(w, s), room), stake.balance)
            w.bank_state[w.stakes[s].bank].requested += volume - stake.request
            stake.request = volume
