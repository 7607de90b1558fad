"""Sellers divert less, and the project releases and pumps what they leave, less the carriage loss."""

from ..hydrology.calendar cimport today
from ..institutions.accounts cimport buy
from ..numerics cimport fraction


cdef void buy_transfers(AgentTables w) noexcept nogil:
    """A project buys no more than it could have pumped yesterday, nor than its sellers would divert."""
    for p in range(w.pumps.shape[0]):
        habits, plan, offered = &w.exporters[p], &w.exporter_state[p], 0.0
        for k in range(habits.seller_count):
            offered += w.user_state[habits.sellers[k]].reachable
        plan.bought = min(today(w, habits.transfer_flow), plan.idle / (1 - habits.carriage_loss), offered)
        w.pump_state[p].carriage = habits.carriage_loss * plan.bought
        for k in range(habits.seller_count if plan.bought > 0 else 0):
            seller = &w.user_state[habits.sellers[k]]
            sold = seller.reachable * fraction(plan.bought, offered)
            seller.curtailed += sold
            seller.reachable -= sold
            w.link_state[w.users[habits.sellers[k]].fields].room = seller.reachable


cdef void credit_transfers(AgentTables w, Int p) noexcept nogil:
    """The holders share what was pumped by their volumes."""
    plan, c = &w.exporter_state[p], w.exporters[p].transfer_contract
    plan.transferred = min(plan.bought - w.pump_state[p].carriage, plan.idle, w.pump_state[p].stored)
    if plan.transferred <= 0 or w.contracts[c].size <= 0:
        return
    w.contract_state[c].imported = plan.transferred
    for a in range(w.accounts.shape[0]):
        if w.accounts[a].contract == c:
            buy(&w.account_state[a], plan.transferred * w.accounts[a].volume / w.contracts[c].size)
