# The ways by which a route reaches each of its points.

from libc.math cimport INFINITY

from ..numerics cimport NONE, Int
from .tables cimport Edge, InstitutionTables, Route


cdef inline Int preferred_way(Route* route, Int point) noexcept nogil:
    return route.first_edge + point - 1


cdef inline double room_in(InstitutionTables w, Edge* edge) noexcept nogil:
    """Of its fullest link."""
    cdef double room = min(w.link_state[edge.top].room, w.link_state[edge.bottom].room)
    cdef Int i
    if not edge.is_simple:
        for i in range(edge.first_link + 1, edge.end_link - 1):
            room = min(w.link_state[w.edge_links[i]].room, room)
    return room


cdef inline bint is_open_to(InstitutionTables w, Route* route, Int point) noexcept nogil:
    """Whether every link on the preferred way to a point has room."""
    while point > 0 and room_in(w, &w.edges[preferred_way(route, point)]) > 0:
        point = w.edges[preferred_way(route, point)].start
    return point == 0


cdef inline void find_ways(InstitutionTables w, Route* route, Int end) noexcept nogil:
    """Reach each point before `end` by the first of its edges that still has room."""
    cdef Int point, e
    for point in range(1, end):
        e = preferred_way(route, point)
        while e != NONE and not (is_reached(w, w.edges[e].start) and room_in(w, &w.edges[e]) > 0):
            e = w.edges[e].next_way
        w.junctions[point].way = e


cdef inline bint is_reached(InstitutionTables w, Int point) noexcept nogil:
    """As `find_ways` last found."""
    return w.junctions[point].way != NONE


cdef inline Int bottleneck(InstitutionTables w, Route* route, Int point) noexcept nogil:
    """The full link nearest to a point on the preferred way to it, if there is one."""
    cdef Int i
    while point > 0:
        edge = &w.edges[preferred_way(route, point)]
        for i in range(edge.end_link - 1, edge.first_link - 1, -1):
            link = &w.link_state[w.edge_links[i]]
            if link.room <= 1e-9 * link.flow:
                return w.edge_links[i]
        point = edge.start
    return NONE


cdef inline double capacity_to(InstitutionTables w, Route* route, Int point) noexcept nogil:
    """Of the narrowest link on the preferred way to a point."""
    cdef double capacity = INFINITY
    cdef Int i
    while point > 0:
        edge = &w.edges[preferred_way(route, point)]
        for i in range(edge.first_link, edge.end_link):
            capacity = min(capacity, w.links[w.edge_links[i]].capacity)
        point = edge.start
    return capacity
