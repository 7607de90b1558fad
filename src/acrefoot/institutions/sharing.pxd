# Priority sharing (eqs. 33-36 of Zeff et al. 2021). Classes are served one after another, each from
# the capacity that the last one left; this module shares within a class.
#
# A pass clears the queue, lodges its claims, and has them shared. Only those that are queued are read again.

from ..numerics cimport Int
from .tables cimport InstitutionTables, Route


cdef double share(InstitutionTables w, Route* route, double supply) noexcept nogil
cdef double conveyable(InstitutionTables w, Route* route) noexcept nogil
cdef void drop_unreachable(InstitutionTables w, Route* route, Int first, Int end) noexcept nogil
cdef void share_links(InstitutionTables w, Route* routes, Int count) noexcept nogil
cdef void split(double total, Int count, double* weights, double* caps, double* parts) noexcept nogil


cdef inline void clear_queue(InstitutionTables w) noexcept nogil:
    w.queued = 0


cdef inline double lodge(InstitutionTables w, Int call, double wanted) noexcept nogil:
    """Return what it wants."""
    w.claims[call].wanted, w.claims[call].granted = wanted, 0
    w.queue[w.queued] = call
    w.queued += wanted > 0
    return wanted


cdef inline double queue_again(InstitutionTables w, Route* route) noexcept nogil:
    """Make the queue from a route's claims as they stand, and return their total."""
    cdef double wanted = 0
    cdef Int k
    clear_queue(w)
    for k in range(route.first_call, route.end_call):
        wanted += lodge(w, k, w.claims[k].wanted)
    return wanted
