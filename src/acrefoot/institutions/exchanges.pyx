"""Repayment by bank hosts, sales of bank balance, and swaps of one contract's water for another's."""

from ..numerics cimport NONE
from .accounts cimport trade
from .tables cimport Swap


cdef double host_repayment(InstitutionTables w, Int s) noexcept nogil:
    """Contract water with which a host will still repay one partner this year."""
    terms = &w.stakes[s]
    if terms.host_account == NONE:
        return 0
    repaid = w.bank_state[terms.bank].repaid
    supply = w.account_state[terms.host_account].supply + repaid
    return terms.reliance * max(w.banks[terms.bank].repay_share * supply - repaid, 0.0)


cdef void repay_from_hosts(InstitutionTables w) noexcept nogil:
    """A host hands over its own stored water, and pumps the banked water for itself instead."""
    for s in range(w.stakes.shape[0]):
        terms, stake = &w.stakes[s], &w.stake_state[s]
        if stake.request <= 0 or terms.host_account == NONE:
            continue
        stored = w.account_state[terms.host_account].deliverable
        volume = min(stake.request, stake.balance, stored, host_repayment(w, s))
        pay_for_balance(w, s, terms.host_account, terms.account, volume)
        stake.repaid += volume
        w.bank_state[terms.bank].repaid += volume


cdef void sell_balances(InstitutionTables w) noexcept nogil:
    """A member who is recovering leaves its water in the ground, under the buyer's name."""
    for k in range(w.sales.shape[0]):
        sale = &w.sales[k]
        seller, buyer = &w.stake_state[sale.seller], &w.stake_state[sale.buyer]
        space = w.stakes[sale.buyer].limit - buyer.balance
        volume = min(seller.request, seller.balance, space, w.account_state[sale.buyer_account].deliverable)
        if volume > 0:
            pay_for_balance(w, sale.seller, sale.buyer_account, sale.seller_account, volume)
            seller.bought -= volume
            buyer.bought += volume
            buyer.balance += volume


cdef inline void pay_for_balance(
    InstitutionTables w, Int s, Int payer, Int payee, double volume
) noexcept nogil:
    trade(w, payer, payee, volume)
    w.account_state[payee].recovered += volume
    w.stake_state[s].balance -= volume
    w.stake_state[s].request -= volume


cdef void open_swaps(InstitutionTables w) noexcept nogil:
    """Each morning a district moves its request to water that its partner does not need today."""
    for k in range(w.swaps.shape[0]):
        swap = &w.swaps[k]
        own, partner = &w.account_state[swap.gives], &w.account_state[swap.partner_loses]
        volume = max(min(own.scheduled, own.deliverable, partner.deliverable - partner.scheduled), 0.0)
        exchange(w, swap, volume)
        own.scheduled -= volume
        w.account_state[swap.takes].scheduled += volume
        w.swap_state[k].volume = volume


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
