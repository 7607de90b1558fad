# The rivers as one tree of nodes, and the one sweep down it.
#
# A sweep works on a table of flows with a row for each node. A row's columns are months in an outlook, and
# otherwise views of one day. A flow is negative where a reach would lose more water than it has.

from ..numerics cimport NONE, Int
from .tables cimport RESERVOIR_NODE, InfrastructureTables

# Turns what arrives at a node into what leaves it.
ctypedef void (*Visit)(InfrastructureTables w, Int node, double* flow) noexcept nogil


cdef struct Flows:
    double* values
    Int width

cdef struct Way:                # from one node down to another
    double kept                 # share of more water that arrives
    double toll                 # water that dry reaches take first, as it leaves the upper node


cdef inline double* at(Flows flows, Int node) noexcept nogil:
    return flows.values + node * flows.width


cdef inline void sweep(InfrastructureTables w, Flows flows, Visit visit) noexcept nogil:
    """Visit every node, upstream first, and pass what leaves each to the one below it."""
    cdef Int n, k
    cdef double* flow
    cdef double* below
    for k in range(w.nodes.shape[0] * flows.width):
        flows.values[k] = 0
    for n in range(w.nodes.shape[0]):
        flow = at(flows, n)
        visit(w, n, flow)
        if w.nodes[n].below != NONE:
            below = at(flows, w.nodes[n].below)
            for k in range(flows.width):
                below[k] += max(flow[k], 0.0)


cdef inline Way way_down(
    InfrastructureTables w, Flows flows, Int column, Int node, Int target
) noexcept nogil:
    """What more water from a node would lose before it reached a target below it."""
    cdef Way way = Way(1, 0)
    while node != target and way.kept > 0:
        node = w.nodes[node].below
        way.kept *= w.nodes[node].kept
        if node != target and at(flows, node)[column] < 0 < way.kept:
            way.toll -= at(flows, node)[column] / way.kept
    return way


cdef inline void add_flow(
    InfrastructureTables w, Flows flows, Int column, Int node, Int last, double volume
) noexcept nogil:
    """Change the flow that leaves a node, and all that follows from it as far as the `last`."""
    cdef double* flow
    cdef double before
    while True:
        flow = at(flows, node) + column
        before = flow[0]
        flow[0] += volume
        if node == last or w.nodes[node].below == NONE:
            return
        if before < 0 or flow[0] < 0:
            volume = max(flow[0], 0.0) - max(before, 0.0)
        node = w.nodes[node].below
        volume *= w.nodes[node].kept


cdef inline double* exchange_at(InfrastructureTables w, Int node) noexcept nogil:
    """What a node gains today from drains and aquifers."""
    if w.nodes[node].kind == RESERVOIR_NODE:
        return &w.reservoir_state[w.nodes[node].row].exchange
    return &w.gauge_state[w.nodes[node].row].exchange


cdef inline void send_to(InfrastructureTables w, Int node, double volume) noexcept nogil:
    """Give a node water from beside the river, or take some. Where it is drawn on, that waits for a day."""
    if w.nodes[node].is_drawn_on:
        w.node_state[node].waiting += volume
    else:
        exchange_at(w, node)[0] += volume
