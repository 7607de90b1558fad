# Priority sharing (eqs. 33-36 of Zeff et al. 2021). Classes are served one after another, each from
# the capacity that the last one left; this module shares within a class.

from ..numerics cimport Int
from .tables cimport InstitutionTables, Route


cdef double share(InstitutionTables w, Route* route, double supply) noexcept nogil
cdef double conveyable(InstitutionTables w, Route* route) noexcept nogil
cdef void drop_unreachable(InstitutionTables w, Route* route, Int first, Int end) noexcept nogil
cdef void share_links(InstitutionTables w, Route* routes, Int count) noexcept nogil
cdef void split(double total, Int count, double* weights, double* caps, double* parts) noexcept nogil


cdef inline Int end_of_user(InstitutionTables w, Route* route, Int first) noexcept nogil:
    """The call after the last of one user's."""
    cdef Int end = first + 1
    while end < route.end_call and w.calls[end].user == w.calls[first].user:
        end += 1
    return end
