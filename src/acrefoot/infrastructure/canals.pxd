# The canal network's capacity for the day.

from ..hydrology.conditions cimport NONE, Int
from .works cimport Works


cdef void open_canals(Works w) noexcept nogil
cdef void open_enlargement(Works w, Int e) noexcept nogil
cdef void close_enlargement(Works w, Int e) noexcept nogil
cdef void read_reaches(Works w) noexcept nogil


cdef inline void carry(Works w, Int link, double volume) noexcept nogil:
    """Use up capacity. The first water through a two-way reach fixes its direction for the day."""
    w.link_state[link].flow += volume
    w.link_state[link].room -= volume
    if w.links[link].opposite != NONE:
        w.link_state[w.links[link].opposite].room = 0
