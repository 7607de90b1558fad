# The canal network's capacity for the day.

from ..numerics cimport NONE, Int
from .tables cimport InfrastructureTables, LinkState


cdef void open_canals(InfrastructureTables w) noexcept nogil
cdef void open_enlargement(InfrastructureTables w, Int e) noexcept nogil
cdef void close_enlargement(InfrastructureTables w, Int e) noexcept nogil
cdef void read_reaches(InfrastructureTables w) noexcept nogil


cdef inline bint is_running(InfrastructureTables w, Int link) noexcept nogil:
    """Whether it carries more than what rounding leaves of a request that was met."""
    return link != NONE and w.link_state[link].flow > 1e-12


cdef inline void carry(InfrastructureTables w, Int link, double volume) noexcept nogil:
    w.link_state[link].room -= volume
    w.link_state[link].flow += volume


cdef inline void carry_in_both(InfrastructureTables w, Int one, Int other, double volume) noexcept nogil:
    """Both are read before either is written, so a link that is given twice carries it once."""
    cdef LinkState first = w.link_state[one], second = w.link_state[other]
    w.link_state[one] = LinkState(first.room - volume, first.flow + volume)
    w.link_state[other] = LinkState(second.room - volume, second.flow + volume)


cdef inline void close_opposite(InfrastructureTables w, Int link) noexcept nogil:
    """The first water through a two-way reach fixes its direction for the day."""
    if w.links[link].opposite != NONE and is_running(w, link):
        w.link_state[w.links[link].opposite].room = 0
