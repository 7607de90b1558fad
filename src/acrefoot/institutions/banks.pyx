"""The opening and closing of each bank's day."""

from ..hydrology.tables cimport is_day
from ..numerics cimport NONE


cdef void open_banks(InstitutionTables w) noexcept nogil:
    for b in range(w.banks.shape[0]):
        bank = &w.bank_state[b]
        bank.requested = bank.pumped = 0
        if is_day(&w.clock_state[0], 0):
            bank.repaid = 0
    for s in range(w.stakes.shape[0]):
        stake = &w.stake_state[s]
        stake.request = stake.spread = stake.in_lieu = stake.pumped = stake.repaid = stake.bought = 0


cdef void close_banks(InstitutionTables w) noexcept nogil:
    for b in range(w.banks.shape[0]):
        w.bank_state[b].balance = 0
    for s in range(w.stakes.shape[0]):
        if w.stakes[s].bank != NONE:
            w.bank_state[w.stakes[s].bank].balance += w.stake_state[s].balance
