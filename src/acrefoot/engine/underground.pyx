"""A day of groundwater."""

from ..hydrology.aquifers cimport solve_heads
from ..hydrology.calendar cimport today
from ..numerics cimport NONE
from .streamflow cimport set_stages


cdef void flow_underground(AuditTables w) noexcept nogil:
    if w.ground.aquifers.shape[0]:
        gather(w)
        set_stages(w)
        solve_heads(w.ground, 1)


cdef void book_yields(AuditTables w) noexcept nogil:
    """Once the rivers have run, since a stream that ran dry gave less than was solved for."""
    for a in range(w.ground.aquifers.shape[0]):
        cell = &w.ground.aquifer_state[a]
        cell.year_yield += cell.change + cell.private_pumping


cdef void gather(AuditTables w) noexcept nogil:
    for a in range(w.ground.aquifers.shape[0]):
        terms, cell = &w.ground.aquifers[a], &w.ground.aquifer_state[a]
        cell.recharge = cell.natural = today(w, terms.recharge) + w.series_state[terms.recharge_series].today
        cell.pumping = cell.private_pumping = 0
    for u in range(w.farms.shape[0]):
        farm = &w.farms[u]
        if farm.aquifer != NONE:
            sinking = w.farm_state[u].percolation - w.farm_state[u].rise
            w.ground.aquifer_state[farm.aquifer].recharge += sinking
        if farm.wells != NONE:
            cell = &w.ground.aquifer_state[farm.wells]
            cell.pumping += w.user_state[u].pumping
            cell.private_pumping += w.user_state[u].pumping - w.farm_state[u].town_pumping
    for b in range(w.basins.shape[0]):
        if w.basin_aquifers[b] != NONE:
            w.ground.aquifer_state[w.basin_aquifers[b]].recharge += w.basin_state[b].infiltrated
    for b in range(w.banks.shape[0]):
        if w.bank_aquifers[b] != NONE:
            w.ground.aquifer_state[w.bank_aquifers[b]].pumping += w.bank_state[b].pumped
