"""Repayment by bank hosts, sales of bank balance, and swaps of one contract's water for another's.

All of one kind are sized before any is made, so that those who draw on the same water share it pro rata.
"""

from ..numerics cimport NONE, fraction
from .accounts cimport trade
from .tables cimport Sale, Swap


cdef double host_repayment(InstitutionTables w, Int s) noexcept nogil:
    """Contract water with which a host will still repay one partner this year."""
    return 0 if w.stakes[s].host_account == NONE else w.stakes[s].reliance * left_to_repay(w, s)


cdef inline double left_to_repay(InstitutionTables w, Int s) noexcept nogil:
    """The same for all of its partners together."""
    terms = &w.stakes[s]
    repaid = w.bank_state[terms.bank].repaid
    supply = w.account_state[terms.host_account].supply + repaid
    return max(w.banks[terms.bank].repay_share * supply - repaid, 0.0)


cdef void repay_from_hosts(InstitutionTables w) noexcept nogil:
    """A host hands over its own stored water, and pumps the banked water for itself instead."""
    cdef Int s, count = 0
    cdef bint is_asked = False
    for b in range(w.banks.shape[0]):
        is_asked |= w.banks[b].host != NONE and w.bank_state[b].requested > 0
    for s in range(w.stakes.shape[0] if is_asked else 0):
        stake = &w.stake_state[s]
        if stake.request > 0 and w.stakes[s].host_account != NONE:
            w.deals[count].row = s
            w.deals[count].wanted = min(stake.request, stake.balance, host_repayment(w, s))
            count += 1
    for k in range(count):
        s, asked = w.deals[k].row, 0.0
        for j in range(count):
            if w.stakes[w.deals[j].row].host_account == w.stakes[s].host_account:
                asked += w.deals[j].wanted
        stored = min(w.account_state[w.stakes[s].host_account].deliverable, left_to_repay(w, s))
        w.deals[k].volume = w.deals[k].wanted * fraction(stored, asked)
    for k in range(count):
        s, volume = w.deals[k].row, w.deals[k].volume
        pay_for_balance(w, s, w.stakes[s].host_account, w.stakes[s].account, volume)
        w.stake_state[s].repaid += volume
        w.bank_state[w.stakes[s].bank].repaid += volume


cdef inline double on_sale(InstitutionTables w, Sale* sale) noexcept nogil:
    return min(w.stake_state[sale.seller].request, w.stake_state[sale.seller].balance)


cdef inline double bid(InstitutionTables w, Sale* sale) noexcept nogil:
    space = w.stakes[sale.buyer].limit - w.stake_state[sale.buyer].balance
    return max(min(space, w.account_state[sale.buyer_account].deliverable), 0.0)


cdef void sell_balances(InstitutionTables w) noexcept nogil:
    """A member who is recovering leaves its water in the ground, under the buyer's name."""
    count, on_offer = w.sales.shape[0], 0.0
    for k in range(count):
        on_offer += max(on_sale(w, &w.sales[k]), 0.0)
    if not on_offer:
        return
    for k in range(count):
        sale, bids = &w.sales[k], 0.0
        for j in range(count if on_sale(w, sale) > 0 else 0):
            bids += bid(w, &w.sales[j]) if w.sales[j].seller == sale.seller else 0
        w.deals[k].wanted = bid(w, sale) * fraction(on_sale(w, sale), bids)
    for k in range(count):
        sale, offered = &w.sales[k], 0.0
        for j in range(count):
            if w.sales[j].buyer == sale.buyer or w.sales[j].buyer_account == sale.buyer_account:
                offered += w.deals[j].wanted
        w.deals[k].volume = w.deals[k].wanted * fraction(bid(w, sale), offered)
    for k in range(count):
        sale, volume = &w.sales[k], w.deals[k].volume
        if volume > 0:
            pay_for_balance(w, sale.seller, sale.buyer_account, sale.seller_account, volume)
            w.stake_state[sale.seller].bought -= volume
            w.stake_state[sale.buyer].bought += volume
            w.stake_state[sale.buyer].balance += volume


cdef inline void pay_for_balance(
    InstitutionTables w, Int s, Int payer, Int payee, double volume
) noexcept nogil:
    trade(w, payer, payee, volume)
    w.account_state[payee].recovered += volume
    w.stake_state[s].balance = max(w.stake_state[s].balance - volume, 0.0)  # pro rata parts can round up
    w.stake_state[s].request -= volume


cdef inline double to_swap(InstitutionTables w, Swap* swap) noexcept nogil:
    return max(min(w.account_state[swap.gives].scheduled, w.account_state[swap.gives].deliverable), 0.0)


cdef void open_swaps(InstitutionTables w) noexcept nogil:
    """Each morning a district moves its request to water that its partner does not need today."""
    count = w.swaps.shape[0]
    for k in range(count):
        swap, asked = &w.swaps[k], 0.0
        for j in range(count):
            asked += to_swap(w, &w.swaps[j]) if w.swaps[j].partner_loses == swap.partner_loses else 0
        partner = &w.account_state[swap.partner_loses]
        w.deals[k].wanted = to_swap(w, swap) * fraction(partner.deliverable - partner.scheduled, asked)
    for k in range(count):
        swap, offered = &w.swaps[k], 0.0
        for j in range(count):
            offered += w.deals[j].wanted if w.swaps[j].gives == swap.gives else 0
        w.swap_state[k].volume = w.deals[k].wanted * fraction(to_swap(w, swap), offered)
    for k in range(count):
        swap, volume = &w.swaps[k], w.swap_state[k].volume
        exchange(w, swap, volume)
        w.account_state[swap.gives].scheduled -= volume
        w.account_state[swap.takes].scheduled += volume


cdef void close_swaps(InstitutionTables w) noexcept nogil:
    """What it could not draw goes back, unless one of them has since used it in another trade."""
    for k in range(w.swaps.shape[0]):
        swap = &w.swaps[k]
        taken, given = &w.account_state[swap.takes], &w.account_state[swap.partner_gains]
        unused = min(w.swap_state[k].volume - taken.drawn, taken.deliverable, given.deliverable)
        exchange(w, swap, -max(unused, 0.0))


cdef inline void exchange(InstitutionTables w, Swap* swap, double volume) noexcept nogil:
    trade(w, swap.gives, swap.partner_gains, volume)
    trade(w, swap.partner_loses, swap.takes, volume)
