# Prior appropriation: minimum flows come first, then each priority in turn, and equals share pro rata.

from ..infrastructure.network cimport Flows
from ..numerics cimport Int
from .tables cimport InstitutionTables


cdef void open_rights(InstitutionTables w) noexcept nogil
cdef double right_left(InstitutionTables w, Int right) noexcept nogil
cdef void share_river(InstitutionTables w, Flows flows, Int column, Int first, Int end) noexcept nogil
cdef void take_from_river(InstitutionTables w, Flows flows, Int column, Int d, double volume) noexcept nogil


cdef inline Int end_of_class(InstitutionTables w, Int first, Int end) noexcept nogil:
    """The diversion after the last that has the same rank."""
    cdef Int d = first + 1
    while d < end and w.diversions[d].rank == w.diversions[first].rank:
        d += 1
    return d
