# How the projects share the delta (eqs. 12, 31 and 32 of Zeff et al. 2021).

from ..numerics cimport Int
from .tables cimport InstitutionTables


cdef double permitted_pumping(InstitutionTables w, Int p, double gauge_flow) noexcept nogil
cdef void entitle(InstitutionTables w, double inflow, double* released, double* entitled) noexcept nogil
cdef void share_limit(InstitutionTables w, double limit, double* asked, double* allowed) noexcept nogil
cdef Int share_exports(InstitutionTables w, double* asked, double* allowed) noexcept nogil


cdef inline double contribution(InstitutionTables w, Int p, Int k, double release) noexcept nogil:
    """A project is credited with a reservoir's release, less its own diverters' water and losses."""
    reach = &w.gauge_state[w.parties[p].reaches[k]]
    return w.parties[p].kept[k] * max(release + min(reach.gain - reach.local, 0.0), 0.0)
