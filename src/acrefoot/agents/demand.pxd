# What crops and towns need (eqs. 9-10 of Zeff et al. 2021).

from ..hydrology.tables cimport ClockState
from ..numerics cimport Int
from .tables cimport AgentTables


cdef void expect_demands(AgentTables w, const double* recorded) noexcept nogil
cdef void expect_draws(AgentTables w, Int u, double* reachable) noexcept nogil


cdef inline double on_this_day(ClockState* now, double* by_month) noexcept nogil:
    """Demand moves in a straight line from the middle of one month to the middle of the next."""
    return by_month[now.before] + now.between * (by_month[now.after] - by_month[now.before])
