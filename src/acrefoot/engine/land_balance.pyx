"""Each user's land and each aquifer follows what others say that they sent to it and took from it."""

from libc.math cimport fabs

from ..numerics cimport NONE, Int
from .audit_tables cimport AQUIFER, LAND, add, check, clear, note_volume, rounding


cdef void note_opening_land(AuditTables w) noexcept nogil:
    """Users' water, and then heads."""
    for u in range(w.farms.shape[0]):
        w.opening_land[u] = water_on_land(w, u)
        note_volume(w, w.opening_land[u])
    for a in range(w.ground.aquifers.shape[0]):
        w.opening_land[w.farms.shape[0] + a] = w.ground.aquifer_state[a].head


cdef inline double water_on_land(AuditTables w, Int u) noexcept nogil:
    depths = 0.0
    for p in range(w.farms[u].first_plot, w.farms[u].end_plot):
        soil = &w.soil_state[p]
        depths += w.plot_state[p].area * (soil.water + soil.canopy + soil.lagged)
    return w.land_rules[0].per_depth * depths + w.farm_state[u].sump


cdef void check_land(AuditTables w) noexcept nogil:
    for u in range(w.farms.shape[0]):
        farm, user = &w.farm_state[u], &w.user_state[u]
        came = farm.rain + farm.rise + user.delivery + user.recovery + user.pumping
        went = farm.evapotranspiration + farm.consumed + farm.percolation + farm.drainage
        gap = w.opening_land[u] + came - went - water_on_land(w, u)
        check(w, LAND, u, gap, came + went + 10 * rounding(w.opening_land[u]))
    check_aquifers(w)


cdef inline void add_to(AuditTables w, Int row, double volume) noexcept nogil:
    if row != NONE:
        add(w, row, volume)


cdef void check_aquifers(AuditTables w) noexcept nogil:
    clear(w, w.ground.aquifers.shape[0])
    for u in range(w.farms.shape[0]):
        add_to(w, w.farms[u].aquifer, w.farm_state[u].percolation - w.farm_state[u].rise)
        add_to(w, w.farms[u].wells, -w.user_state[u].pumping)
    for b in range(w.basins.shape[0]):
        add_to(w, w.basin_aquifers[b], w.basin_state[b].infiltrated)
    for b in range(w.banks.shape[0]):
        add_to(w, w.bank_aquifers[b], -w.bank_state[b].pumped)
    for c in range(w.ground.contacts.shape[0]):
        contact, flow = &w.ground.contacts[c], w.ground.contact_state[c].flow
        add_flow(w, contact.first, -flow, contact.conductance)
        add_flow(w, contact.second, flow, contact.conductance)
    for s in range(w.ground.streams.shape[0]):
        stream = &w.ground.streams[s]
        add_flow(w, stream.aquifer, w.ground.stream_state[s].flow, stream.conductance)
    for a in range(w.ground.aquifers.shape[0]):
        cell, storativity = &w.ground.aquifer_state[a], w.ground.aquifers[a].storativity
        add(w, a, cell.natural)
        stored = storativity * (cell.head - w.opening_land[w.farms.shape[0] + a])
        size = w.sizes[a] + fabs(stored) + rounding(storativity * cell.head)
        check(w, AQUIFER, a, w.sums[a] - stored, size)


cdef inline void add_flow(AuditTables w, Int a, double flow, double conductance) noexcept nogil:
    """It comes from a difference of heads, so is known only to their rounding."""
    add(w, a, flow)
    w.sizes[a] += rounding(conductance * w.ground.aquifer_state[a].head)
