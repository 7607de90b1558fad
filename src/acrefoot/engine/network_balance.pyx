"""No node's own figure for what reached it is trusted. That is added up from those that sent it."""

from libc.math cimport fabs

from ..infrastructure.network cimport exchange_at
from ..infrastructure.tables cimport DELTA_NODE, RESERVOIR_NODE
from ..numerics cimport NONE, Int
from .audit_tables cimport DELTA, EXCHANGE, GAUGE, RESERVOIR, SYSTEM, add, check, clear, note_volume, rounding

cdef enum:  # columns of what a node had at dawn
    STOCK, WAITING

cdef struct Tally:
    double sum
    double size


cdef inline double stock_at(AuditTables w, Int n) noexcept nogil:
    if w.nodes[n].kind == RESERVOIR_NODE:
        return w.reservoir_state[w.nodes[n].row].storage
    return w.gauge_state[w.nodes[n].row].in_transit


cdef void note_opening_network(AuditTables w) noexcept nogil:
    for n in range(w.nodes.shape[0]):
        w.opening_nodes[n, <Int> STOCK] = stock_at(w, n)
        w.opening_nodes[n, <Int> WAITING] = w.node_state[n].waiting


cdef void check_network(AuditTables w) noexcept nogil:
    for n in range(w.nodes.shape[0]):
        note_volume(w, w.opening_nodes[n, <Int> STOCK] + fabs(own_gain(w, n)) + fabs(exchange_at(w, n)[0]))
    check_nodes(w)
    check_exchanges(w)
    check_whole(w)


cdef inline double own_inflow(AuditTables w, Int r) noexcept nogil:
    """From the forcing, which can take no more than the lake had."""
    dam = &w.reservoirs[r]
    return max(w.series_state[dam.inflow].today, -w.opening_nodes[dam.node, <Int> STOCK])


cdef inline double own_gain(AuditTables w, Int n) noexcept nogil:
    row = w.nodes[n].row
    return own_inflow(w, row) if w.nodes[n].kind == RESERVOIR_NODE else w.gauge_state[row].gain


cdef void check_nodes(AuditTables w) noexcept nogil:
    cdef Int n
    clear(w, w.nodes.shape[0])
    for p in range(w.pumps.shape[0]):
        add(w, w.reservoirs[w.pumps[p].storage].node, w.pump_state[p].stored)
        add(w, w.gauges[w.delta[0].mouth].node, -w.pump_state[p].pumped)
    for k in range(w.headworks.shape[0]):
        add(w, w.headworks[k].node, -w.link_state[w.headworks[k].link].flow)
    for s in range(w.ground.streams.shape[0]):  # which can cancel the returns, and leave only their rounding
        if w.ground.streams[s].gauge != NONE:
            w.sizes[w.gauges[w.ground.streams[s].gauge].node] += fabs(w.ground.stream_state[s].flow)
    for n in range(w.nodes.shape[0]):
        add(w, n, exchange_at(w, n)[0])
        leaving = check_reservoir(w, n) if w.nodes[n].kind == RESERVOIR_NODE else check_reach(w, n)
        if w.nodes[n].below != NONE:
            add(w, w.nodes[n].below, leaving)


cdef inline double check_reservoir(AuditTables w, Int n) noexcept nogil:
    r, opening = w.nodes[n].row, w.opening_nodes[n, <Int> STOCK]
    lake = &w.reservoir_state[r]
    add(w, n, own_inflow(w, r))
    if w.reservoirs[r].inlet != NONE:
        add(w, n, w.link_state[w.reservoirs[r].inlet].flow)
    size = w.sizes[n] + fabs(lake.evaporation) + lake.release + rounding(opening)
    check(w, RESERVOIR, r, opening + w.sums[n] - lake.evaporation - lake.release - lake.storage, size)
    check(w, RESERVOIR, r, w.sums[n] - lake.inflow, size)
    check(w, RESERVOIR, r, lake.diverted + lake.delivered + lake.to_river - lake.release, size)
    return lake.to_river


cdef inline double check_reach(AuditTables w, Int n) noexcept nogil:
    """A shortfall can only be of a loss that the forcing asked for."""
    g, opening = w.nodes[n].row, w.opening_nodes[n, <Int> STOCK]
    reach = &w.gauge_state[g]
    add(w, n, reach.gain)
    size = w.sizes[n] + rounding(opening + reach.initial) + reach.flow
    left = w.sums[n] + reach.shortfall - reach.loss + opening + reach.initial - reach.in_transit
    check(w, GAUGE, g, max(reach.shortfall + min(reach.gain, 0.0), 0.0), size)
    if w.nodes[n].kind != DELTA_NODE:
        check(w, GAUGE, g, left - reach.flow, size)
        return reach.flow
    delta = &w.delta_state[0]
    check(w, DELTA, 0, left - delta.use - delta.outflow, size + fabs(delta.use))
    return delta.outflow


cdef void add_returns(AuditTables w) noexcept nogil:
    """What districts, aquifers and wetlands say that they sent to each node."""
    for u in range(w.farms.shape[0]):
        farm, own = &w.farms[u], &w.farm_state[u]
        for k in range(farm.return_count):
            lost = own.drainage + (own.percolation if farm.returns_sinking else 0)
            add(w, farm.return_nodes[k], farm.return_shares[k] * lost)
    for s in range(w.ground.streams.shape[0]):
        if w.ground.streams[s].gauge != NONE:
            add(w, w.gauges[w.ground.streams[s].gauge].node, -w.ground.stream_state[s].flow)
    for i in range(w.valleys.wetlands.shape[0]):
        if w.valleys.wetlands[i].gauge != NONE:
            n = w.gauges[w.valleys.wetlands[i].gauge].node
            add(w, n, w.valleys.wetland_flow_state[i].exchange)
            w.sizes[n] += rounding(w.valleys.wetland_state[i].in_transit)


cdef void check_exchanges(AuditTables w) noexcept nogil:
    """What was sent to each node from beside the river has joined it, or is waiting to."""
    clear(w, w.nodes.shape[0])
    add_returns(w)
    for n in range(w.nodes.shape[0]):
        before, after = w.opening_nodes[n, <Int> WAITING], w.node_state[n].waiting
        check(w, EXCHANGE, n, w.sums[n] + before - after - exchange_at(w, n)[0], w.sizes[n] + fabs(before))


cdef inline void count(Tally* tally, double volume) noexcept nogil:
    tally.sum += volume
    tally.size += fabs(volume)


cdef void check_whole(AuditTables w) noexcept nogil:
    """All that the forcing, the land and the wells gave has been used or lost, has left, or is still held.

    It goes on from the returns that `check_exchanges` added up.
    """
    cdef Tally whole = Tally(0, 0)
    for n in range(w.nodes.shape[0]):
        whole.sum += w.sums[n]
        whole.size += w.sizes[n] + rounding(w.opening_nodes[n, <Int> STOCK])
        count(&whole, w.opening_nodes[n, <Int> STOCK] - stock_at(w, n))
        count(&whole, w.opening_nodes[n, <Int> WAITING] - w.node_state[n].waiting)
    for r in range(w.reservoirs.shape[0]):
        count(&whole, own_inflow(w, r))
        count(&whole, -w.reservoir_state[r].evaporation - w.reservoir_state[r].diverted)
    for g in range(w.gauges.shape[0]):
        reach = &w.gauge_state[g]
        count(&whole, w.series_state[w.gauges[g].gains].today)
        count(&whole, reach.added_back)
        count(&whole, reach.shortfall + reach.initial - reach.loss)
    for b in range(w.banks.shape[0]):
        count(&whole, w.bank_state[b].pumped)
    for b in range(w.basins.shape[0]):
        count(&whole, -w.basin_state[b].received)
    for u in range(w.users.shape[0]):
        count(&whole, -w.user_state[u].delivery - w.user_state[u].recovery)
    count(&whole, -w.delta_state[0].use)
    count(&whole, -w.gauge_state[w.gauges.shape[0] - 1].flow)
    check(w, SYSTEM, 0, whole.sum, whole.size)
