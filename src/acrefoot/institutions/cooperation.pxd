# How the projects share the delta (eqs. 12, 31 and 32 of Zeff et al. 2021).

from ..hydrology.conditions cimport Int
from .ledger cimport Ledger


cdef double permitted_pumping(Ledger w, Int p, double gauge_flow) noexcept nogil
cdef void entitle(Ledger w, double inflow, double* released, double* entitled) noexcept nogil
cdef void share_limit(Ledger w, double limit, double* asked, double* allowed) noexcept nogil
cdef Int share_exports(Ledger w, double* asked, double* allowed) noexcept nogil


cdef inline double contribution(Ledger w, Int p, Int k, double release) noexcept nogil:
    """A project is credited with a reservoir's release, less what its own diverters take below it."""
    return max(release + min(w.gauge_state[w.parties[p].reaches[k]].gain, 0.0), 0.0)
