"""Checks that no water was made or lost, from stocks noted at dawn and flows booked during the day."""

from libc.math cimport fabs

from ..institutions.tables cimport AccountState
from ..numerics cimport NONE, Int
from .audit_tables cimport (
    ACCOUNT, BANK, BASIN, CONTRACT, POINT, POOL, STAKE, USER, add, check, clear, note_volume, rounding,
)
from .land_balance cimport check_land, note_opening_land
from .network_balance cimport check_network, note_opening_network
from .wetland_balance cimport check_wetlands, note_opening_wetlands

#: Largest imbalance, as a share of the day's throughput.
cdef double TOLERANCE = 1e-9


cdef inline double net_position(AccountState* account) noexcept nogil:
    return account.carryover + account.traded - account.delivered


cdef void note_opening_stocks(AuditTables w) noexcept nogil:
    """Accounts, stakes and basins, in the order in which `balances` reads them."""
    cdef Int i = 0
    for a in range(w.accounts.shape[0]):
        w.opening[i + a] = net_position(&w.account_state[a])
    i += w.accounts.shape[0]
    for s in range(w.stakes.shape[0]):
        w.opening[i + s] = w.stake_state[s].balance
    for b in range(w.banks.shape[0]):
        note_volume(w, w.bank_state[b].balance)
    i += w.stakes.shape[0]
    for b in range(w.basins.shape[0]):
        w.opening[i + b] = w.basin_state[b].ponded
    note_opening_network(w)
    note_opening_land(w)
    note_opening_wetlands(w)


cdef bint balances(AuditTables w) noexcept nogil:
    """Whether everything balances. The worst place is left in the audit's state."""
    w.audit_state[0].worst = w.ignored = 0
    opening = &w.opening[0]
    check_network(w)
    check_accounts(w, opening)
    opening += w.accounts.shape[0]
    check_banks(w, opening)
    opening += w.stakes.shape[0]
    check_basins(w, opening)
    check_canals(w)
    if w.land_rules.shape[0]:
        check_land(w)
    check_wetlands(w)
    return w.audit_state[0].worst <= TOLERANCE


cdef void check_canals(AuditTables w) noexcept nogil:
    """At every point, what the links bring equals what they take away and what was booked there."""
    brought, taken = &w.sums[0], &w.sizes[0]
    clear(w, w.sums.shape[0])
    for k in range(w.links.shape[0]):
        flow, start, end = w.link_state[k].flow, w.links[k].start, w.links[k].end
        taken[start] += flow
        brought[end] += flow
    for r in range(w.reservoirs.shape[0]):
        brought[w.reservoirs[r].point] += w.reservoir_state[r].delivered
        if w.reservoirs[r].inlet != NONE:
            taken[w.links[w.reservoirs[r].inlet].end] += w.reservoir_state[r].filled
    for k in range(w.headworks.shape[0]):  # which the river's own check has as taken
        brought[w.links[w.headworks[k].link].start] += w.link_state[w.headworks[k].link].flow
    for b in range(w.basins.shape[0]):
        taken[w.links[w.basins[b].intake].end] += w.basin_state[b].received
    for b in range(w.banks.shape[0]):
        brought[w.banks[b].point] += w.bank_state[b].pumped
        s = NONE if w.banks[b].host == NONE else w.banks[b].first_member
        while s != NONE:  # its water in lieu is on the host's fields, and also at the link beyond them
            link = &w.links[w.banks[b].in_lieu]
            brought[link.start] += w.stake_state[s].in_lieu
            taken[link.end] += w.stake_state[s].in_lieu
            s = w.stakes[s].next_member
    for u in range(w.users.shape[0]):
        user = &w.user_state[u]
        taken[w.links[w.users[u].fields].end] += user.delivery + user.recovery
        check(w, USER, u, user.demand - user.delivery - user.recovery - user.pumping, user.demand)
    for p in range(w.sums.shape[0]):
        check(w, POINT, p, brought[p] - taken[p], brought[p] + taken[p])


cdef void check_accounts(AuditTables w, double* opening) noexcept nogil:
    """Each account follows its own entries, trades cancel, and every delivery is charged or given away."""
    pools = w.contracts.shape[0]
    clear(w, pools + w.reservoirs.shape[0])
    for a in range(w.accounts.shape[0]):
        terms, account = &w.accounts[a], &w.account_state[a]
        gap = opening[a] + account.bought - account.drawn - account.forfeited - net_position(account)
        stock = w.contracts[terms.contract].size + fabs(account.carryover) + fabs(account.traded)
        throughput = fabs(account.bought) + account.drawn + account.forfeited
        check(w, ACCOUNT, a, gap, throughput + rounding(stock + account.delivered))
        if account.bought != 0:
            add(w, terms.contract, account.bought)
        if account.drawn != 0:
            w.sums[pools + terms.reservoir] += account.drawn
    for c in range(pools):
        gap = w.sums[c] - w.contract_state[c].imported
        check(w, CONTRACT, c, gap, w.sizes[c] + rounding(w.contracts[c].size))
    for r in range(w.reservoirs.shape[0]):
        plan = &w.operator_state[r]
        delivered = w.reservoir_state[r].delivered + plan.ordered
        check(w, POOL, r, w.sums[pools + r] + plan.given_away + plan.transferred - delivered, delivered)


cdef void check_banks(AuditTables w, double* opening) noexcept nogil:
    """Each stake follows its own entries, and the members' pumping is the bank's."""
    clear(w, w.banks.shape[0])
    for s in range(w.stakes.shape[0]):
        b, stake = w.stakes[s].bank, &w.stake_state[s]
        if b == NONE:
            continue
        credit = w.stakes[s].credit * (stake.spread + stake.in_lieu)
        gap = opening[s] + credit + stake.bought - stake.pumped - stake.repaid - stake.balance
        throughput = credit + fabs(stake.bought) + stake.pumped + stake.repaid
        check(w, STAKE, s, gap, throughput + rounding(opening[s]))
        if stake.pumped != 0 or stake.bought != 0:
            add(w, b, stake.pumped)
            add(w, b, stake.bought)
    for b in range(w.banks.shape[0]):
        check(w, BANK, b, w.sums[b] - w.bank_state[b].pumped, w.sizes[b])


cdef void check_basins(AuditTables w, double* opening) noexcept nogil:
    """Each pond follows what its depositors say that they put in."""
    clear(w, w.basins.shape[0])
    for s in range(w.stakes.shape[0]):
        if w.stake_state[s].spread != 0:
            w.sums[w.stakes[s].basin] += w.stake_state[s].spread
    for b in range(w.basins.shape[0]):
        basin = &w.basin_state[b]
        gap = opening[b] + w.sums[b] - basin.infiltrated - basin.ponded
        check(w, BASIN, b, gap, opening[b] + w.sums[b])
