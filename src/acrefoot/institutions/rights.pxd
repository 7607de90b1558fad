# Prior appropriation: minimum flows come first, then each priority in turn, and equals share pro rata.

from libc.math cimport INFINITY

from ..infrastructure.network cimport Flows
from ..numerics cimport Int
from .tables cimport InstitutionTables, LocalRight


cdef void open_rights(InstitutionTables w) noexcept nogil
cdef double right_left(InstitutionTables w, Int right) noexcept nogil
cdef void share_river(InstitutionTables w, Flows flows, Int column, Int first, Int end) noexcept nogil
cdef void take_from_river(InstitutionTables w, Flows flows, Int column, Int d, double volume) noexcept nogil


cdef inline double room_for(InstitutionTables w, LocalRight* own) noexcept nogil:
    """Of the fullest link on the way to its holder, whose unmet demand is the last."""
    cdef double room = INFINITY
    cdef Int i
    for i in range(own.first_link, own.end_link):
        room = min(w.link_state[w.local_links[i]].room, room)
    return room


cdef inline Int end_of_class(InstitutionTables w, Int first, Int end) noexcept nogil:
    """The diversion after the last that has the same rank."""
    cdef Int d = first + 1
    while d < end and w.diversions[d].rank == w.diversions[first].rank:
        d += 1
    return d
