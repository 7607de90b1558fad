"""A day of groundwater, and what the rivers gain from it and from drains."""

from libc.math cimport INFINITY

from ..hydrology.aquifers cimport cut_stream, solve_heads
from ..hydrology.calendar cimport today
from ..numerics cimport NONE


cdef void flow_underground(AuditTables w) noexcept nogil:
    """Stages come from the rivers as they would run with yesterday's exchange upstream."""
    gather(w)
    walk_rivers(w, False)
    solve_heads(w.ground, 1)
    walk_rivers(w, True)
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


cdef void walk_rivers(AuditTables w, bint is_solved) noexcept nogil:
    """Go downstream, first to set each stream's stage and then to hold its loss to the water that it has."""
    flows, last = &w.sums[0], w.gauges.shape[0]
    for g in range(last):
        flows[g], w.gauge_state[g].exchange = w.gauge_state[g].gain, 0
    for r in range(w.reservoirs.shape[0]):
        flows[w.reservoirs[r].river] += w.reservoir_state[r].to_river
    for u in range(w.farms.shape[0]):
        if w.farms[u].drains_to != NONE:
            w.gauge_state[w.farms[u].drains_to].exchange += w.farm_state[u].drainage

    s = 0  # streams are in the order of their gauges, and those with none come first
    for g in range(NONE, last):
        while s < w.ground.streams.shape[0] and w.ground.streams[s].gauge == g:
            stream, state = &w.ground.streams[s], &w.ground.stream_state[s]
            most = INFINITY if g == NONE else max(flows[g] + w.gauge_state[g].exchange, 0.0)
            if not is_solved:
                state.most, state.stage = most, stream.level + (0 if g == NONE else stream.rise * most)
            elif state.flow > most:
                cut_stream(w.ground, s, most)
            if g != NONE:
                w.gauge_state[g].exchange -= min(state.flow, most)
            s += 1
        if g != NONE and w.gauges[g].river != NONE:
            flows[w.gauges[g].river] += max(flows[g] + w.gauge_state[g].exchange, 0.0)
