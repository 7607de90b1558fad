"""Districts and private users."""

from libc.math cimport INFINITY

from ..hydrology.tables cimport MONTHS, is_day
from ..infrastructure.basins cimport infiltration_rate
from ..institutions.accounts cimport carryover_limit, clear_turnback, undelivered_carryover
from ..institutions.contract_year cimport days_left_in
from ..institutions.exchanges cimport host_repayment
from ..institutions.tables cimport Limit
from ..numerics cimport NONE, Int, at_least, beyond_rounding, fraction
from .manager cimport awaited_share

cdef double DAYS_A_MONTH = 365.0 / 12
cdef double TURNBACK_RECHARGE_DAYS = 182.5  # a seller keeps what it could bank in six months


cdef void offer_turnback(AgentTables w) noexcept nogil:
    """On a contract's turnback day, offer what cannot be used and bid for what is lacking."""
    now = &w.clock_state[0]
    cdef bint any_pool = False
    for c in range(w.contracts.shape[0]):
        any_pool |= is_day(now, w.contracts[c].turnback_on)
    if not any_pool:
        return

    for u in range(w.users.shape[0]):
        user, supply = &w.users[u], total_supply(w, u)
        spare = supply - w.user_state[u].remaining - recharge_capacity(w, u, TURNBACK_RECHARGE_DAYS)
        lack = max(w.user_state[u].remaining - supply - recovery_capacity(w, u), 0.0)
        for a in range(user.first_account, user.end_account):
            terms, account = &w.accounts[a], &w.account_state[a]
            account.turnback = 0
            if not is_day(now, w.contracts[terms.contract].turnback_on):
                continue
            if user.sells and spare > 0:
                account.turnback = max(spare * fraction(account.supply, supply) - protected(w, a), 0.0)
            elif user.buys:
                account.turnback = -lack * fraction(terms.volume, user.contracted)
    clear_turnback(w)


cdef void request_water(AgentTables w) noexcept nogil:
    for r in range(w.reservoirs.shape[0]):
        w.operator_state[r].wanted = w.operator_state[r].to_bank = 0
    for u in range(w.users.shape[0]):
        request_scheduled(w, u)


cdef void request_banking(AgentTables w) noexcept nogil:
    # A host's wells would meet whatever it has not scheduled, so that is what partners can replace.
    for b in range(w.banks.shape[0]):
        bank = &w.banks[b]
        if bank.host != NONE:
            host = &w.user_state[bank.host]
            space = bank.in_lieu_share * max(host.reachable - host.pending, 0.0)
            w.bank_state[b].in_lieu_space = w.link_state[bank.in_lieu].room = space
    for a in range(w.accounts.shape[0]):
        w.account_state[a].banking = 0
    for u in range(w.users.shape[0]):
        w.user_state[u].recharge_capacity = 0
        if may_bank(w, u):
            offer_to_bank(w, u)


cdef inline double total_supply(AgentTables w, Int u) noexcept nogil:
    supply = 0.0
    for a in range(w.users[u].first_account, w.users[u].end_account):
        supply += max(w.account_state[a].supply, 0.0)
    return supply


cdef inline double protected(AgentTables w, Int a) noexcept nogil:
    """The carryover that the holder of a river right will neither bank nor sell."""
    return w.accounts[a].carryover_limit if w.accounts[a].river_right else 0


cdef inline double carryover_at_risk(AgentTables w, Int a) noexcept nogil:
    """What is neither delivered nor protected."""
    return beyond_rounding(undelivered_carryover(&w.account_state[a]) - protected(w, a), w.accounts[a].volume)


cdef inline void request_scheduled(AgentTables w, Int u) noexcept nogil:
    """Draw on each account in proportion to its supply. Carryover that could be lost is not rationed."""
    user, state = &w.users[u], &w.user_state[u]
    cdef bint at_risk
    total = carryover = supply = awaited = 0.0
    for a in range(user.first_account, user.end_account):
        account = &w.account_state[a]
        total += max(account.supply, 0.0)
        carryover += undelivered_carryover(account)
        account.scheduled = usable(w, a)
        supply += account.scheduled
        awaited += awaited_share(w, w.accounts[a].contract) * w.accounts[a].volume
    state.supply, state.carryover, state.awaited = total, carryover, awaited

    state.pending = rationed = not_stored = 0.0
    for a in range(user.first_account, user.end_account):
        terms, account = &w.accounts[a], &w.account_state[a]
        if account.scheduled <= 0:
            continue
        wanted = state.reachable * account.scheduled / supply
        at_risk = not terms.river_right and carryover_at_risk(w, a) > 0
        if not (user.must_serve or at_risk):
            share = scheduled_share(supply + awaited, state.remaining, w.contract_state[terms.contract].pace)
            rationed += wanted * (1 - share)
            wanted *= share
        # Water that was recovered by exchange is wanted at once.
        account.scheduled = min(wanted + account.recovered, account.deliverable, state.reachable)
        state.pending += account.scheduled
        w.operator_state[terms.reservoir].wanted += account.scheduled
        not_stored += max(wanted - account.deliverable, 0.0)

    state.limit_at = NONE
    if supply <= state.pending + 1e-9 * state.reachable:
        state.limit = lack_of_supply(w, u)
    else:
        state.limit = Limit.RATIONING if rationed > not_stored else Limit.NOT_IN_STORAGE


cdef Int lack_of_supply(AgentTables w, Int u) noexcept nogil:
    """Why a user has nothing more that it would draw."""
    cdef Int limit = Limit.NO_CONTRACT
    for a in range(w.users[u].first_account, w.users[u].end_account):
        terms, account = &w.accounts[a], &w.account_state[a]
        if account.supply - account.scheduled > 1e-9 * terms.volume:
            if terms.reaches_fields:
                return Limit.KEPT_FOR_CARRYOVER
            limit = Limit.OUT_OF_REACH
        elif terms.reaches_fields and terms.volume > 0 and limit == Limit.NO_CONTRACT:
            limit = Limit.SUPPLY_USED
    return limit


cpdef double scheduled_share(double supply, double remaining, double pace) noexcept nogil:
    """Share of today's demand to draw (eq. 26). A short district sets its pace to last the summer."""
    return 1 if at_least(supply, remaining) else min(pace * supply / remaining, 1.0)


cdef inline bint may_bank(AgentTables w, Int u) noexcept nogil:
    """It needs a place for the water, and either carryover or more supply than it will use."""
    user, state = &w.users[u], &w.user_state[u]
    if user.first_stake == user.end_stake:
        return False
    return state.carryover > 0 or state.supply > min(user.banking_trigger, 1.0) * state.remaining


cdef inline void offer_to_bank(AgentTables w, Int u) noexcept nogil:
    """Bank what would otherwise be lost, once there is only just time to do so (eq. 25)."""
    user, state = &w.users[u], &w.user_state[u]
    spare = state.supply - state.remaining
    for a in range(user.first_account, user.end_account):
        terms, account = &w.accounts[a], &w.account_state[a]
        unscheduled = beyond_rounding(account.deliverable - account.scheduled, terms.volume)
        if not unscheduled:
            continue
        lake, kept = &w.operator_state[terms.reservoir], protected(w, a)
        part = fraction(account.supply, state.supply)
        days_left = days_left_in(w, w.contracts[terms.contract].first_month)
        at_risk, in_time = carryover_at_risk(w, a), INFINITY
        if at_risk > 0 and lake.days_to_fill < INFINITY:
            in_time = recharge_capacity(w, u, lake.days_to_fill)
            state.recharge_capacity = max(state.recharge_capacity, in_time)
        volume = max(
            at_risk - in_time,
            beyond_capacity(w, u, part * spare - kept, lake.days_to_fill_again),
            beyond_capacity(w, u, part * spare - carryover_limit(w, a), days_left - 1),
            user.banking_rate * part * (state.supply - user.banking_trigger * state.remaining),
        )
        account.banking = min(volume, unscheduled)
        lake.to_bank += account.banking


cdef inline double beyond_capacity(AgentTables w, Int u, double at_risk, double days) noexcept nogil:
    if at_risk <= 0 or days == INFINITY:
        return 0
    return max(at_risk - recharge_capacity(w, u, days), 0.0)


cdef double recharge_capacity(AgentTables w, Int u, double days) noexcept nogil:
    """What a user's own share of basins and in-lieu service could take in some days (eq. 24)."""
    months = <Int> min(days / DAYS_A_MONTH, <double> MONTHS)
    rate = 0.0
    for s in range(w.users[u].first_stake, w.users[u].end_stake):
        stake = &w.stakes[s]
        if stake.share > 0 and not at_least(w.stake_state[s].balance, stake.limit):
            rate += stake.share * infiltration_rate(w, stake.basin) * w.basins[stake.basin].sustained[months]
            if stake.bank != NONE and w.banks[stake.bank].host != u:
                rate += stake.share * w.bank_state[stake.bank].in_lieu_space
    return rate * days


cdef double recoverable(AgentTables w, Int s) noexcept nogil:
    """What one stake could return by the end of the year (eq. 27)."""
    stake, balance = &w.stakes[s], w.stake_state[s].balance
    if balance <= 0:
        return 0
    wells = stake.reliance * w.banks[stake.bank].wells * days_left_in(w, w.users[stake.user].first_month)
    return min(wells + (host_repayment(w, s) if stake.host_account != NONE else 0), balance)


cdef double recovery_capacity(AgentTables w, Int u) noexcept nogil:
    capacity = 0.0
    for s in range(w.users[u].first_stake, w.users[u].end_stake):
        capacity += recoverable(w, s)
    return capacity


cdef void request_recovery(AgentTables w) noexcept nogil:
    for u in range(w.users.shape[0]):
        user, state = &w.users[u], &w.user_state[u]
        need = user.recovery_trigger * state.remaining + user.recovery_reserve
        supply = state.supply + state.awaited
        if user.first_stake == user.end_stake or supply >= need:
            continue
        if has_a_good_year(w, u) or has_water_to_lose(w, u):
            continue
        capacity = recovery_capacity(w, u)
        request = recovery_request(state.demand, need, supply, capacity, user.recovery_pace)
        if request > 0:
            for s in range(user.first_stake, user.end_stake):
                w.stake_state[s].request = request * recoverable(w, s) / capacity
                if w.stakes[s].bank != NONE:
                    w.bank_state[w.stakes[s].bank].requested += w.stake_state[s].request


cdef inline bint has_a_good_year(AgentTables w, Int u) noexcept nogil:
    """One who is short in every year keeps its bank for droughts, and otherwise turns to its own wells."""
    user, allocated = &w.users[u], 0.0
    for a in range(user.first_account, user.end_account):
        allocated += w.contract_state[w.accounts[a].contract].allocation * w.accounts[a].volume
    return allocated + w.user_state[u].awaited > user.recovery_below * user.contracted


cdef inline bint has_water_to_lose(AgentTables w, Int u) noexcept nogil:
    """Nobody pays for pumping while it has carryover left, or one of its reservoirs is spilling."""
    for a in range(w.users[u].first_account, w.users[u].end_account):
        if not w.accounts[a].reaches_fields:
            continue
        if carryover_at_risk(w, a) > 0:
            return True
        if w.operator_state[w.accounts[a].reservoir].flooding and w.accounts[a].volume > 0:
            return True
    return False


cpdef double recovery_request(
    double demand, double need, double supply, double recoverable, double pace
) noexcept nogil:
    """Start the wells once waiting would leave the year short (eq. 28), and pace them by demand."""
    return demand * fraction(pace * recoverable, need) if supply + recoverable < need else 0
